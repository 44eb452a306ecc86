use super::{
    cpu, gpu,
    law::{Bedrock, LINK_BITS, LINK_MASK, NO_LINK, Rivers, Rock, to_cells},
    points::{LENGTH_STEPS, Link, POINTS, TABLE, TILES},
    *,
};
use crate::base::{
    device::{Gpu, assert_portable, best_adapter},
    field::{Grid, filter::blur},
    random::{Random, property_config},
};
use crate::settings::Form;
use glam::Vec2;
use proptest::prelude::*;

fn volcano(form: Form, age: f32, seed: u64) -> Bedrock {
    Volcano::new(form, age, 1.0, &mut Random::new(seed, "test", 0)).bedrock()
}

/// A round mountain of even rock, so high that the rivers alone decide its shape.
fn dome(concavity: f32, hardness: f32, flood_plain: f32) -> Bedrock {
    let rivers = Rivers {
        stream_head: 5.0,
        concavity,
        flood_plain,
        rate: 0.6,
    };
    Bedrock::new(rivers, |place| Rock {
        ceiling: 200.0 * (0.9 - place.length()),
        hardness,
    })
}

const NO_FLOOD_PLAINS: f32 = POINTS as f32;

/// For each point that drains: the points that drain through it, and its slope along its stream.
fn streams(state: &cpu::State) -> Vec<(f32, f32)> {
    let mut streams = Vec::new();
    for (point, &water) in state.water[..POINTS].iter().enumerate() {
        if water & LINK_MASK != NO_LINK {
            let Link { offset, length, .. } =
                TABLE.links[point / TILES][(water & LINK_MASK) as usize];
            let below = state.heights[point.wrapping_add_signed(offset as isize)];
            let slope = to_cells(state.heights[point] - below) * LENGTH_STEPS / length as f32;
            streams.push(((water >> LINK_BITS) as f32, slope));
        }
    }
    streams
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let values: Vec<f32> = values.collect();
    assert!(!values.is_empty());
    values.iter().sum::<f32>() / values.len() as f32
}

#[test]
fn streams_in_balance_follow_flints_law() {
    for (concavity, hardness) in [(0.35, 0.5), (0.5, 1.0), (0.6, 0.8)] {
        let state = cpu::run(&dome(concavity, hardness, NO_FLOOD_PLAINS), 3000);

        // A line through ln S against ln (1 + A / head) has the slope -θ, and meets ln hardness.
        // Where a divide is shifting, a point may have just sunk to the level of its way out.
        let streams = streams(&state);
        let falling = streams.iter().filter(|(_, slope)| *slope > 0.0);
        assert!(falling.clone().count() * 100 > streams.len() * 99);
        let logs: Vec<Vec2> = falling
            .map(|(area, slope)| Vec2::new((1.0 + area / 5.0).ln(), slope.ln()))
            .collect();
        let middle = logs.iter().sum::<Vec2>() / logs.len() as f32;
        let covariance = mean(logs.iter().map(|log| (*log - middle).element_product()));
        let fitted = -covariance / mean(logs.iter().map(|log| (log.x - middle.x).powi(2)));
        let steepest = (middle.y + fitted * middle.x).exp();
        assert!(
            (fitted - concavity).abs() < 0.02,
            "θ is {fitted}, and not {concavity}"
        );
        assert!(
            (steepest / hardness - 1.0).abs() < 0.08,
            "{steepest} for {hardness}"
        );
    }
}

#[test]
fn all_rain_reaches_the_sea() {
    let bedrock = dome(0.5, 1.0, NO_FLOOD_PLAINS);
    let state = cpu::run(&bedrock, 3000);
    let mut at_the_sea = 0;
    for (point, &water) in state.water[..POINTS].iter().enumerate() {
        let link = TABLE.links[point / TILES].get((water & LINK_MASK) as usize);
        let next = link.map(|link| point.wrapping_add_signed(link.offset as isize));
        if next.is_some_and(|next| bedrock.ceilings[next] == 0) {
            at_the_sea += water >> LINK_BITS;
        }
    }
    // A few divides still shift, so a little water is always on its way.
    let land = bedrock
        .ceilings
        .iter()
        .filter(|&&ceiling| ceiling > 0)
        .count();
    let share = at_the_sea as f32 / land as f32;
    assert!((0.99..1.01).contains(&share), "{share}");
}

