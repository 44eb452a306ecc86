//! Layouts of the `natural` recipe. Lengths are in frame units.
//!
//! The order in which numbers are drawn is part of what a seed means.

use super::{
    land::Land,
    recipe::Natural,
    shapes::{FEWEST_OUTLINE_STEPS, Noise, centred, mostly_low, stretch},
    stamps,
};
use crate::base::{
    field::{curve::periodic, mix, smoothstep},
    random::Random,
};
use crate::terrain::synth::{
    batch::Batch,
    island::{Placement, ShelfIsland},
    tables::{Bands, Layout, MAX_LEVELS, Wave},
};
use glam::Vec2;

/// A radius that no point lies within.
const NO_LAND: f32 = -1.0;
/// Control points of an outline's noise.
const KNOTS: usize = 32;
/// The turns in a frame unit of each wave that bends a layout, and its share of the bend.
const BENDS: [(f32, f32); 3] = [(0.6, 1.0), (1.1, 0.5), (2.0, 0.16)];
/// The turns in a frame unit of each wave that roughens the coasts.
const RIPPLES: [f32; 6] = [3.0, 4.2, 6.0, 8.5, 12.0, 17.0];

/// Draws the waves that bend a layout and roughen its coasts.
pub(super) fn warp(layout: &mut Layout, recipe: &Natural, random: &mut Random) {
    let bend = random.range(recipe.bend);
    let ragged = mostly_low(random, recipe.ragged, 1.5);
    let mut wave = |turns: f32, amplitude: f32| {
        let vector = random.direction() * turns * random.range([0.8, 1.25]);
        Wave {
            vector: vector.into(),
            phase: random.unit(),
            amplitude,
        }
    };
    // A shear moves a point by its amplitude times the length of its wave vector.
    layout.bend = BENDS.map(|(turns, share)| wave(turns, bend * share / turns));
    // Amplitudes fall about as fast as wavelengths, as on a fractal coast.
    layout.ragged = RIPPLES.map(|turns| wave(turns, ragged * 2.0 / turns.powf(1.05)));
}

/// The mean radii of an island's shore and of its lagoon's outer edge.
#[derive(Clone, Copy)]
struct Footprint {
    shore: f32,
    lagoon: f32,
}

impl Footprint {
    fn new(island: &ShelfIsland) -> Self {
        let mean = |radius: fn(&Bands<f32>) -> f32| {
            let sum: f32 = island
                .outlines
                .iter()
                .map(|radii| radius(radii).max(0.0))
                .sum();
            sum / island.outlines.len() as f32
        };
        Self {
            shore: mean(|radii| radii.beach),
            lagoon: mean(|radii| radii.lagoon),
        }
    }
}

/// Where eroded land is to stand, in the lagoon that has been left for it.
pub(super) struct Placed<'a> {
    pub land: &'a Land,
    /// Its number among the islands of its layout.
    pub number: usize,
    pub radius: f32,
    pub placement: Placement,
    /// At equal angles counter-clockwise from east.
    pub beach_widths: Vec<f32>,
}

