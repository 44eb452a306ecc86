//! The detail stage keeps the design, drains, and is the same at every size.

use crate::{measure::*, workspace::*};
use image::{Rgb, RgbImage};
use islandgen::Grid;

/// The bare and the detailed heights that a command gives at a size.
fn bare_and_detailed(workspace: &Workspace, command: &str, size: usize) -> [Grid<f32>; 2] {
    [0, 1].map(|detail| workspace.make(&format!("{command} --size {size} --detail {detail}")))
}

/// The number of places where two streams of at least `least` cells each join.
fn confluences(heights: &Grid<f32>, least: u32) -> usize {
    let by_height = |a: &Cell, b: &Cell| heights[*a].total_cmp(&heights[*b]);
    let mut land: Vec<Cell> = cells(heights).filter(|&at| heights[at] > 10.0).collect();
    land.sort_by(by_height);
    let mut area = Grid::from_fn(heights.width(), heights.height(), |_, _| 1);
    let mut inflows = Grid::from_fn(heights.width(), heights.height(), |_, _| 0);
    for at in land.into_iter().rev() {
        let lowest = around(heights, at, 1.5).min_by(by_height).unwrap();
        area[lowest] += area[at];
        inflows[lowest] += u32::from(area[at] >= least);
    }
    inflows.cells().iter().filter(|&&count| count > 1).count()
}

/// For an island that has not sunk, whose coast must therefore stay near where it is.
pub fn assert_detail_keeps_its_promises(workspace: &Workspace, command: &str) {
    let [small_bare, small] = bare_and_detailed(workspace, command, 505);
    let [bare, detailed] = bare_and_detailed(workspace, command, 1009);
    assert_drains(&detailed, command);
    assert_coast_stays_near(&bare, &detailed, command);
    assert_in(
        &format!("{command}: the peak's ratio"),
        peak(&detailed) / peak(&bare),
        0.99..1.01,
    );
    assert_same_detail([&small_bare, &small], [&bare, &detailed], command);
}

/// Each cell of either coast is within 1% of the frame of the other coast.
pub fn assert_coast_stays_near(bare: &Grid<f32>, detailed: &Grid<f32>, command: &str) {
    let reach = 0.01 * bare.width().max(bare.height()) as f32;
    for (one, other) in [(bare, detailed), (detailed, bare)] {
        let is_far = |&at: &Cell| !around(other, at, reach).any(|near| is_coast(other, near));
        let strayed = cells(one).filter(|&at| is_coast(one, at)).find(is_far);
        assert_eq!(strayed, None, "{command}: the coast moved too far");
    }
}

pub fn assert_drains(heights: &Grid<f32>, command: &str) {
    let has_way_down =
        |at: Cell| around(heights, at, 1.5).any(|other| heights[other] < heights[at]);
    let drained = share(inland(heights, 1.5).into_iter().map(has_way_down));
    assert_in(
        &format!("{command}: inland cells that drain"),
        drained,
        0.999..,
    );
}

/// Checks that the detail adds much the same at one size and at twice that.
fn assert_same_detail(
    [small_bare, small]: [&Grid<f32>; 2],
    [bare, large]: [&Grid<f32>; 2],
    command: &str,
) {
    let added = |detailed: &Grid<f32>, bare: &Grid<f32>, step: usize| {
        Grid::from_fn(small.width(), small.height(), |x, y| {
            detailed[(step * x, step * y)] - bare[(step * x, step * y)]
        })
    };
    let everywhere: Vec<Cell> = cells(small).collect();
    let alike = correlation(
        &added(small, small_bare, 1),
        &added(large, bare, 2),
        &everywhere,
    );
    assert_in(
        &format!("{command}: the correlation of two sizes"),
        alike,
        0.8..,
    );
}

