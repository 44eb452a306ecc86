//! Turns a pair into what the relief network learns from: a crop of one landmass, with its
//! rivers, some of its own crests, and its measured style.

use crate::base::{
    field::{
        Grid, Region,
        filter::blur,
        flow::{Drainage, neighbours},
        resample::{Kernel, interpolate},
        smoothstep,
    },
    random::Random,
};
use crate::learn::{
    dataset::Pair,
    networks::relief::{self, Cell},
};
use crate::terrain::{
    relief::{Clues, Crests, Departure, HighGround, Landmass, Plan, ramp},
    shelf::Tracer,
};
use std::collections::BinaryHeap;

/// Cells along a crop's side.
pub(super) const CROP: usize = 96;
/// The least pixels of land that are worth learning from.
const LEAST_PIXELS: usize = 150;
/// The range of the factor on the lattice that inference would choose.
const ZOOM: [f32; 2] = [0.8, 1.3];
/// A lattice is at most this much finer than its survey, or the network would learn a blur.
const MOST_ENLARGEMENT: f32 = 1.1;
/// Cells. On sharper targets, the discriminator asks for a texture that comes out as a grid.
const TARGET_BLUR: f32 = 0.55;
/// People paint smoother coasts than nature's. This share are smoothed, by this many pixels.
const SMOOTH_CHANCE: f32 = 0.35;
const SMOOTHING: [f32; 2] = [1.5, 5.0];
/// The range of the cells that a stream must drain to be a river.
const RIVER_SOURCE: [f32; 2] = [18.0, 90.0];
/// People leave rivers out. In this share of examples, this share of the basins have none.
const OMIT_CHANCE: f32 = 0.2;
const OMITTED_BASINS: f32 = 0.25;
/// Even in uncut land, a target's own rivers give its form away, as by gathering in a crater. A
/// painting's made-up rivers do not, so this share of such a run's examples get made-up ones.
const MADE_UP_CHANCE: f32 = 0.7;
const MOST_WIDENING: f32 = 4.0;
const SUMMIT_CHANCE: f32 = 0.2;
const RIDGE_CHANCE: f32 = 0.12;

/// Whether rivers have cut valleys in much of a run's land.
///
/// It is one answer for the whole run. A network can tell made-up rivers from true ones, so if only
/// some kinds of land came with them, it would take every painting for one of those kinds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Land {
    Eroded,
    Uncut,
}

pub(super) struct Example {
    pub input: Grid<Cell>,
    /// Heights as a share of the landmass's peak.
    pub target: Grid<f32>,
    /// What the habit learns from.
    pub departure: Option<(Clues, Departure)>,
}

impl Example {
    /// Open sea, which teaches nothing.
    pub fn without_land() -> Self {
        Self {
            input: Grid::filled(CROP, CROP, Cell::default()),
            target: Grid::filled(CROP, CROP, 0.0),
            departure: None,
        }
    }

    /// An example from one of a pair's landmasses, unless it has none that is dry and large enough.
    pub fn new(pair: &Pair, land: Land, random: &mut Random) -> Option<Self> {
        let (landmass, metres) = landmass(pair, random)?;
        let target = metres.normalised();
        let rivers = rivers(&landmass, &target, random);
        let crests = crests(&landmass, &target, random);
        let mut plan = Plan::from_truth(landmass, &target, &rivers, crests, random.word());
        let departure = plan.departure(metres.range()[1]);
        if land == Land::Uncut && random.chance(MADE_UP_CHANCE) {
            plan = plan.with_made_up_rivers(random.word().into());
        }

        // The crop lies around a cell of land, and anywhere among the network's strides.
        let dry: Vec<_> = target.places().filter(|&at| target[at] > 0.0).collect();
        let (x, y) = *dry.get(random.below(dry.len()))?;
        let mut corner = |centre: usize, cells: usize| {
            (centre.saturating_sub(CROP / 2)).min(cells.saturating_sub(CROP) + random.below(4))
        };
        let corner = [corner(x, target.width), corner(y, target.height)];
        Some(Self {
            input: relief::cells_in(&plan, corner, [CROP; 2]),
            target: target.window(corner, [CROP; 2]),
            departure: Some(departure),
        })
    }
}

