//! Mountains for a painting's high ground: rivers, the river draft, and their real size.
//!
//! Each landmass is shaped on a grid of its own, with a peak of 1. The network that refines it is
//! handed in from above, so nothing here learns.

mod bulk;
mod correction;
mod crests;
mod edifice;
mod geology;
mod habit;
mod hypsometry;
mod landmass;
mod plan;
mod river_draft;
mod rivers;
mod saddles;
mod shield;
mod style;
mod temper;

pub(crate) use crests::Crests;
pub(crate) use habit::{Clues, Departure, Habit, peak_by_area_m};
pub(crate) use landmass::{HighGround, Landmass, land_share, ramp};
pub(crate) use plan::{Brief, Plan};

use crate::base::{
    error::Result,
    field::{
        Grid, View,
        filter::spread,
        mix,
        parts::Part,
        resample::{Kernel, interpolate},
    },
};
use crate::settings::Form;
use glam::Vec2;
use landmass::Lattice;
use rayon::prelude::*;

/// Rise over run, 45 degrees. The peak is lowered until nine tenths of the land are gentler.
const STEEPEST: f32 = 1.0;
/// The largest landmasses of a painting that go through the network, and that get hills at all.
const MOST_REFINED: usize = 48;
const MOST_SHAPED: usize = 2000;
/// Beside a landmass this many times as large, another is no volcano with a caldera of its own.
const OUTWEIGHING: usize = 5;

/// Few islands are higher, however large they are.
const HIGHEST_M: f32 = 6000.0;

/// From 1 for a frame that has room for a mountain, down to 0 for none. Real islets of a few hundred
/// metres are low, and are no mountains in miniature.
pub(crate) fn smallness(extent_m: f32) -> f32 {
    const ROOMY_M: f32 = 2000.0;

    (extent_m / ROOMY_M).min(1.0)
}

/// What turns a plan into heights with a peak of about 1.
pub(crate) type Refine<'a> = &'a (dyn Fn(&Plan) -> Result<Grid<f32>> + Sync);

/// The hills of one landmass.
struct Massif {
    lattice: Lattice,
    /// Metres, divided by the coast's ramp and carried on out to sea. This has no kink at the
    /// coast, so it can be enlarged and then ramped along the painting's own, finer outline.
    body: Grid<f32>,
    age: f32,
}

impl Massif {
    /// Gives heights with a peak of 1 their real size.
    fn new(plan: &Plan, heights: &Grid<f32>) -> Self {
        let landmass = &plan.landmass;
        let peak = default_peak(landmass, heights, plan.boldness);
        let ramps = landmass.coast.map(ramp);
        let body = heights.zip(&ramps, |height, ramp| peak * height / ramp.max(1e-3));
        Self {
            lattice: landmass.lattice,
            body: spread(&body, &ramps.map(|ramp| (2.0 * ramp).min(1.0).powi(2))),
            age: plan.age,
        }
    }

    /// These hills where `share` is 0, and those of another age where it is 1. It is given a point in
    /// frame units.
    fn blended(mut self, other: &Self, share: impl Fn(Vec2) -> f32) -> Self {
        for at @ (x, y) in self.body.places() {
            self.body[at] = mix(
                self.body[at],
                other.body[at],
                share(self.lattice.point(x, y)),
            );
        }
        self
    }
}

/// Metres of the highest point of a landmass, whose `heights` have a peak of 1.
fn default_peak(landmass: &Landmass, heights: &Grid<f32>, boldness: f32) -> f32 {
    let by_area = peak_by_area_m(landmass.square_km(), boldness).min(HIGHEST_M);

    let on_land = heights.places().filter(|&at| landmass.coast[at] < 0.0);
    let mut slopes: Vec<f32> = on_land
        .map(|(x, y)| heights.gradient(x, y).length())
        .collect();
    if slopes.is_empty() {
        return 0.0;
    }
    let rank = slopes.len() * 9 / 10;
    let steep = *slopes.select_nth_unstable_by(rank, f32::total_cmp).1;
    // A speck is all summit and has no slope to measure, so its width limits it too.
    let steepest = STEEPEST
        * smallness(landmass.cell_metres * landmass.lattice.side)
            .max(0.1)
            .sqrt();
    let by_slope = steepest * landmass.cell_metres / steep.max(1.0 / landmass.cells().sqrt());
    // The lesser of the two, with a smooth change from one to the other.
    by_area / (1.0 + (by_area / by_slope).powi(4)).powf(0.25)
}

