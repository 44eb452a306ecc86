//! A model gives what it was shown, above water and below.

use crate::{measure::*, strokes::drawn, workspace::*};
use image::{ImageBuffer, Luma, Rgb, RgbImage};
use islandgen::Grid;

const MIDDLE: Cell = (128, 128);
const RANGE: &str = "--range -128 1919.96875";

/// Round bands, of which the innermost has this radius and colour.
fn painting(radius: f32, middle: [u8; 3]) -> RgbImage {
    let bands = [(0.0, middle), (4.0, BEACH), (45.0, LAGOON), (55.0, REEF)];
    let bands = bands.map(|(width, colour)| {
        let is_atoll = middle == LAGOON && colour == BEACH;
        (radius + width, if is_atoll { LAGOON } else { colour })
    });
    RgbImage::from_fn(256, 256, |x, y| {
        let out = distance((x as usize, y as usize), MIDDLE);
        let band = bands.iter().find(|(end, _)| out < *end);
        Rgb(band.map_or(ABYSS, |&(_, colour)| colour))
    })
}

/// Trains briefly on the draft's smooth islands. `change` is given each height, its peak and its colour.
fn trained(middle: [u8; 3], steps: u32, change: fn(f32, f32, [u8; 3]) -> f32) -> Workspace {
    let workspace = Workspace::new();
    for radius in [40, 46, 52, 58, 64] {
        let label = painting(radius as f32, middle);
        workspace.save("label.png", &label);
        workspace.write(
            &format!("own/label/{radius}.png"),
            workspace.read("label.png"),
        );

        let smooth = workspace.make("infer label.png --model draft --detail 0");
        let top = peak(&smooth);
        let samples = ImageBuffer::from_fn(256, 256, |x, y| {
            let metres = change(smooth[(x as usize, y as usize)], top, label[(x, y)].0);
            Luma([(32.0 * (metres + 128.0)).round() as u16])
        });
        samples.save(workspace.path("height.png")).unwrap();
        workspace.write(
            &format!("own/height/{radius}.png"),
            workspace.read("height.png"),
        );
    }
    workspace.run(&format!(
        "train --data own {RANGE} --steps {steps} --checkpoint-every {steps} --batch 4 --device cpu"
    ));
    workspace.save("unseen.png", &painting(55.0, middle));
    workspace
}

/// The mean height of the lagoon, and of the reef.
fn sea_bed(heights: &Grid<f32>) -> [f32; 2] {
    [70.0..90.0, 103.0..107.0].map(|band| {
        let inside = cells(heights).filter(|&at| band.contains(&distance(at, MIDDLE)));
        mean(inside.map(|at| heights[at]))
    })
}

fn deep_lagoon(height: f32, colour: [u8; 3]) -> f32 {
    if colour == LAGOON {
        2.2 * height
    } else {
        height
    }
}

#[test]
fn table_mountains_in_deep_lagoons_survive_inference_and_detail() {
    let workspace = trained(ISLAND, 1000, |height, peak, colour| {
        deep_lagoon(height.min(0.4 * peak), colour)
    });
    let by_rule = workspace.make("infer unseen.png --detail 0 --model rivers");
    // The detail's patch reefs and sand fill some of a lagoon.
    for (detail, least_deepening) in [(0, 1.85), (1, 1.6)] {
        let learned = workspace.make(&format!("infer unseen.png --detail {detail}"));

        let top = peak(&learned);
        let land = learned.cells().iter().filter(|&&height| height > 0.0);
        let near_top = share(land.map(|&height| height > 0.85 * top));
        assert_in("the land near the top", near_top, 0.25..);
        assert_in("the peak over the rule's", top / peak(&by_rule), ..0.7);

        let [lagoon, reef] = sea_bed(&learned);
        let [rules_lagoon, rules_reef] = sea_bed(&by_rule);
        assert_in(
            "the lagoon's depth",
            lagoon / rules_lagoon,
            least_deepening..2.55,
        );
        assert_in("the reef's change", (reef - rules_reef).abs(), ..2.0);
    }
}

/// The greatest height on the way from the island's middle to its coast.
fn highest_toward(heights: &Grid<f32>, bearing_degrees: f32) -> f32 {
    let (sin, cos) = bearing_degrees.to_radians().sin_cos();
    let way = (0..55).map(|step| [sin, cos].map(|along| (128.0 + along * step as f32) as usize));
    way.map(|[x, y]| heights[(x, y)]).fold(0.0, f32::max)
}

#[test]
fn a_crater_survives_inference_and_detail() {
    let workspace = trained(ISLAND, 600, |height, peak, _| {
        let inner_wall = (peak - height).max(0.1 * peak);
        height.min(inner_wall)
    });
    for detail in [0, 1] {
        let learned = workspace.make(&format!("infer unseen.png --detail {detail}"));
        let floor = mean(around(&learned, MIDDLE, 6.0).map(|at| learned[at]));
        assert_in("the floor over the peak", floor / peak(&learned), ..0.35);

        // The rim is whole, though the made-up rivers cross it.
        let rim = (0..36).map(|nth| highest_toward(&learned, 10.0 * nth as f32));
        let lowest = rim.fold(f32::MAX, f32::min);
        assert_in("the rim's lowest place", lowest / peak(&learned), 0.7..);
    }

    // A painted river still rules, and breaches it.
    let with_river = drawn(&painting(55.0, ISLAND), [MIDDLE, (128, 182)], 1.5, RIVER);
    workspace.save("river.png", &with_river);
    let breached = workspace.make("infer river.png --detail 0");
    let sill = highest_toward(&breached, 0.0) / peak(&breached);
    assert_in("the river's highest place", sill, ..0.5);
}

#[test]
fn atolls_alone_teach_a_sea_bed() {
    let workspace = trained(LAGOON, 200, |height, _, colour| deep_lagoon(height, colour));
    let [lagoon, _] = sea_bed(&workspace.make("infer unseen.png --detail 0"));
    assert_in("the lagoon's bed", lagoon, -51.0..-37.0);
}

#[test]
fn pairs_without_depths_leave_the_sea_to_the_rule() {
    let workspace = trained(ISLAND, 60, |height, _, _| height.max(0.0));
    let infer = "infer unseen.png --detail 0";
    let [learned, by_rule] = ["", "--model rivers"].map(|model| {
        let heights = workspace.make(&format!("{infer} {model}"));
        Vec::from_iter(heights.cells().iter().map(|height| height.min(0.0)))
    });
    assert!(learned == by_rule, "the sea has changed");
}

#[test]
fn a_model_of_the_second_release_can_be_tuned_to_learn_the_sea() {
    let workspace = Workspace::with(&["tests/released/0.2/run", "examples/lagoon.png"]);
    workspace.run("train --init run/best.safetensors --stream paper --steps 60 --batch 4");
    let [before, after] = ["run", "models/trained"].map(|run| {
        let infer =
            format!("infer lagoon.png --size 128 --detail 0 --model {run}/best.safetensors");
        mean(
            workspace
                .make(&infer)
                .cells()
                .iter()
                .map(|height| height.min(0.0)),
        )
    });
    assert_in(
        "the change of the mean depth",
        (after - before).abs(),
        0.3..,
    );
}
