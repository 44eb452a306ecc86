//! The volcano that is fitted to a painted coast, before rivers cut it.

use super::{
    landmass::{Landmass, ramp},
    shield::Shield,
};
use crate::base::{
    field::{
        Grid,
        ascent::Ascent,
        filter::{blur, with_broad_forms},
        mix, smoothstep,
        streams::distance_to_segment,
    },
    random::Random,
};
use crate::settings::Form;
use crate::terrain::erosion::{Eroded, Footing, Ground, Placement, ROUNDS, Rivers, Volcano};
use glam::Vec2;
use std::f32::consts::TAU;

pub(super) struct Edifice {
    /// Cells above the sea.
    pub ceiling: Grid<f32>,
    /// The steepest slope that each cell holds.
    pub hardness: Grid<f32>,
    /// From 0 on lava to 1 on a plug or on limestone, which keep their shape.
    pub firmness: Grid<f32>,
    pub rivers: Rivers,
    rounds: usize,
}

impl Edifice {
    /// The form that the coast suggests: a shield where it is round, and a ridge where it is long.
    ///
    /// It rises from the coast as steeply as its rock holds, so its first streams already run to
    /// the bays, and along the soft rock.
    pub fn from_coast(landmass: &Landmass, shield: &Shield, hardness: Grid<f32>) -> Self {
        // One basin captures another over very little, so the jitter of a pixel, as from a lossy
        // file, is smoothed out of the coast first.
        let mut coast = blur(&landmass.coast, 2.0);
        for (x, y) in coast.places() {
            if coast.is_on_edge(x, y) {
                coast[(x, y)] = coast[(x, y)].max(0.0);
            }
        }
        // Water moves one cell a round, so a narrow island's rivers settle sooner. In later rounds
        // they would only capture each other, and stray from the bays.
        let rounds = ROUNDS.min((30.0 + 2.0 * shield.radius) as usize);
        Self {
            ceiling: Ascent::new(&coast, &hardness).heights,
            firmness: hardness.map(|_| 0.0),
            hardness,
            // They are the same at every age, which decides only how deep their valleys are.
            rivers: Rivers {
                stream_head: 13.0,
                concavity: 0.43,
                flood_plain: Rivers::NO_FLOOD_PLAIN,
                rate: 0.3,
            },
            rounds,
        }
    }

    /// A named form. The shield's radius must be a few cells at least.
    pub fn with_form(
        landmass: &Landmass,
        shield: &Shield,
        form: Form,
        age: f32,
        seed: u64,
    ) -> Self {
        // Flanks collapse and the trade winds wear one side, so real volcanoes lean. Seeds that
        // are close together, or that give `any` the same form, lean far apart.
        let random = &mut Random::new(seed, "edifice", 0);
        let leaning = Vec2::from_angle(0.3 * TAU * (seed % 10) as f32 + random.signed(0.3));
        let crest = match form {
            Form::Ridge => rift(shield, random),
            // The wider a form's middle is, the more room it needs from the coast.
            Form::Caldera => vec![summit(shield, 0.25 * leaning); 2],
            Form::Raised => vec![summit(shield, 0.45 * leaning); 2],
            _ => vec![summit(shield, 0.6 * leaning); 2],
        };
        let centre = crest[crest.len() / 2];
        let outlet = way_to_sea(landmass, centre, random);
        // It is younger and more even than a dataset's, so that the form still shows under the detail.
        let volcano = Volcano::new(form, 0.8 * age, 1.4, random)
            .evened()
            .open_toward(outlet);

        let cells_per_unit = shield.radius / 0.8;
        let mut edifice = Self {
            ceiling: shield.heights.map(|_| 0.0),
            hardness: shield.heights.map(|_| 1.0),
            firmness: shield.heights.map(|_| 0.0),
            rivers: volcano.rivers,
            rounds: ROUNDS,
        };
        for at in shield.inland.places().filter(|&at| shield.inland[at] > 0.0) {
            let inland = shield.inland[at];
            let stretches = crest.windows(2);
            let gaps = stretches.map(|ends| distance_to_segment(place(at), ends[0], ends[1]));
            let from_crest = gaps.fold(f32::MAX, f32::min) / shield.radius;
            let mut rise = inland / (inland + from_crest);
            if form == Form::Ridge {
                // A rift is narrow even on round land, and comes down toward its ends.
                rise = rise.powf(1.8) * inland.powf(0.3);
            }

            let from_centre = (place(at) - centre) / cells_per_unit;
            let tilt = (0.7 * from_centre.dot(leaning).tanh()).exp();
            let (rock, hardening) = volcano.rock_on(Footing {
                place: from_centre,
                rise: rise * tilt,
                inland,
            });
            edifice.ceiling[at] = cells_per_unit * rock.ceiling * ramp(2.0 * landmass.coast[at]);
            edifice.hardness[at] = rock.hardness;
            edifice.firmness[at] = smoothstep(2.0, 8.0, hardening);
        }
        edifice
    }