#[test]
fn detail_keeps_the_design_and_is_the_same_island_at_another_size() {
    let workspace = Workspace::with(&["examples/lagoon.png", "examples/barrier-reef.toml"]);
    for command in [
        "infer lagoon.png",
        "infer lagoon.png --model draft --subsidence 0.3 --motu 0",
        "generate barrier-reef.toml --subsidence 0",
    ] {
        assert_detail_keeps_its_promises(&workspace, command);
    }
}

#[test]
fn a_sunken_island_keeps_its_peak_and_drains_at_every_size() {
    let workspace = Workspace::with(&["examples/lagoon.png", "examples/barrier-reef.toml"]);
    for command in [
        "infer lagoon.png --subsidence 0.4",
        "generate barrier-reef.toml",
    ] {
        let [small_bare, small] = bare_and_detailed(&workspace, command, 505);
        let [bare, detailed] = bare_and_detailed(&workspace, command, 1009);
        assert_drains(&detailed, command);
        assert_in(
            "the peak's ratio",
            peak(&detailed) / peak(&bare),
            0.99..1.01,
        );
        assert_same_detail([&small_bare, &small], [&bare, &detailed], command);
    }
}

#[test]
fn an_atoll_has_no_land_but_its_low_islets() {
    let workspace = Workspace::with(&["examples/atoll.toml"]);
    let without_islets = workspace.make("generate atoll.toml --motu 0");
    assert_in("the reef's top", peak(&without_islets), -2.0..0.0);

    let [small_bare, small] = bare_and_detailed(&workspace, "generate atoll.toml", 505);
    let [bare, detailed] = bare_and_detailed(&workspace, "generate atoll.toml", 1009);
    assert_in("the islets' top", peak(&detailed), 1.0..5.0);
    assert_drains(&detailed, "the atoll");
    assert_same_detail([&small_bare, &small], [&bare, &detailed], "the atoll");
}

#[test]
fn valleys_branch_and_follow_the_seed() {
    let workspace = Workspace::with(&["examples/fringing-reef.toml"]);
    let [bare, detailed] = bare_and_detailed(&workspace, "generate fringing-reef.toml", 505);
    let least = (4 * confluences(&bare, 100)).max(60) + 1;
    let with_seed = |seed: u8| {
        workspace.make(&format!(
            "generate fringing-reef.toml --size 505 --seed {seed}"
        ))
    };
    let counts = (0..3).map(|seed| confluences(&with_seed(seed), 100) as f32);
    assert_in("the confluences", mean(counts), least as f32..);
    assert!(with_seed(0) == detailed);
    assert!(with_seed(1) != detailed);
}

#[test]
fn an_enlarged_painting_shows_no_pixel_steps() {
    let colour = |x: u32, y: u32| {
        if (x as f32 - 127.5).hypot(y as f32 - 127.5) < 80.0 {
            ISLAND
        } else {
            ABYSS
        }
    };
    let workspace = Workspace::new();
    workspace.save(
        "disc.png",
        &RgbImage::from_fn(256, 256, |x, y| Rgb(colour(x, y))),
    );
    let heights = workspace.make("infer disc.png --size 2048 --detail 0");

    let radius_at = |half_degrees: u16| {
        let (sin, cos) = (f32::from(half_degrees) / 2.0).to_radians().sin_cos();
        let is_wet = |radius: &f32| {
            heights[(
                (1024.0 + radius * cos) as usize,
                (1024.0 + radius * sin) as usize,
            )] <= 0.0
        };
        (600..700u16).map(f32::from).find(is_wet).unwrap()
    };
    let radii: Vec<f32> = (0..720).map(radius_at).collect();
    // The painting's own steps are 8 cells, which would make the coast jump by 4 on average.
    assert_in(
        "the coast's jumps",
        mean(radii.windows(2).map(|pair| (pair[0] - pair[1]).abs())),
        ..0.8,
    );
    let furthest_off = radii
        .iter()
        .map(|radius| (radius - 640.0).abs())
        .fold(0.0, f32::max);
    assert_in("its distance from the circle", furthest_off, ..=4.0);
}