#[test]
fn a_large_river_has_a_flat_floor() {
    let gentle_share = |flood_plain| {
        let heights = to_grid(&erode(&dome(0.5, 1.0, flood_plain)));
        let land = heights.places().filter(|&at| heights[at] > 0.5);
        mean(land.map(|(x, y)| f32::from(heights.gradient(x, y).length() < 0.12)))
    };
    let ratio = gentle_share(60.0) / gentle_share(NO_FLOOD_PLAINS);
    assert!(ratio > 1.5, "{ratio}");
}

/// How much valleys and ridges prefer this many evenly spread directions, from -1 to 1.
fn preference(heights: &Grid<f32>, directions: f32) -> Vec2 {
    let smooth = blur(heights, 1.5);
    let mut sum = Vec2::ZERO;
    let mut weights = 0.0;
    for (x, y) in smooth.places().filter(|&at| heights[at] > 3.0) {
        let at = |dx, dy| smooth.near(x, y, dx, dy);
        // The angle of this is twice the direction across a valley.
        let along_axes = |step| at(step, 0) + at(-step, 0) - at(0, step) - at(0, -step);
        let bend = Vec2::new(
            // This blend blurs as much as the diagonals' longer steps do. With the short steps
            // alone, even white noise would seem to prefer the axes.
            (2.0 * along_axes(1) + along_axes(2) / 4.0) / 3.0,
            (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 2.0,
        );
        sum += bend.length() * Vec2::from_angle(directions / 2.0 * bend.to_angle());
        weights += bend.length();
    }
    sum / weights
}

#[test]
fn valleys_prefer_no_direction() {
    let islands: Vec<Grid<f32>> = (0..96)
        .map(|seed| to_grid(&erode(&volcano(Form::Shield, 0.8, seed))))
        .collect();
    for directions in [4.0, 6.0, 8.0] {
        let sum: Vec2 = islands
            .iter()
            .map(|heights| preference(heights, directions))
            .sum();
        let strength = sum.length() / islands.len() as f32;
        assert!(strength < 0.02, "{directions} directions: {strength}");
    }
}

#[test]
fn older_and_softer_land_is_lower() {
    let volume = |age, hardness| {
        let volcano = Volcano::new(Form::Shield, age, hardness, &mut Random::new(1, "test", 0));
        let bedrock = volcano.bedrock();
        erode(&bedrock).iter().sum::<f32>() / bedrock.heights().iter().sum::<f32>()
    };
    let volumes = [
        volume(0.0, 1.0),
        volume(0.4, 1.0),
        volume(1.0, 1.0),
        volume(1.0, 0.5),
    ];
    assert!(volumes[0] > 0.85, "{volumes:?}");
    assert!(volumes.is_sorted_by(|a, b| *b < 0.95 * a), "{volumes:?}");
}

/// Massifs would move a shield's summit off its middle, so every form is as even here as a caldera is.
fn eroded_evenly(form: Form, age: f32, seed: u64) -> Grid<f32> {
    let volcano = Volcano::new(form, age, 1.0, &mut Random::new(seed, "test", 0));
    to_grid(&erode(&volcano.evened().bedrock()))
}

#[test]
fn each_form_outlasts_its_erosion() {
    for (seed, age) in [(0, 0.3), (1, 0.6), (2, 0.8), (3, 1.0)] {
        let eroded = |form| eroded_evenly(form, age, seed);
        let slope = |heights: &Grid<f32>, (x, y)| {
            heights.gradient(x, y).length() * heights.side() as f32 / SIDE as f32
        };
        let middle = |heights: &Grid<f32>| {
            let half = heights.side() / 2;
            let around = heights.window([half - 8; 2], [16; 2]);
            mean(around.cells.into_iter()) / heights.range()[1]
        };
        assert!(
            middle(&eroded(Form::Shield)) > 0.4,
            "the shield of seed {seed}"
        );
        assert!(
            middle(&eroded(Form::Caldera)) < 0.3,
            "the caldera of seed {seed}"
        );

        let towers = eroded(Form::Towers);
        let steepest = towers
            .places()
            .map(|at| slope(&towers, at))
            .fold(0.0, f32::max);
        assert!(steepest.atan().to_degrees() > 72.0, "{steepest}");

        let raised = eroded(Form::Raised);
        let land = raised.places().filter(|&at| raised[at] > 0.5);
        let level = mean(land.map(|at| f32::from(slope(&raised, at) < 0.03)));
        assert!(level > 0.3, "{level}");

        // The spreads of a ridge's land along it and across it.
        let ridge = eroded(Form::Ridge);
        let land = ridge
            .places()
            .filter(|&at| ridge[at] > 0.1 * ridge.range()[1]);
        let land: Vec<Vec2> = land.map(|(x, y)| Vec2::new(x as f32, y as f32)).collect();
        let centre = land.iter().sum::<Vec2>() / land.len() as f32;
        let spread = |step: usize| {
            let direction = Vec2::from_angle(0.1 * step as f32);
            mean(
                land.iter()
                    .map(|cell| (*cell - centre).dot(direction).powi(2)),
            )
            .sqrt()
        };
        let [across, along] = Grid::from_fn(32, 1, |step, _| spread(step)).range();
        assert!(along > 1.8 * across, "{along} and {across}");
    }
}

#[test]
fn every_link_has_its_way_back_and_its_length() {
    for point in 0..POINTS {
        let place = TABLE.places[point];
        if place.min_element() < 3.0 || place.max_element() > SIDE as f32 - 3.0 {
            continue;
        }
        let links = TABLE.links[point / TILES];
        assert!(
            links.iter().filter(|link| link.back >= 0).count() >= 5,
            "{point}"
        );
        for link in links.into_iter().filter(|link| link.back >= 0) {
            let other = point.wrapping_add_signed(link.offset as isize);
            assert_eq!(
                TABLE.links[other / TILES][link.back as usize].offset,
                -link.offset
            );
            let length = LENGTH_STEPS * place.distance(TABLE.places[other]);
            assert!((length - link.length as f32).abs() < 0.51, "{length}");
        }
    }
}

#[test]
fn a_plane_comes_back_from_the_points_as_it_was() {
    let heights: Vec<f32> = TABLE
        .places
        .iter()
        .map(|place| place.x + 2.0 * place.y)
        .collect();
    let grid = to_grid(&heights);
    let scale = SIDE as f32 / grid.side() as f32;
    let is_inside = |cell: usize| (4..grid.side() - 4).contains(&cell);
    for (x, y) in grid.places().filter(|&(x, y)| is_inside(x) && is_inside(y)) {
        let expected = scale * (x as f32 + 0.5 + 2.0 * (y as f32 + 0.5));
        assert!((grid[(x, y)] - expected).abs() < 0.01, "{x}, {y}");
    }
}

#[test]
fn the_shader_gives_exactly_the_heights_of_its_twin() {
    assert_portable(&gpu::source());
    let mut landmasses = Vec::from(Form::ALL.map(|form| volcano(form, 0.9, 7)));
    // Land up to the edge, and the greatest numbers that there can be.
    landmasses.push(Bedrock::new(
        Rivers {
            stream_head: 1.0,
            concavity: 1.0,
            flood_plain: 0.0,
            rate: 1.0,
        },
        |place| Rock {
            ceiling: 1e3,
            hardness: 1e3 * place.x,
        },
    ));
    let eroder = Eroder::new(Gpu::open(best_adapter("").unwrap()).unwrap());
    let shaded = eroder.erode(&Vec::from_iter(&landmasses)).unwrap();
    assert_eq!(shaded.len(), landmasses.len());
    for (nth, (shaded, bedrock)) in shaded.iter().zip(&landmasses).enumerate() {
        assert!(*shaded == erode(bedrock), "landmass {nth}");
    }
}

proptest! {
    #![proptest_config(property_config(24))]

    #[test]
    fn land_stays_between_the_sea_and_its_ceiling(form in 0..5usize, age in 0f32..=1.0, seed: u64) {
        let bedrock = volcano(Form::ALL[form], age, seed);
        for (height, ceiling) in erode(&bedrock).into_iter().zip(bedrock.heights()) {
            prop_assert!((0.0..=ceiling).contains(&height), "{height} under {ceiling}");
        }
    }
}
