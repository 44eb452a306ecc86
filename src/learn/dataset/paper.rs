//! Layouts of the `paper` recipe: section 5 with its three augmentations, which all act on the
//! sample point, so that nothing is resampled and labels always match heights.
//!
//! The order in which numbers are drawn is part of what a seed means.

use super::{
    recipe::Paper,
    shapes::{FEWEST_OUTLINE_STEPS, Noise, mostly_low, stretch},
};
use crate::base::random::Random;
use crate::design::sketch::{Drawing, Outlines, WindStroke};
use crate::terrain::synth::{batch::Batch, island::Placement, tables::MAX_LEVELS};
use glam::Vec2;

/// Control points of an outline.
const ANGLES: usize = 32;
/// Centres that are tried for an island before it is left out.
const TRIES: usize = 64;
/// The hill's profile, as t and a share of the peak.
const HILL: [[f32; 2]; 4] = [[0.0, 1.0], [0.25, 0.72], [0.5, 0.42], [0.75, 0.17]];

/// Adds up to one island for each entry of `subsidence` to the batch's current layout.
pub(super) fn add(
    batch: &mut Batch,
    recipe: &Paper,
    subsidence: &[[f32; MAX_LEVELS]],
    random: &mut Random,
) {
    let is_alone = subsidence.len() == 1;
    let steps = batch.size().max(FEWEST_OUTLINE_STEPS);

    // The centres and radii of circles that no other island may enter.
    let mut taken: Vec<(Vec2, f32)> = Vec::new();
    for &subsidence in subsidence {
        let drawing = drawing(recipe, random);
        let ratio = mostly_low(random, recipe.stretch, 2.0);
        let scale = if is_alone {
            ratio.powf(-0.5)
        } else {
            random.range(recipe.pasted_scale) / ratio.sqrt()
        };
        let to_local = stretch(random, ratio) / scale;

        let reach = reach(&drawing) * scale * ratio.sqrt();
        // An island in a group may hang a little over the frame's edge.
        let room = if is_alone {
            recipe.shift
        } else {
            (1.1 - 0.7 * reach).max(0.0)
        };
        let is_clear = |centre: &Vec2| {
            taken
                .iter()
                .all(|(other, radius)| centre.distance(*other) > reach + radius)
        };
        if let Some(centre) = (0..TRIES).map(|_| random.point(room)).find(is_clear) {
            taken.push((centre, reach));
            batch.add_radial(
                &drawing,
                Placement {
                    centre,
                    to_local,
                    subsidence,
                },
                steps,
            );
        }
    }
}

/// The furthest that an island's reef can be from its centre.
fn reach(drawing: &Drawing) -> f32 {
    /// Allows for an outline that swings past its control points.
    const OVERSHOOT: f32 = 1.02;

    // Wind can carry the reef outward by at most the part of it that is not resisted.
    let least_resistance = drawing
        .resistance
        .iter()
        .map(|&[_, share]| share)
        .fold(1.0, f32::min);
    let wind: f32 = drawing.wind.iter().map(|stroke| stroke.strength).sum();
    let outermost = drawing.outlines.reef.iter().copied().fold(0.0, f32::max);
    OVERSHOOT * outermost + (1.0 - least_resistance) * wind
}

fn drawing(recipe: &Paper, random: &mut Random) -> Drawing {
    let mut drawing = Drawing::new(outlines(recipe, random));

    // The hill replaces the two points of the default profile that lie on the island.
    let peak = random.range(recipe.peak);
    drawing
        .profile
        .splice(..2, HILL.map(|[t, share]| [t, share * peak]));

    // The two curves take their noise from lines that are far apart.
    let noise = Noise::new(random, 1.5, 3);
    let factor = |t: f32, line: f32| 1.0 + recipe.curve_noise * noise.at(Vec2::new(t, line));
    // The last point is the sea floor, which all islands of a frame share.
    let sea_floor = drawing.profile.len() - 1;
    for [t, metres] in &mut drawing.profile[..sea_floor] {
        *metres *= factor(*t, 0.0);
    }
    for [t, share] in &mut drawing.resistance {
        *share = (*share * factor(*t, 7.0)).min(1.0);
    }

    for _ in 0..random.count(recipe.strokes) {
        let count = random.count(recipe.stroke_points);
        drawing.wind.push(WindStroke {
            points: (0..count).map(|_| random.point(1.0).into()).collect(),
            strength: random.range(recipe.strength),
            width: random.range(recipe.width),
        });
    }
    drawing
}

fn outlines(recipe: &Paper, random: &mut Random) -> Outlines {
    /// The least that noise leaves of a band's width.
    const THINNEST_SHARE: f32 = 0.1;

    let radius = random.range(recipe.radius);
    let roughness = random.range(recipe.outline_noise);
    let widened = |inner: &[f32], width: f32, random: &mut Random| -> Vec<f32> {
        let noise = Noise::new(random, 1.0, 2).ring(ANGLES);
        let outer = |(inner, noise): (&f32, f32)| {
            inner + width * (1.0 + roughness * noise).max(THINNEST_SHARE)
        };
        inner.iter().zip(noise).map(outer).collect()
    };
    let island = widened(&[0.0; ANGLES], radius, random);
    let beach = widened(&island, random.range(recipe.beach), random);
    let lagoon = widened(&beach, random.range(recipe.lagoon), random);
    let reef = widened(&lagoon, random.range(recipe.reef), random);
    Outlines {
        island,
        beach,
        lagoon,
        reef,
    }
}
