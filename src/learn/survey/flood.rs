//! Makes many islands of a few surveys by raising the sea.
//!
//! That is what subsidence does, and it turns any range of hills into islands with real bays.

use crate::base::{
    error::{Result, invalid},
    field::{
        Grid, Region, Terrain,
        distance::signed_distance,
        flow::neighbours,
        parts::Parts,
        resample::{Kernel, interpolate, pool, resample},
        smoothstep,
    },
    random::Random,
};
use crate::learn::dataset::{Pair, PairScale, Split, pair::HEIGHTS};
use crate::terrain::synth::constants::{LAGOON, REACH};
use glam::{Mat2, Vec2};
use std::collections::BinaryHeap;

/// Metres. Surveys in whole metres put the sea at 0, and resampling smears it a little.
const SEA_LEVEL: f32 = 0.5;
/// Metres. On coarser cells a range of hills is a continent, with plains between its mountains.
const COARSEST_CELL: f32 = 260.0;
/// The least survey cells of an island, and the range of the most that one is allowed.
const LEAST_CELLS: usize = 1200;
const MOST_CELLS: [f32; 2] = [5000.0, 40_000.0];
/// Metres. Lower islands show more of a survey's noise than of its relief.
const LEAST_PEAK: f32 = 90.0;
/// The chance that the sea is raised around an island that would fit as it stands, and by how much
/// of the height of the place where it is grown from.
const SINK_CHANCE: f32 = 0.45;
const MOST_SINKING: f32 = 0.4;
/// The range of the most that an island's coast cells, squared, may be over its area. A disc has
/// 16. People seldom paint the spiders that flooding makes of a ridge.
const MOST_RAGGED: [f32; 2] = [120.0, 600.0];
/// The most that an island is stretched along one axis.
const MOST_STRETCH: f32 = 1.3;
/// The share of the frame that an island spans.
const SPAN: f32 = 0.9;
/// A survey is drawn in proportion to this power of its land's cells.
const SIZE_WEIGHT: f32 = 0.33;
/// Surveys that are drawn for one pair, and islands that are tried in each. Without the second,
/// smooth volcanoes would crowd out hill country, where most attempts fail.
const SURVEY_ATTEMPTS: usize = 30;
const ISLAND_ATTEMPTS: usize = 60;

/// A survey on square cells, with sea all around it.
struct Level {
    heights: Grid<f32>,
    cell_metres: f32,
    /// The indices of the cells of land.
    land: Vec<u32>,
}

/// A survey at its own resolution, and at each half of that which still holds a large island.
pub(crate) struct Survey(Vec<Level>);

impl Survey {
    pub fn new(terrain: &Terrain) -> Self {
        let mut cell_metres = terrain.cell[0].max(terrain.cell[1]);
        let size = (terrain.span() / cell_metres)
            .round()
            .max(Vec2::ONE)
            .as_usizevec2();
        let above_sea = terrain.heights.map(|height| height.max(0.0));
        let mut heights = resample(&above_sea, size.to_array(), Kernel::Linear);
        let mut levels = Vec::new();
        loop {
            let is_land = |&at: &u32| heights.cells[at as usize] > SEA_LEVEL;
            let land: Vec<u32> = (0..heights.cells.len() as u32).filter(is_land).collect();
            let is_last =
                land.len() as f32 <= MOST_CELLS[1] / 2.0 || 2.0 * cell_metres > COARSEST_CELL;
            let coarser = pool(&heights, 2);
            levels.push(Level {
                heights,
                cell_metres,
                land,
            });
            if is_last {
                return Self(levels);
            }
            heights = coarser;
            cell_metres *= 2.0;
        }
    }

    fn weight(&self) -> f32 {
        match self.0[0].land.len() {
            ..LEAST_CELLS => 0.0,
            cells => (cells as f32).powf(SIZE_WEIGHT),
        }
    }

    /// Whether it has enough land for an island.
    pub fn is_usable(&self) -> bool {
        self.weight() > 0.0
    }
}

/// Metres above its own sea, on a window that has sea all around.
struct Island {
    heights: Grid<f32>,
    cell_metres: f32,
}

