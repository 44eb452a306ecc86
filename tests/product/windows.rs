//! Windows and large tiles show the island that the whole does.

use crate::{measure::*, workspace::*};
use islandgen::{Error, Grid, Options, Plan};

fn inputs() -> Workspace {
    Workspace::with(&[
        "examples/lagoon.png",
        "examples/barrier-reef.toml",
        "tests/inputs/heights/clean.tif",
    ])
}

fn crop(heights: &Grid<f32>, (left, top): Cell, side: usize) -> Grid<f32> {
    Grid::from_fn(side, side, |x, y| heights[(left + x, top + y)])
}

fn plan(options: &Options) -> Plan {
    Plan::infer(&project("examples/lagoon.png"), options).unwrap()
}

#[test]
fn a_window_has_the_heights_of_the_whole() {
    let workspace = inputs();
    for command in [
        "infer lagoon.png --extent 6000",
        "infer lagoon.png --extent 6000 --subsidence 0.3 --peak 400 --floor -2000",
        "infer lagoon.png --extent 6000 --peak 400 --detail 0",
        "generate barrier-reef.toml --extent 6000",
    ] {
        let whole = workspace.make(&format!("{command} --size 1200"));
        let window = workspace.make(&format!("{command} --window -500 250 3000 --size 600"));
        let expected = crop(&whole, (200, 350), 600);
        assert!(peak(&expected) > 100.0, "{command} shows no hills");
        let agreeing = share(differences(&window, &expected).map(|metres| metres.abs() <= 0.25));
        assert_in(&format!("{command}: cells that agree"), agreeing, 0.99..);
    }
}

#[test]
fn windows_that_share_cells_agree_to_the_last_bit() {
    let plan = plan(&Options::new().with_subsidence(0.2).unwrap());
    for cell_m in [0.5, 3.0, 12.5] {
        let side_m = 200.0 * cell_m;
        let window = |east_m: f64| plan.window(east_m, -310.7, side_m, 200).unwrap();
        let both = plan.window(40.3, -310.7, 2.0 * side_m, 400).unwrap();
        let [west, east] = [40.3 - side_m / 2.0, 40.3 + side_m / 2.0].map(window);
        let missed = |window: &Grid<f32>, left| {
            worst_difference(window, &crop(both.heights(), (left, 100), 200))
        };
        assert_eq!(missed(west.heights(), 0), 0.0, "on cells of {cell_m} m");
        assert_eq!(missed(east.heights(), 200), 0.0, "on cells of {cell_m} m");
    }
}

#[test]
fn a_fine_window_averages_to_a_coarse_one_and_has_forms_of_its_own() {
    let plan = plan(&Options::new());
    let [coarse, fine] = [75, 600].map(|size| plan.window(300.0, 200.0, 300.0, size).unwrap());
    let [coarse, fine] = [coarse.heights(), fine.heights()];
    let averaged = Grid::from_fn(75, 75, |x, y| {
        mean(crop(fine, (8 * x, 8 * y), 8).into_cells().into_iter())
    });
    let miss_m = mean(differences(&averaged, coarse).map(f32::abs));
    assert_in("the mean miss", miss_m, ..0.75);

    let all: Vec<Cell> = cells(fine).collect();
    let relief_m = deviation(&local_relief(fine, 3.0), &all);
    assert_in("the relief within 1.5 m", relief_m, 0.02..0.5);
    assert_in("the deepest hollow", deepest_hollow(fine), ..0.5);
}

#[test]
fn a_window_has_its_own_masks_and_a_sidecar_that_remakes_it() {
    let workspace = inputs();
    workspace.run("infer lagoon.png --size 400 --masks whole -o whole.npy");
    workspace.run("infer lagoon.png --window 2000 2000 2000 --size 100 --masks part -o part.npy");
    let sidecar = workspace.json("part.json");
    assert_eq!(
        sidecar["window"],
        serde_json::json!([2000.0, 2000.0, 2000.0])
    );
    assert_eq!(sidecar["cell_size"], 20.0);
    assert_eq!(
        workspace.make("infer --settings part.json"),
        workspace.heights("part.npy")
    );

    // The swell that arrives depends on land and reefs outside the window.
    let exposure = |folder: &str| {
        workspace
            .picture(&format!("{folder}/exposure.png"))
            .into_luma8()
    };
    let [whole, part] = ["whole", "part"].map(exposure);
    let misses = part
        .enumerate_pixels()
        .map(|(x, y, level)| f32::from(level[0].abs_diff(whole.get_pixel(250 + x, 250 + y)[0])));
    assert_in("the mean miss of the exposure", mean(misses), ..10.0);
}

#[test]
fn a_window_of_a_survey_lies_where_it_does_on_the_map() {
    let workspace = inputs();
    workspace.run("refine clean.tif --size 64 -o whole.tif");
    let whole = workspace.json("whole.json");
    let number = |sidecar: &serde_json::Value, key: &str, axis: usize| {
        sidecar["georeference"][key][axis].as_f64().unwrap()
    };
    let span_m = whole["extent"].as_f64().unwrap();
    let window = format!("--window {} 0 {}", span_m / 8.0, span_m / 4.0);
    workspace.run(&format!("refine clean.tif {window} --size 64 -o part.tif"));

    let part = workspace.json("part.json");
    let whole_span = number(&whole, "span", 0);
    let east = (number(&part, "corner", 0) - number(&whole, "corner", 0)) / whole_span;
    assert_in("its western edge", east, 0.499..0.501);
    assert_in(
        "its width",
        number(&part, "span", 0) / whole_span,
        0.249..0.251,
    );
    let middle = |sidecar| number(sidecar, "corner", 1) - number(sidecar, "span", 1) / 2.0;
    assert_in(
        "its middle's shift",
        (middle(&part) - middle(&whole)) / whole_span,
        -0.001..0.001,
    );
}

#[test]
fn a_window_that_cannot_be_drawn_is_refused() {
    let workspace = inputs();
    workspace.refuses(
        "infer lagoon.png --window 3900 0 500",
        "frame ends at 4000.0 m",
    );
    workspace.refuses("infer lagoon.png --window 0 0 -5", "METRES above 0");
    workspace.refuses(
        "generate barrier-reef.toml --window 0 0 1",
        "finer than 0.01 m",
    );

    let outside = plan(&Options::new()).window(0.0, -4000.0, 100.0, 64);
    assert!(
        matches!(outside, Err(Error::Setting { name: "window", .. })),
        "{outside:?}"
    );
}

#[test]
fn tiles_that_are_drawn_one_by_one_meet_and_read_back() {
    let workspace = inputs();
    let command = "infer lagoon.png --model rivers --extent 30000";
    workspace.run(&format!(
        "{command} --size 4201 --tiles 3 -o t.npy -o t.r16"
    ));
    let tile = |x: usize, y: usize| workspace.heights(&format!("t_x{x}_y{y}.npy"));
    let [middle, east, south] = [tile(1, 1), tile(2, 1), tile(1, 2)];
    assert_eq!(size(&middle), [1401; 2]);
    assert!(peak(&middle) > 100.0);
    for along in 0..1401 {
        assert_eq!(middle[(1400, along)], east[(0, along)]);
        assert_eq!(middle[(along, 1400)], south[(along, 0)]);
    }

    let read = islandgen::Terrain::open(workspace.path("t_x1_y1.r16")).unwrap();
    assert_in(
        "the miss",
        worst_difference(read.heights(), &middle),
        ..0.05,
    );
    assert_in("the cells' metres", read.cell_size()[0], 7.1411..7.1412);
}