/// The hills of a whole painting, which can be drawn at any size.
pub(crate) struct Relief {
    ground: HighGround,
    /// By the id of its part, less 1.
    massifs: Vec<Option<Massif>>,
    /// How deeply the largest landmass is cut, as an age from 0 to 1.
    pub age: f32,
}

impl Relief {
    /// Shapes each landmass with `refine`, or by rule without it.
    ///
    /// `ages` cover the frame, and take the place of the brief's age. Land has the same rivers at
    /// every age, so its youngest and its oldest form can be blended.
    pub fn new(
        ground: HighGround,
        brief: Brief,
        ages: Option<&Grid<f32>>,
        refine: Option<Refine>,
    ) -> Result<Self> {
        let mut largest: Vec<&Part> = ground.parts.list.iter().collect();
        largest.sort_by_key(|part| std::cmp::Reverse(part.area));
        largest.truncate(MOST_SHAPED);

        let shape_at = |rank: usize, part: &Part, age: f32| {
            let form = brief.form.map(|form| match form.for_seed(brief.seed) {
                Form::Caldera if OUTWEIGHING * part.area < largest[0].area => Form::Shield,
                form => form,
            });
            let landmass = ground.landmass(part, ground.side_for(part));
            let plan = Plan::new(landmass, Brief { form, age, ..brief });
            let is_large = rank < MOST_REFINED && plan::has_room_for_valleys(&plan.landmass);
            let heights = match refine.filter(|_| is_large) {
                Some(refine) => plan.corrected(&refine(&plan)?),
                None => plan.by_rule(),
            };
            Result::Ok(Massif::new(&plan, &plan.finish(&heights)))
        };
        let [young, old] = ages.map_or([brief.age; 2], Grid::range);
        let shape = |(rank, part): (usize, &&Part)| {
            let Some(ages) = ages.filter(|_| young < old) else {
                return Ok((part.id, shape_at(rank, part, young)?));
            };
            let (younger, older) =
                rayon::join(|| shape_at(rank, part, young), || shape_at(rank, part, old));
            let share = |point| (ground.sample(ages, point) - young) / (old - young);
            Ok((part.id, younger?.blended(&older?, share)))
        };
        // Landmasses differ so much in work that each is a task of its own.
        let shaped: Vec<_> = largest
            .par_iter()
            .with_max_len(1)
            .enumerate()
            .map(shape)
            .collect::<Result<_>>()?;

        let age = (shaped.first()).map_or(brief.age, |(_, massif)| massif.age.min(1.0));
        let mut massifs: Vec<_> = ground.parts.list.iter().map(|_| None).collect();
        for (id, massif) in shaped {
            massifs[id as usize - 1] = Some(massif);
        }
        Ok(Self {
            ground,
            massifs,
            age,
        })
    }

    /// The landmasses that have no hills, since there are too many.
    pub fn unshaped(&self) -> usize {
        self.massifs.len().saturating_sub(MOST_SHAPED)
    }

    /// Leaves the hills some `shares` of their height, which cover the frame.
    pub fn lower(&mut self, shares: &Grid<f32>) {
        for Massif { lattice, body, .. } in self.massifs.iter_mut().flatten() {
            for at @ (x, y) in body.places() {
                body[at] *= self.ground.sample(shares, lattice.point(x, y));
            }
        }
    }

    /// Metres of hill on the cells of a view.
    pub fn metres(&self, view: View) -> Grid<f32> {
        let cell = self.ground.frame() / view.across.as_vec2();
        let mut metres = Grid::filled(view.size[0], view.size[1], 0.0);
        metres.par_rows(|y, row| {
            let mut x = 0;
            while x < row.len() {
                let point = view.centre(x, y) * cell;
                let distance = self.ground.distance(point);
                if distance < 0.0 {
                    row[x] = self.metres_at(point, distance).unwrap_or(0.0);
                }
                // No land is nearer than the coast. Its distance is smoothed, so a margin is kept.
                let open_sea = distance - 3.0 * self.ground.pixel();
                x += 1 + (0.5 * open_sea / cell.x) as usize;
            }
        });
        metres
    }

    /// `distance` is the point's from the coast, and is negative.
    fn metres_at(&self, point: Vec2, distance: f32) -> Option<f32> {
        let index = (self.ground.owner(point) as usize).checked_sub(1)?;
        let Massif { lattice, body, .. } = self.massifs[index].as_ref()?;
        let body = interpolate(body, lattice.place(point), Kernel::Sharp);
        Some(body.max(0.0) * ramp(distance / lattice.cell()))
    }
}