impl Level {
    /// An island around a high place, unless the one that was tried is unfit.
    fn island(&self, random: &mut Random) -> Option<Island> {
        let cells = &self.heights.cells;
        let places = [(); 3].map(|()| self.land.get(random.below(self.land.len())));
        let start = places
            .into_iter()
            .flatten()
            .map(|&at| at as usize)
            .max_by(|&a, &b| cells[a].total_cmp(&cells[b]))?;
        let sinking = if random.chance(SINK_CHANCE) {
            random.range([0.0, MOST_SINKING])
        } else {
            0.0
        };
        let lowest_sea = SEA_LEVEL.max(sinking * cells[start]);
        let (members, sea) = self.grow(start, lowest_sea, random.log_range(MOST_CELLS) as usize);

        let peak = members
            .iter()
            .map(|&at| cells[at] - sea)
            .fold(0.0, f32::max);
        if members.len() < LEAST_CELLS || peak < LEAST_PEAK {
            return None;
        }
        let width = self.heights.width;
        let is_coast = |&&at: &&usize| {
            neighbours(at, width)
                .iter()
                .any(|&(other, _)| cells[other] <= sea)
        };
        let raggedness =
            members.iter().filter(is_coast).count().pow(2) as f32 / members.len() as f32;
        (raggedness < random.log_range(MOST_RAGGED)).then(|| self.cut_out(&members, sea))
    }

    /// Lowers the sea around a cell for as long as its island stands clear of the survey's edge and
    /// has at most `most_cells`. Returns the island's cells and the level of its sea.
    fn grow(&self, start: usize, lowest_sea: f32, most_cells: usize) -> (Vec<usize>, f32) {
        let heights = &self.heights;
        let mut is_seen = vec![false; heights.cells.len()];
        is_seen[start] = true;
        // The bits of a positive float sort as the float does.
        let mut shore = BinaryHeap::from([(heights.cells[start].to_bits(), start)]);
        let mut members = Vec::new();
        let mut island_cells = 0;
        let mut sea = f32::MAX;
        while let Some((_, at)) = shore.pop() {
            // All the land that this cell would join is higher than it, and makes a whole island.
            if heights.cells[at] < sea {
                sea = heights.cells[at];
                island_cells = members.len();
            }
            let is_on_edge = heights.is_on_edge(at % heights.width, at / heights.width);
            if sea <= lowest_sea || is_on_edge || members.len() >= most_cells {
                break;
            }
            members.push(at);
            for (other, _) in neighbours(at, heights.width) {
                if !std::mem::replace(&mut is_seen[other], true) {
                    shore.push((heights.cells[other].to_bits(), other));
                }
            }
        }
        members.truncate(island_cells);
        (members, sea.max(lowest_sea))
    }

    fn cut_out(&self, members: &[usize], sea: f32) -> Island {
        const MARGIN: usize = 3;
        let width = self.heights.width;
        let place = |at: usize| glam::USizeVec2::new(at % width, at / width);
        let low = members
            .iter()
            .fold(glam::USizeVec2::MAX, |low, &at| low.min(place(at)));
        let high = members.iter().fold(low, |high, &at| high.max(place(at)));
        let size = high - low + 1 + 2 * MARGIN;

        // The ground just under the sea is kept, since it places the coast between two cells.
        let mut heights = Grid::filled(size.x, size.y, -1.0);
        for &member in members {
            for (at, _) in neighbours(member, width) {
                let cell = place(at) + MARGIN - low;
                heights[(cell.x, cell.y)] = self.heights.cells[at] - sea;
            }
        }
        Island {
            heights,
            cell_metres: self.cell_metres,
        }
    }
}