/// Adds one island for each entry of `subsidence` to the batch's current layout.
///
/// Where `lands` has one of the same number, the island gets its lagoon and its reef around that
/// land, which is left for the caller to draw.
pub(super) fn add<'a>(
    batch: &mut Batch,
    recipe: &Natural,
    subsidence: &[[f32; MAX_LEVELS]],
    lands: &[&'a Land],
    random: &mut Random,
) -> Vec<Placed<'a>> {
    let is_alone = subsidence.len() == 1;
    let radii = if is_alone {
        recipe.radius
    } else {
        recipe.group_radius
    };
    let steps = batch.size().max(FEWEST_OUTLINE_STEPS);

    let mut placed: Vec<(Vec2, Footprint)> = Vec::new();
    let mut eroded = Vec::new();
    for (number, &subsidence) in subsidence.iter().enumerate() {
        let land = lands.get(number).copied();
        let radius = mostly_low(random, radii, 1.3);
        // The bands of an island that is alone stay in the frame. In a group they stay narrow.
        let room = if is_alone {
            (0.92 - radius).clamp(0.1, 0.22 + radius)
        } else {
            0.1 + radius
        };
        let mut island = outlined_island(recipe, land, radius, room, steps, random);
        island.stamps = stamps::draw(&island.outlines, recipe, random);
        let footprint = Footprint::new(&island);

        let centre = if random.chance(recipe.chance.cut_by_frame) {
            near_the_edge(random)
        } else if is_alone {
            random.point((0.85 - footprint.lagoon).clamp(0.05, 0.5))
        } else if placed.is_empty() {
            random.point(0.5)
        } else {
            among(&placed, footprint, recipe, random)
        };
        placed.push((centre, footprint));

        let ratio = mostly_low(random, recipe.stretch, 3.0);
        let to_local = stretch(random, ratio);
        let placement = Placement {
            centre,
            to_local,
            subsidence,
        };
        let is_atoll = island.outlines[0].island == NO_LAND;
        if let Some(land) = land.filter(|_| !is_atoll) {
            eroded.push(Placed {
                land,
                number,
                radius,
                placement,
                beach_widths: clear_land(&mut island),
            });
        }
        batch.add_shelf(&island, placement);
    }
    eroded
}

/// Leaves an island only its lagoon and its reef, and returns the widths that its beach had.
fn clear_land(island: &mut ShelfIsland) -> Vec<f32> {
    island.peak = 0.0;
    let mut beach_widths = Vec::new();
    for radii in &mut island.outlines {
        beach_widths.push(radii.beach - radii.island);
        radii.island = NO_LAND;
        radii.beach = NO_LAND;
    }
    beach_widths
}

/// A centre from which the frame cuts an island.
fn near_the_edge(random: &mut Random) -> Vec2 {
    let outward = random.range([0.55, 1.0]);
    let along = random.signed(0.8);
    let side = [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y][random.below(4)];
    Vec2::new(outward, along).rotate(side)
}

/// The best of a few centres for one more island: in the frame, and off the others' land.
fn among(
    placed: &[(Vec2, Footprint)],
    own: Footprint,
    recipe: &Natural,
    random: &mut Random,
) -> Vec2 {
    const TRIES: usize = 5;

    let is_touching = random.chance(recipe.chance.touching);
    let candidate = |_| {
        let (neighbour, other) = placed[random.below(placed.len())];
        let shores_overlap = 0.9 * (own.shore + other.shore);
        let lagoons_meet = own.lagoon + other.lagoon;
        let distance = mix(shores_overlap, lagoons_meet, random.unit());
        if is_touching {
            neighbour + random.direction() * distance
        } else {
            random.point(0.8)
        }
    };
    let clearance = |centre: &Vec2| {
        let to_edge = 0.9 - centre.abs().max_element();
        let gap = |(neighbour, other): &(Vec2, Footprint)| {
            centre.distance(*neighbour) - other.shore - own.shore
        };
        placed.iter().map(gap).fold(to_edge, f32::min)
    };
    let candidates = (0..TRIES).map(candidate);
    candidates
        .max_by(|a, b| clearance(a).total_cmp(&clearance(b)))
        .unwrap_or_default()
}

/// How the width of a beach, a lagoon or a reef changes around an island.
struct Variation {
    /// Above 1, the band closes along part of the coast.
    strength: f32,
    noise: Vec<f32>,
}

impl Variation {
    fn new(random: &mut Random, strongest: f32, frequency: f32) -> Self {
        Self {
            strength: random.range([0.2, strongest]),
            noise: Noise::new(random, frequency, 2).ring(KNOTS),
        }
    }

    fn at(&self, turn: f32) -> f32 {
        (1.0 + self.strength * periodic(&self.noise, turn)).max(0.0)
    }
}

/// A stretch of coast without beach, lagoon or reef. Angles are shares of the circle.
#[derive(Clone, Copy)]
struct Cliff {
    middle: f32,
    half_length: f32,
}