    pub fn erode(&self, landmass: &Landmass) -> Eroded {
        let ground = Ground {
            ceilings: &self.ceiling,
            hardness: &self.hardness,
            rivers: self.rivers,
        };
        let frame_corner = -landmass.lattice.corner.as_vec2();
        ground.erode_for(self.rounds, Placement::around(&self.ceiling, frame_corner))
    }
}

fn place((x, y): (usize, usize)) -> Vec2 {
    Vec2::new(x as f32, y as f32)
}

/// The place that is furthest from the coast, moved by `offset` times that distance.
fn summit(shield: &Shield, offset: Vec2) -> Vec2 {
    let inland = &shield.inland;
    let furthest = inland
        .places()
        .max_by(|&a, &b| inland[a].total_cmp(&inland[b]));
    place(furthest.expect("a grid has a cell")) + offset * shield.radius
}

/// A line along the land's longest way, which keeps to its middle however it bends.
fn rift(shield: &Shield, random: &mut Random) -> Vec<Vec2> {
    const STATIONS: usize = 9;

    let inland = &shield.inland;
    let land: Vec<(usize, usize)> = inland.places().filter(|&at| inland[at] > 0.0).collect();
    let centroid = land.iter().copied().map(place).sum::<Vec2>() / land.len() as f32;

    // As complex numbers, the squares of opposite offsets add up, along twice the axis's angle.
    // Round land has no axis, and there chance decides.
    let offsets = land.iter().map(|&at| place(at) - centroid);
    let squares: Vec2 = offsets.clone().map(|offset| offset.rotate(offset)).sum();
    let spread: f32 = offsets.clone().map(Vec2::length_squared).sum();
    let axis = Vec2::from_angle((squares + 0.15 * spread * random.direction()).to_angle() / 2.0);

    let distances = offsets.map(|offset| offset.dot(axis));
    let first = distances.clone().fold(f32::MAX, f32::min);
    let length = distances.clone().fold(f32::MIN, f32::max) - first;
    let mut sums = [(Vec2::ZERO, 0.0); STATIONS];
    for (&at, distance) in land.iter().zip(distances) {
        let station = ((distance - first) / length * STATIONS as f32) as usize;
        let (sum, weight) = &mut sums[station.min(STATIONS - 1)];
        *sum += place(at) * inland[at].powi(4);
        *weight += inland[at].powi(4);
    }

    let mut crest = Vec::new();
    for (sum, weight) in sums.into_iter().filter(|&(_, weight)| weight > 0.0) {
        crest.push(sum / weight + axis.perp() * random.signed(0.12 * shield.radius));
    }
    crest
}

/// The shortest of a few ways from a place to the sea.
fn way_to_sea(landmass: &Landmass, from: Vec2, random: &mut Random) -> Vec2 {
    let steps = |direction: &Vec2| {
        let places = (0..landmass.coast.side()).map(|step| from + *direction * step as f32);
        let on_land = places.take_while(|at| landmass.coast.sample(at.x, at.y) < 0.0);
        on_land.count()
    };
    let directions = (0..4).map(|_| random.direction());
    directions.min_by_key(steps).expect("there are directions")
}

/// What holds a network to a form that the painter has named.
pub(super) struct Mould {
    /// The form with its valleys.
    pub heights: Grid<f32>,
    /// From 0 where a network shapes the narrow forms, to 1 where it has no say.
    pub firmness: Grid<f32>,
}

impl Mould {
    /// These heights' own ridges and valleys, on the mould's broad forms and around its firm rock.
    pub fn impose(&self, heights: &Grid<f32>) -> Grid<f32> {
        let formed = with_broad_forms(heights, &self.heights, 2.0, 1.0);
        Grid::from_fn(formed.width, formed.height, |x, y| {
            mix(formed[(x, y)], self.heights[(x, y)], self.firmness[(x, y)])
        })
    }
}
