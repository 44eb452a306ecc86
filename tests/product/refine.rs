//! `refine` gives a user's own heights detail, and keeps what the user made. So does `reef`.

use crate::{measure::*, workspace::*};
use image::{Rgb, RgbImage};
use islandgen::{Grid, Options, Terrain, refine};

const EXTENT_M: f32 = 8000.0;
const SIDE: usize = 400;

/// Metres from the middle of the frame.
fn radius_m((x, y): Cell, side: usize) -> f32 {
    let middle = (side - 1) as f32 / 2.0;
    (x as f32 - middle).hypot(y as f32 - middle) * EXTENT_M / side as f32
}

/// A smooth cone of 450 m with a crater of 120 m, in a lagoon behind a barrier reef.
fn cone() -> Grid<f32> {
    Grid::from_fn(SIDE, SIDE, |x, y| match radius_m((x, y), SIDE) {
        out @ ..300.0 => 330.0 + 120.0 * (out / 300.0).powi(2),
        out @ ..2000.0 => 450.0 * (2000.0 - out) / 1700.0,
        out @ ..2900.0 => -(0.1 * (out - 2000.0))
            .min(2.0 + 0.1 * (2900.0 - out))
            .min(20.0),
        ..3150.0 => -2.0,
        out => (-2.0 - 0.4 * (out - 3150.0)).max(-100.0),
    })
}

fn options() -> Options {
    Options::new().with_extent(EXTENT_M).unwrap()
}

fn refined(heights: &Grid<f32>, options: &Options) -> Grid<f32> {
    refine(heights, options).unwrap().heights().clone()
}

fn ring(from_m: f32, to_m: f32) -> Vec<Cell> {
    let is_in = |&at: &Cell| (from_m..to_m).contains(&radius_m(at, SIDE));
    cells(&cone()).filter(is_in).collect()
}

fn change(after: &Grid<f32>, before: &Grid<f32>) -> Grid<f32> {
    Grid::from_fn(before.width(), before.height(), |x, y| {
        after[(x, y)] - before[(x, y)]
    })
}

fn with_cone() -> Workspace {
    let workspace = Workspace::new();
    let cone = Terrain::from_heights(cone(), EXTENT_M).unwrap();
    cone.save(workspace.path("cone.npy")).unwrap();
    workspace
}

#[test]
fn a_cone_gets_valleys_and_keeps_its_shape_its_crater_and_its_sea_bed() {
    let (before, after) = (cone(), refined(&cone(), &options()));
    let change = change(&after, &before);
    assert_in(
        "the valleys' depth",
        deviation(&change, &ring(600.0, 1700.0)),
        8.0..60.0,
    );

    let broad_m = |at: Cell| mean(around(&change, at, 15.0).map(|near| change[near])).abs();
    let moved_m = ring(0.0, 2000.0).into_iter().step_by(37).map(broad_m);
    assert_in("the broad change", moved_m.fold(0.0, f32::max), ..30.0);
    assert_in("the crater's depth", deepest_hollow(&after), 90.0..130.0);
    for at in cells(&before) {
        assert!(
            before[at] > 0.0 || after[at] == before[at],
            "the sea bed moved at {at:?}"
        );
        assert_eq!(
            before[at] > 0.0,
            after[at] > 0.0,
            "the coast moved at {at:?}"
        );
    }

    let without_crater = Grid::from_fn(SIDE, SIDE, |x, y| {
        after[(x, y)] * f32::from(radius_m((x, y), SIDE) > 100.0)
    });
    assert_in(
        "the deepest other hollow",
        deepest_hollow(&without_crater),
        ..0.5,
    );
}

#[test]
fn age_and_detail_say_how_deep_the_valleys_are() {
    let depth_m = |options: Options| {
        deviation(
            &change(&refined(&cone(), &options), &cone()),
            &ring(600.0, 1700.0),
        )
    };
    let [young, old] = [0.0, 1.0].map(|age| depth_m(options().with_age(age).unwrap()));
    assert_in("old valleys over young ones", old / young, 1.8..);
    let half = depth_m(options().with_age(1.0).unwrap().with_detail(0.5).unwrap());
    assert_in("half the detail", half / old, 0.35..0.65);
    assert_eq!(
        refined(&cone(), &options().with_detail(0.0).unwrap()),
        cone()
    );
}

#[test]
fn land_without_a_coast_gets_valleys_too() {
    let before = Grid::from_fn(SIDE, SIDE, |x, y| {
        1500.0 + 900.0 * (-(radius_m((x, y), SIDE) / 2200.0).powi(2)).exp()
    });
    let after = refined(&before, &options());
    let change = change(&after, &before);
    assert_in(
        "the valleys' depth",
        deviation(&change, &ring(800.0, 2500.0)),
        8.0..80.0,
    );
    assert_in("the deepest hollow", deepest_hollow(&after), ..0.5);
}