/// One of a pair's landmasses, with its true heights in metres.
pub(super) fn landmass(pair: &Pair, random: &mut Random) -> Option<(Landmass, Grid<f32>)> {
    // Of a sunken island, only what is still dry has a known height.
    let regions = pair.painting().regions;
    let mut land = regions.zip(&pair.heights, |region, height| {
        f32::from(region == Region::Island && height > 0.0)
    });
    if random.chance(SMOOTH_CHANCE) {
        land = blur(&land, random.range(SMOOTHING));
    }
    let regions = land.map(|share| {
        if share > 0.5 {
            Region::Island
        } else {
            Region::Lagoon
        }
    });
    let ground = HighGround::new(
        Tracer::new(&regions).outline(Region::Island),
        pair.scale.extent,
    );

    let large: Vec<_> = ground
        .parts
        .list
        .iter()
        .filter(|part| part.area >= LEAST_PIXELS)
        .collect();
    let areas: Vec<f32> = large.iter().map(|part| part.area as f32).collect();
    let part = large.get(random.weighted(&areas))?;
    let pixels = pair.heights.side() as f32;
    let finest = MOST_ENLARGEMENT * pixels.min(pair.scale.extent / pair.scale.survey_cell);
    let side = (ground.side_for(part) * random.log_range(ZOOM)).min(finest);
    let landmass = ground.landmass(part, side);

    // The blur removes what the lattice is too coarse for, and with it most of a survey's noise.
    let heights = blur(
        &pair.heights.map(|height| height.max(0.0)),
        TARGET_BLUR * pixels / side,
    );
    let coast = &landmass.coast;
    let target = Grid::from_fn(coast.width, coast.height, |x, y| {
        if coast[(x, y)] >= 0.0 {
            return 0.0;
        }
        let place = landmass.lattice.point(x, y) / ground.pixel() - 0.5;
        // Even a cliff starts from the sea, as all that the network can paint does.
        interpolate(&heights, place, Kernel::Sharp).max(0.01) * ramp(3.0 * coast[(x, y)])
    });
    (landmass.cells() >= 30.0).then_some((landmass, target))
}

/// How much of each cell is one of the target's own rivers, from 0 to 1.
pub(super) fn rivers(landmass: &Landmass, target: &Grid<f32>, random: &mut Random) -> Grid<f32> {
    /// The routing's slope across flats is a millimetre, so it needs heights in metres.
    const PEAK_METRES: f32 = 500.0;
    let drainage = Drainage::route(
        &mut target.map(|height| PEAK_METRES * height),
        random.word(),
    );
    let source = random.log_range(RIVER_SOURCE);
    let omitted = if random.chance(OMIT_CHANCE) {
        OMITTED_BASINS
    } else {
        0.0
    };
    let is_sea = |at: usize| landmass.coast.cells[at] >= 0.0;

    let mut beds = target.map(|_| 0.0);
    for link in &drainage.links {
        if drainage.area.cells[link.from()] >= source {
            let is_mouth = is_sea(link.to());
            beds.cells[link.from()] = if is_mouth {
                f32::from(!random.chance(omitted))
            } else {
                beds.cells[link.to()]
            };
        }
    }
    // Painted and made-up rivers are wider and softer than a line of cells.
    let widening = random.range([0.0, MOST_WIDENING]);
    beds.zip(&blur(&beds, 0.6), |line, soft| {
        line.max(smoothstep(0.2, 1.0, widening * soft))
    })
}

/// Now and then, the target's highest summit or one of its main ridges.
fn crests(landmass: &Landmass, target: &Grid<f32>, random: &mut Random) -> Option<Crests> {
    let summit =
        (0..target.cells.len()).max_by(|&a, &b| target.cells[a].total_cmp(&target.cells[b]))?;
    let mut summits = target.map(|_| 0.0);
    if random.chance(SUMMIT_CHANCE) {
        summits.cells[summit] = 1.0;
    }
    let mut ridges = target.map(|_| 0.0);
    if random.chance(RIDGE_CHANCE) {
        for at in ridge_from(summit, target, random) {
            ridges.cells[at] = target.cells[at];
        }
    }
    Crests::new(landmass, &summits, &ridges)
}

/// The way from some other high place to the summit that stays highest, which is a ridge.
fn ridge_from(summit: usize, heights: &Grid<f32>, random: &mut Random) -> Vec<usize> {
    /// A ridge stays above this share of the peak.
    const LOWEST: f32 = 0.4;
    /// It starts from the highest of this many places.
    const CANDIDATES: usize = 6;

    // Each cell is reached from the highest ground that has been reached so far.
    let mut toward_summit = heights.map(|_| None);
    toward_summit.cells[summit] = Some(summit);
    let mut reached = vec![summit];
    let mut edge = BinaryHeap::from([(heights.cells[summit].to_bits(), summit)]);
    while let Some((_, at)) = edge.pop() {
        for (other, _) in neighbours(at, heights.width) {
            if heights.cells[other] > LOWEST && toward_summit.cells[other].is_none() {
                toward_summit.cells[other] = Some(at);
                reached.push(other);
                edge.push((heights.cells[other].to_bits(), other));
            }
        }
    }

    let surroundings = blur(heights, 4.0);
    let prominence = |at: &usize| heights.cells[*at] - surroundings.cells[*at];
    let candidates = (0..CANDIDATES).map(|_| reached[random.below(reached.len())]);
    let start = candidates.max_by(|a, b| prominence(a).total_cmp(&prominence(b)));
    let next = |&at: &usize| toward_summit.cells[at].filter(|_| at != summit);
    std::iter::successors(start, next).collect()
}
