//! The bays, passes, patch reefs, holes and islets of the `natural` recipe. Lengths are in frame
//! units, and the order in which numbers are drawn is part of what a seed means.

use super::recipe::Natural;
use crate::base::{field::mix, random::Random};
use crate::terrain::synth::{
    constants::FAR,
    tables::{Bands, Stamp},
};
use glam::Vec2;
use std::f32::consts::TAU;

/// A stamp's `join` and `cut` for an outline that it leaves alone.
const NOT_JOINED: f32 = FAR;
const NOT_CUT: f32 = -FAR;

/// A ray from an island's centre, and where it crosses the outlines.
struct Site<'a> {
    outward: Vec2,
    radii: Bands<f32>,
    recipe: &'a Natural,
}

/// Draws one kind of stamp at a site, if there is room for it.
type Feature = fn(&Site, &mut Random) -> Option<Stamp>;

/// An island's stamps, in the order in which they overlay each other.
pub(super) fn draw(outlines: &[Bands<f32>], recipe: &Natural, random: &mut Random) -> Vec<Stamp> {
    let mut stamps = Vec::new();
    let mut add = |feature: Feature, chance: f32, most: usize| {
        let count = if random.chance(chance) {
            random.count([1, most])
        } else {
            0
        };
        for _ in 0..count {
            let step = random.below(outlines.len());
            let site = Site {
                outward: Vec2::from_angle(TAU * step as f32 / outlines.len() as f32),
                radii: outlines[step]
                    .to_array()
                    .map(|radius| radius.max(0.0))
                    .into(),
                recipe,
            };
            stamps.extend(feature(&site, random));
        }
    };
    add(bay, recipe.chance.bays, 3);
    add(pass, recipe.chance.passes, 4);
    add(patch_reef, recipe.chance.patch_reefs, 6);
    add(hole, recipe.chance.holes, 2);
    add(islet, recipe.chance.islets, 5);
    stamps
}

/// A stamp that changes nothing yet.
fn capsule(start: Vec2, end: Vec2, radius: f32) -> Stamp {
    Stamp {
        start: start.into(),
        segment: (end - start).into(),
        join: [NOT_JOINED; 4],
        cut: [NOT_CUT; 4],
        radius,
        peak: 0.0,
        valley: 0.01,
        padding: 0.0,
    }
}

/// An arm of the lagoon that runs into the land, with a beach and a valley around it.
fn bay(site: &Site, random: &mut Random) -> Option<Stamp> {
    const SMALLEST_ISLAND: f32 = 0.12;
    const WIDEST_BEACH: f32 = 0.03;
    /// The reach of the valley, as a share of the island's radius.
    const VALLEY: f32 = 0.55;

    let coast = site.radii.island;
    let shore = site.radii.beach;
    let toward_head = site.outward.rotate(Vec2::from_angle(random.signed(0.25)));
    let head = toward_head * coast * random.range([0.45, 0.85]);
    let mouth = site.outward * (shore + 0.08);
    let radius = random.range([0.012, 0.015 + 0.1 * coast]);

    let mut stamp = capsule(head, mouth, radius);
    stamp.cut = [(shore - coast).min(WIDEST_BEACH), 0.0, NOT_CUT, NOT_CUT];
    stamp.valley = VALLEY * coast;
    (coast > SMALLEST_ISLAND).then_some(stamp)
}

/// A channel through the reef.
fn pass(site: &Site, random: &mut Random) -> Option<Stamp> {
    /// Some painters draw a pass in the colour of the abyss, where the lagoon is wide enough.
    const DEEP_CHANCE: f32 = 0.3;
    const NARROWEST_LAGOON: f32 = 0.07;

    let radii = site.radii;
    let inside = site.outward * (radii.lagoon - 0.02);
    let outside = site.outward * (radii.reef + 0.03);
    let mut stamp = capsule(inside, outside, random.range([0.012, 0.04]));
    if radii.reef <= radii.lagoon {
        return None;
    }

    if random.chance(DEEP_CHANCE) && radii.lagoon - radii.beach > NARROWEST_LAGOON {
        stamp.cut = [0.0; 4];
    } else {
        stamp.join = [NOT_JOINED, NOT_JOINED, 0.0, NOT_JOINED];
    }
    Some(stamp)
}

/// A blob in the lagoon that keeps clear of the shore, if there is room.
fn blob(site: &Site, random: &mut Random, radii: [f32; 2]) -> Option<Stamp> {
    let radius = random.log_range(radii);
    let nearest = site.radii.beach + 2.0 * radius + 0.015;
    let furthest = site.radii.lagoon - radius;
    let start = site.outward * random.range([nearest, furthest]);
    let end = start + site.outward.perp() * random.signed(3.0 * radius);
    (nearest < furthest).then_some(capsule(start, end, radius))
}

fn patch_reef(site: &Site, random: &mut Random) -> Option<Stamp> {
    let stamp = blob(site, random, [0.01, 0.05])?;
    Some(Stamp {
        cut: [0.0, 0.0, 0.0, NOT_CUT],
        ..stamp
    })
}

/// A blue hole.
fn hole(site: &Site, random: &mut Random) -> Option<Stamp> {
    let stamp = blob(site, random, [0.015, 0.06])?;
    Some(Stamp {
        cut: [0.0; 4],
        ..stamp
    })
}

/// A motu along the reef or a knoll in the lagoon. Some are only sand.
fn islet(site: &Site, random: &mut Random) -> Option<Stamp> {
    const MOTU_CHANCE: f32 = 0.7;
    const SAND_CHANCE: f32 = 0.3;

    let radii = site.radii;
    let distance = if random.chance(MOTU_CHANCE) {
        mix(radii.lagoon, radii.reef, 0.3)
    } else {
        mix(radii.beach, radii.lagoon, 0.6)
    };
    let centre = site.outward * distance;
    let radius = random.log_range([0.008, 0.05]);
    let beach = random.range([0.0, 0.02]);
    let half_length = site.outward.perp() * radius * random.range([0.0, 2.5]);

    let mut stamp = capsule(centre - half_length, centre + half_length, radius);
    let is_sand = random.chance(SAND_CHANCE);
    stamp.join = [
        if is_sand { NOT_JOINED } else { 0.0 },
        -beach,
        -beach,
        NOT_JOINED,
    ];
    if !is_sand {
        stamp.peak = radius * random.range(site.recipe.peak_per_radius);
    }
    (radii.reef - radii.beach > 2.0 * radius).then_some(stamp)
}
