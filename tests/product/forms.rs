//! The five forms that a painter can name.

use crate::{
    measure::*,
    painting::{example, heights, read},
    strokes::{drawn, round_island},
    workspace::*,
};
use image::{Rgb, RgbImage};
use islandgen::{Form, Grid};

const FORMS: [&str; 5] = ["shield", "caldera", "ridge", "towers", "raised"];
/// With this extent, a painting of 256 pixels has cells of 30 m.
const AT_30_M: &str = "--extent 7680";
const MIDDLE: Cell = (128, 128);

/// The slope of each cell of the high ground.
fn degrees(heights: &Grid<f32>) -> Vec<f32> {
    let slope = |(x, y): Cell| {
        let east = heights[(x + 1, y)] - heights[(x - 1, y)];
        let south = heights[(x, y + 1)] - heights[(x, y - 1)];
        (east.hypot(south) / 60.0).atan().to_degrees()
    };
    let high = cells(heights).filter(|&at| heights[at] > 7.0);
    high.map(slope).collect()
}

/// One form on a round island, for each of a few seeds.
fn round_islands(form: &str) -> [Grid<f32>; 3] {
    let workspace = Workspace::new();
    workspace.save("round.png", &round_island(LAGOON));
    [0, 1, 2].map(|seed| {
        workspace.make(&format!(
            "infer round.png {AT_30_M} --form {form} --seed {seed}"
        ))
    })
}

#[test]
fn a_shield_is_high_in_its_middle_and_a_caldera_low() {
    let middle = |heights: &Grid<f32>| {
        let mut middle = Vec::from_iter(around(heights, MIDDLE, 25.0).map(|at| heights[at]));
        middle.sort_by(f32::total_cmp);
        middle[middle.len() / 4] / peak(heights)
    };
    for shield in round_islands("shield") {
        assert_in("a shield's middle", middle(&shield), 0.3..);
    }
    for caldera in round_islands("caldera") {
        assert_in("a caldera's floor", middle(&caldera), ..0.3);
    }
}

#[test]
fn a_ridge_is_long_even_on_a_round_island() {
    for heights in round_islands("ridge") {
        let least = 0.5 * peak(&heights);
        let crest: Vec<Cell> = cells(&heights).filter(|&at| heights[at] > least).collect();
        let furthest = |&from: &Cell| crest.iter().map(move |&to| distance(from, to));
        let length = crest.iter().flat_map(furthest).fold(0.0, f32::max);
        // A disc has 1.3.
        let slenderness = length * length / crest.len() as f32;
        assert_in("its length over its width", slenderness, 3.0..);
    }
}

#[test]
fn towers_are_sheer() {
    for heights in round_islands("towers") {
        let steepest = degrees(&heights).into_iter().fold(0.0, f32::max);
        assert_in("the steepest slope", steepest, 72.0..);
    }
}

#[test]
fn a_raised_island_is_a_level_terrace() {
    for heights in round_islands("raised") {
        let level = share(degrees(&heights).into_iter().map(|slope| slope < 3.0));
        assert_in("the level share", level, 0.3..);
    }
}

#[test]
fn seeds_of_any_form_give_unlike_islands() {
    let of_seed = |seed| heights(&read(&example()).with_form(Form::Any).with_seed(seed));
    let islands: Vec<Grid<f32>> = (0..8).map(of_seed).collect();
    let land = painted(&example(), ISLAND);

    let pairs = (0..8).flat_map(|first| (0..first).map(move |second| [first, second]));
    let likeness = |[a, b]: [usize; 2]| correlation(&islands[a], &islands[b], &land);
    assert_in("the mean correlation", mean(pairs.map(likeness)), ..0.75);
}

#[test]
fn every_form_keeps_the_coast_and_a_painted_summit_and_river() {
    const SUMMIT: Cell = (100, 95);
    const RIVER_ENDS: [Cell; 2] = [(128, 150), (128, 212)];

    let marked = drawn(&round_island(LAGOON), [SUMMIT; 2], 4.0, CREST);
    let workspace = Workspace::new();
    workspace.save("marked.png", &drawn(&marked, RIVER_ENDS, 1.5, RIVER));
    for form in FORMS {
        let heights = workspace.make(&format!("infer marked.png --form {form}"));
        assert_follows(&heights, &round_island(LAGOON), form);
        assert_in(form, distance(summit(&heights), SUMMIT), ..6.0);

        let is_valley = |y: usize| {
            let banks = heights[(122, y)].min(heights[(134, y)]);
            heights[(128, y)] < banks
        };
        assert_in(form, share((160..205).map(is_valley)), 0.85..);
    }
}

#[test]
fn every_form_fits_thin_cut_and_tiny_land() {
    let ring = |at: Cell| (70.0..78.0).contains(&distance(at, MIDDLE));
    let shapes: [&dyn Fn(Cell) -> bool; 4] =
        [&|_| true, &ring, &|(_, y)| (126..129).contains(&y), &|at| {
            distance(at, MIDDLE) < 3.0
        }];
    for is_land in shapes {
        let picture = RgbImage::from_fn(256, 256, |x, y| {
            Rgb([LAGOON, ISLAND][usize::from(is_land((x as usize, y as usize)))])
        });
        for seed in 0..5 {
            let heights = heights(&read(&picture).with_form(Form::Any).with_seed(seed));
            let is_dry = painted(&picture, ISLAND)
                .into_iter()
                .map(|at| heights[at] > 0.0);
            assert_in("the dry share of the land", share(is_dry), 0.9..);
            assert_in("the peak", peak(&heights), 1.0..2500.0);
        }
    }
}

#[test]
fn a_form_that_a_model_cannot_show_or_that_does_not_exist_is_named() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let printed = workspace.run("infer lagoon.png --size 32 --model draft --form towers");
    assert_contains(&printed.stderr, "--form is ignored");
    workspace.refuses("infer lagoon.png --form cone", "caldera");
}