#[test]
fn land_that_has_valleys_keeps_them_and_is_told_to_ask_for_more_cells() {
    let make = |size| {
        let options = options().with_size(size).unwrap();
        islandgen::infer(&project("examples/lagoon.png"), &options).unwrap()
    };
    let coarse = make(200);
    let same = refine(coarse.heights(), &options()).unwrap();
    assert_in(
        "the change",
        disagreement(same.heights(), coarse.heights()),
        ..0.01,
    );
    let notes = format!("{:?}", same.notes());
    assert_contains(&notes, "has valleys already");

    let enlarged = options().with_size(800).unwrap();
    let [spline, fine] = [0.0, 1.0].map(|detail| {
        refined(
            coarse.heights(),
            &enlarged.clone().with_detail(detail).unwrap(),
        )
    });
    let hills: Vec<Cell> = cells(&spline).filter(|&at| spline[at] > 30.0).collect();
    let [smooth, sharp] = [&spline, &fine].map(|all| deviation(&local_relief(all, 2.0), &hills));
    assert_in("the fine relief over a spline's", sharp / smooth, 1.2..3.0);
    assert_in(
        "the change",
        deviation(&change(&fine, &spline), &hills),
        0.3..6.0,
    );
}

#[test]
fn a_level_top_stays_level() {
    let before = Grid::from_fn(SIDE, SIDE, |x, y| {
        ((2000.0 - radius_m((x, y), SIDE)) / 4.0).clamp(-100.0, 250.0)
    });
    let change = change(&refined(&before, &options()), &before);
    let moved_m = ring(0.0, 600.0).into_iter().map(|at| change[at].abs());
    assert_in("the mean change of the top", mean(moved_m), ..5.0);
}

#[test]
fn a_mask_limits_the_change() {
    let workspace = with_cone();
    let is_east = |x: u32| Rgb([255 * u8::from(x >= 50); 3]);
    workspace.save("east.png", &RgbImage::from_fn(100, 100, |x, _| is_east(x)));
    let change = change(&workspace.make("refine cone.npy --where east.png"), &cone());

    let (west, east): (Vec<Cell>, Vec<Cell>) = ring(600.0, 1700.0)
        .into_iter()
        .partition(|&(x, _)| x < SIDE / 2 - 3);
    assert!(west.iter().all(|&at| change[at] == 0.0));
    assert_in("the valleys' depth", deviation(&change, &east), 8.0..);

    workspace.save("wide.png", &RgbImage::from_fn(100, 50, |x, _| is_east(x)));
    workspace.refuses("refine cone.npy --where wide.png", "proportions");
    workspace.save("black.png", &RgbImage::new(50, 50));
    workspace.refuses("refine cone.npy --where black.png", "all black");
    workspace.refuses("refine cone.npy --where east.png -o east.png", "east.png");
}

#[test]
fn reef_keeps_a_reef_that_is_there_and_says_so() {
    let (sunk, notes) = with_cone().make_with_notes("reef cone.npy --subsidence 0.15 --detail 0");
    let mean_m = |from_m, to_m| mean(ring(from_m, to_m).into_iter().map(|at| sunk[at]));
    assert_in("the reef's flat", mean_m(2920.0, 3130.0), -2.1..-1.9);
    assert_in("the lagoon", mean_m(2450.0, 2650.0), -21.0..-19.0);
    assert_contains(&notes, "it has a reef already");
}

#[test]
fn a_detail_model_learns_from_a_users_surveys_and_is_used() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("infer lagoon.png --size 500 --window 0 0 3000 -o surveys/hills.tif");
    workspace.run("train --arch detail --data surveys --steps 20 --device cpu");
    let printed = workspace.run("train --arch detail --resume --steps 40 --device cpu");
    assert_contains(&printed.stdout, "beats a cubic spline");

    let own = "models/detail/best.safetensors";
    let command = "refine surveys/hills.tif --extent 15000 --size 700";
    let with_own = workspace.make(&format!("{command} --detail-model {own}"));
    assert_ne!(with_own, workspace.make(command));

    workspace.refuses(&format!("infer lagoon.png --model {own}"), "--detail-model");
    workspace.copy(&project("models/refiner-0.1.safetensors"));
    workspace.refuses(
        &format!("{command} --model refiner-0.1.safetensors"),
        "adds no detail",
    );
    workspace.refuses("train --arch detail --out other", "--data");
}