impl Cliff {
    /// From 0 at the cliff to 1 where the bands have their full width.
    fn openness(self, turn: f32) -> f32 {
        const TAPER: f32 = 0.12;

        let from_middle = ((turn - self.middle + 1.5).fract() - 0.5).abs();
        smoothstep(self.half_length, self.half_length + TAPER, from_middle)
    }
}

/// An island without stamps, with outlines at `steps` angles and bands that take about `room`.
/// They surround `land` if there is any, and else a coast of noise.
fn outlined_island(
    recipe: &Natural,
    land: Option<&Land>,
    radius: f32,
    room: f32,
    steps: usize,
    random: &mut Random,
) -> ShelfIsland {
    /// The size of capes and coves beside that of the broad lobes.
    const CAPES: f32 = 0.45;
    /// From this width on, a lagoon's outer edge runs past capes and coves as a barrier reef does.
    const BARRIER_LAGOON: f32 = 0.15;

    let chance = &recipe.chance;
    let is_atoll = random.chance(chance.atoll);
    let is_bare = random.chance(chance.bare);
    let mut width = |range: [f32; 2], skew: f32, missing: f32| {
        let width = mostly_low(random, range, skew);
        if !is_atoll && (is_bare || random.chance(missing)) {
            0.0
        } else {
            width
        }
    };
    let beach_width = width(recipe.beach, 2.5, chance.no_beach);
    let lagoon_width = width(recipe.lagoon, 1.1, chance.no_lagoon);
    let reef_width = width(recipe.reef, 2.5, chance.no_reef);
    let squeeze = (room / (beach_width + lagoon_width + reef_width).max(1e-6)).min(1.0);

    // The summit stays in the middle of the coast, since a label could not say where else it is.
    let roughness = random.range(recipe.outline_noise);
    let lobes = centred(Noise::new(random, 0.7, 1).ring(KNOTS));
    let capes = centred(Noise::new(random, 1.7, 2).ring(KNOTS));
    let beach_variation = Variation::new(random, 2.2, 0.9);
    let lagoon_variation = Variation::new(random, 1.6, 0.5);
    let reef_variation = Variation::new(random, 1.4, 0.6);
    let cliff = random.chance(chance.cliff).then(|| Cliff {
        middle: random.unit(),
        half_length: random.range([0.05, 0.2]),
    });
    let cliff = cliff.filter(|_| !is_atoll);

    let radii_at = |step: usize| {
        let turn = step as f32 / steps as f32;
        let open = cliff.map_or(1.0, |cliff| cliff.openness(turn));
        let beach = beach_width * squeeze * open * beach_variation.at(turn);
        let lagoon = lagoon_width * squeeze * open * lagoon_variation.at(turn);
        let reef = reef_width * squeeze * open * reef_variation.at(turn);

        let (core, coast) = match land.filter(|_| !is_atoll) {
            Some(land) => {
                // Where there is no band, the open sea must reach into the bays.
                let inset = if is_bare { 0.6 } else { mix(0.6, 1.0, open) };
                let reach = |ring: &[f32]| radius * inset * periodic(ring, turn);
                (reach(&land.envelope), reach(&land.headlands))
            }
            None => {
                let core = radius * (roughness * periodic(&lobes, turn)).exp();
                (
                    core,
                    core * (CAPES * roughness * periodic(&capes, turn)).exp(),
                )
            }
        };
        let past_capes = (core - coast) * smoothstep(0.0, BARRIER_LAGOON, lagoon);
        let lagoon_edge = coast + beach + (lagoon + past_capes).max(0.0);
        Bands {
            island: if is_atoll { NO_LAND } else { coast },
            beach: if is_atoll { NO_LAND } else { coast + beach },
            lagoon: lagoon_edge,
            reef: lagoon_edge + reef,
        }
    };
    let peak = if is_atoll {
        0.0
    } else {
        radius * random.range(recipe.peak_per_radius)
    };
    ShelfIsland {
        outlines: (0..steps).map(radii_at).collect(),
        radius,
        peak,
        stamps: Vec::new(),
    }
}