impl Island {
    /// The island turned, mirrored and stretched, in a lagoon of `size` x `size` pixels.
    fn pair(&self, size: usize, height_scale: f32, random: &mut Random) -> Pair {
        let stretch = random.log_range([1.0, MOST_STRETCH]).sqrt();
        let mirror = if random.chance(0.5) { -1.0 } else { 1.0 };
        let to_frame = Mat2::from_angle(random.angle())
            * Mat2::from_diagonal(Vec2::new(mirror * stretch, 1.0 / stretch))
            * Mat2::from_angle(random.angle());

        let land = self.heights.places().filter(|&at| self.heights[at] > 0.0);
        let points: Vec<Vec2> = land
            .map(|(x, y)| to_frame * Vec2::new(x as f32, y as f32))
            .collect();
        let low = points.iter().copied().fold(Vec2::MAX, Vec2::min);
        let high = points.iter().copied().fold(Vec2::MIN, Vec2::max);
        let cells_across = (high - low).max_element() / SPAN;
        let to_survey = to_frame.inverse();
        let ground = Grid::from_fn(size, size, |x, y| {
            let from_middle = (Vec2::new(x as f32, y as f32) + 0.5) / size as f32 - 0.5;
            let place = to_survey * (low.midpoint(high) + from_middle * cells_across);
            // The sharper kernel rings beside a cliff, which would leave a fringe of islets.
            let plain = self.heights.sample(place.x, place.y);
            if plain > 0.0 {
                interpolate(&self.heights, place, Kernel::Sharp).max(0.5 * plain)
            } else {
                plain
            }
        });

        // A hollow that lies below the new sea but is cut off from it stays land.
        let water = Parts::find(&ground.map(|height| height <= 0.0));
        let is_land = water.ids.map(|id| id != water.ids[(0, 0)]);
        let reach = REACH * size as f32 / 2.0;
        let offshore = signed_distance(&is_land, reach);
        let scale = height_scale.min(HEIGHTS[1] / ground.range()[1].max(1.0));
        let heights = ground.zip(&offshore, |height, pixels| {
            if pixels < 0.0 {
                (height * scale).max(SEA_LEVEL)
            } else {
                LAGOON * smoothstep(-1.0, reach, pixels)
            }
        });
        let region = |is_land| {
            if is_land {
                Region::Island
            } else {
                Region::Lagoon
            }
        };
        Pair {
            label: is_land.map(|is_land| region(is_land).colour(0.0)),
            heights,
            scale: PairScale {
                extent: cells_across * self.cell_metres,
                survey_cell: self.cell_metres,
                is_unsounded: true,
            },
        }
    }
}

/// Floods surveys into pairs. No survey serves both splits.
pub(crate) struct Flooder {
    pub training: Vec<Survey>,
    pub validation: Vec<Survey>,
    /// Multiplies the heights of land.
    pub height_scale: f32,
    /// Pixels along a pair's side.
    pub size: usize,
    pub seed: u64,
}

impl Flooder {
    pub fn pair(&self, split: Split, index: u64) -> Result<Pair> {
        let (surveys, purpose) = match split {
            Split::Training => (&self.training, "training"),
            Split::Validation => (&self.validation, "validation"),
        };
        let weights: Vec<f32> = surveys.iter().map(Survey::weight).collect();
        let random = &mut Random::new(self.seed, "flood", index);
        for _ in 0..SURVEY_ATTEMPTS {
            let Some(Survey(levels)) = surveys.get(random.weighted(&weights)) else {
                break;
            };
            let attempt = |_| levels[random.below(levels.len())].island(random);
            if let Some(island) = (0..ISLAND_ATTEMPTS).find_map(attempt) {
                return Ok(island.pair(self.size, self.height_scale, random));
            }
        }
        Err(invalid!(
            "no island for {purpose} was found; a survey needs hills of {LEAST_CELLS} cells that \
             stand {LEAST_PEAK} m above their surroundings, clear of its edges"
        ))
    }
}

/// Sinks the land of `held_out` wherever it lies in `survey`, and returns how many cells that took.
/// Both need a georeference in the same coordinates.
pub(crate) fn cut_away(survey: &mut Terrain, held_out: &Terrain) -> usize {
    let Some((ours, theirs)) = survey
        .georeference
        .as_ref()
        .zip(held_out.georeference.as_ref())
    else {
        return 0;
    };
    if !ours.shares_coordinates(theirs) {
        return 0;
    }
    let mut count = 0;
    for (x, y) in survey.heights.places() {
        let coordinates = ours.coordinates(survey.heights.size(), x, y);
        let Some((column, row)) = theirs.cell_at(held_out.heights.size(), coordinates) else {
            continue;
        };
        let is_held_out = held_out
            .heights
            .around(column, row)
            .any(|height| height > SEA_LEVEL);
        if is_held_out && survey.heights[(x, y)] > 0.0 {
            survey.heights[(x, y)] = 0.0;
            count += 1;
        }
    }
    count
}
