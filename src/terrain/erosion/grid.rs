//! The erosion of land that is given on a grid, as a painting's and a sketch's are.

use super::{
    cpu,
    law::{Bedrock, ROUNDS, Rivers, Rock, STEEPEST},
    points::{LONGEST_LINK, SIDE, TABLE, TILE_SIDE, TILES, to_grid},
};
use crate::base::field::{Grid, smoothstep, streams::distance_to_segment};
use glam::{USizeVec2, Vec2};
use rayon::prelude::*;
use std::f32::consts::SQRT_2;

/// Land of any height is scaled to this peak, which suits the erosion's whole numbers.
const PEAK_POINTS: f32 = 48.0;
/// Land nearer than this to the square's edge cannot be eroded, as the outermost points are sea.
const RIM_POINTS: f32 = 2.0 * LONGEST_LINK;
/// Gullies are cut in squares that lie a whole number of tiles apart, and give way to each other
/// across a seam. In these rounds, hardly anything reaches a seam from its square's rim.
const STRIDE_CELLS: f32 = (SIDE - TILE_SIDE) as f32;
const SEAM_CELLS: f32 = 8.0;
const GULLY_ROUNDS: usize = 40;

/// Where the square of points lies on a grid.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    /// The place of its north-west corner, with the cells' centres at whole numbers.
    corner: Vec2,
    /// Cells from one point to the next.
    spacing: f32,
}

impl Placement {
    /// The finest placement that holds all the land, with at most one point for each cell.
    ///
    /// Valleys follow the points. So their pattern always starts at the place `origin`, and a change
    /// to one coast leaves the points, and with them the valleys, where they were on the other.
    pub fn around(ceilings: &Grid<f32>, origin: Vec2) -> Self {
        let mut low = Vec2::from(ceilings.size().map(|cells| cells as f32));
        let mut high = Vec2::ZERO;
        for (x, y) in ceilings.places().filter(|&at| ceilings[at] > 0.0) {
            low = low.min(Vec2::new(x as f32, y as f32));
            high = high.max(Vec2::new(x as f32, y as f32));
        }

        let mut spacing = 1.0;
        loop {
            let rim = RIM_POINTS * spacing;
            let tile = TILE_SIDE as f32 * spacing;
            let corner = origin + tile * ((low - rim - origin) / tile).floor();
            if (high + rim - corner).max_element() <= SIDE as f32 * spacing {
                return Self { corner, spacing };
            }
            spacing *= SQRT_2;
        }
    }

    /// From points east and south of the corner to a place on the grid.
    fn on_grid(self, points: Vec2) -> Vec2 {
        self.corner + self.spacing * points
    }
}

/// Land that is to be eroded.
#[derive(Clone, Copy)]
pub(crate) struct Ground<'a> {
    /// Heights in any unit, which are 0 in the sea.
    pub ceilings: &'a Grid<f32>,
    /// The most that the rock rises from one cell to the next, in that unit.
    pub hardness: &'a Grid<f32>,
    /// Its areas are cells.
    pub rivers: Rivers,
}

impl Ground<'_> {
    /// Cuts valleys from the coast to the summits.
    pub fn erode(self, placement: Placement) -> Eroded {
        self.erode_for(ROUNDS, placement)
    }

    /// The same in another number of rounds.
    pub fn erode_for(self, rounds: usize, placement: Placement) -> Eroded {
        self.erode_square(placement, rounds, self.ceilings.range()[1])
    }

    /// The share of each cell's height that is left after a few rounds, on a grid of any size.
    ///
    /// So few rounds cut only gullies, which depend on nothing far away. The grid is therefore
    /// eroded in overlapping squares, which have the same points where they overlap.
    pub fn gully(self) -> Grid<f32> {
        let count = |cells: usize| ((cells as f32 + SEAM_CELLS) / STRIDE_CELLS).ceil() as usize;
        let [columns, rows] = self.ceilings.size().map(count);
        let peak = self.ceilings.range()[1];
        let squares = (0..columns * rows).into_par_iter();
        let cuts: Vec<_> = squares
            .filter_map(|nth| self.cut_in(USizeVec2::new(nth % columns, nth / columns), peak))
            .collect();

        let mut shares = self.ceilings.map(|_| 1.0);
        for (first, cut) in cuts {
            for (x, y) in cut.places() {
                shares[(first.x + x, first.y + y)] -= cut[(x, y)];
            }
        }
        shares
    }

    /// The first cell of a square that has land, and the share that its gullies take from each cell.
    /// That fades out across the seams.
    fn cut_in(self, square: USizeVec2, peak: f32) -> Option<(USizeVec2, Grid<f32>)> {
        const REACH_CELLS: f32 = (STRIDE_CELLS + SEAM_CELLS) / 2.0;

        let middle = STRIDE_CELLS * (square.as_vec2() + 0.5) - SEAM_CELLS / 2.0;
        let first = (middle - REACH_CELLS).as_usizevec2();
        let end = (middle + REACH_CELLS).as_usizevec2();
        let size = end.min(self.ceilings.size().into()).saturating_sub(first);
        let own = self.ceilings.window(first.into(), size.into());
        if !own.cells.iter().any(|&ceiling| ceiling > 0.0) {
            return None;
        }

        let placement = Placement {
            corner: middle - SIDE as f32 / 2.0,
            spacing: 1.0,
        };
        let eroded = self.erode_square(placement, GULLY_ROUNDS, peak);
        let left = eroded.shares_in(first.into(), size.into());
        let cut = Grid::from_fn(size.x, size.y, |x, y| {
            let offset = (first + USizeVec2::new(x, y)).as_vec2() - middle;
            let inside = ((REACH_CELLS - offset.abs()) / SEAM_CELLS).min(Vec2::ONE);
            (1.0 - left[(x, y)]) * inside.element_product()
        });
        Some((first, cut))
    }

    fn erode_square(self, placement: Placement, rounds: usize, peak: f32) -> Eroded {
        let cells_per_point = placement.spacing * placement.spacing;
        let rivers = Rivers {
            stream_head: self.rivers.stream_head / cells_per_point,
            flood_plain: self.rivers.flood_plain / cells_per_point,
            ..self.rivers
        };
        let scale = PEAK_POINTS / peak.max(1e-6);
        let size = Vec2::from(self.ceilings.size().map(|cells| cells as f32));
        let half = SIDE as f32 / 2.0;
        let bedrock = Bedrock::new(rivers, |place| {
            let at = placement.on_grid(half * (place + 1.0));
            let mut rock = Rock {
                ceiling: scale * self.ceilings.sample(at.x, at.y),
                hardness: STEEPEST,
            };
            // Where the grid or the square cuts the land, no river must take that for a coast.
            let is_in_grid = at.min_element() >= -0.5 && (size - at).min_element() >= 0.5;
            if rock.ceiling > 0.0
                && is_in_grid
                && half * place.abs().max_element() < half - RIM_POINTS
            {
                rock.hardness = scale * placement.spacing * self.hardness.sample(at.x, at.y);
            }
            rock
        });

        Eroded {
            size: self.ceilings.size(),
            placement,
            before: bedrock.heights(),
            after: cpu::run(&bedrock, rounds).heights_in_cells(),
        }
    }
}

pub(crate) struct Eroded {
    size: [usize; 2],
    placement: Placement,
    /// For each point.
    before: Vec<f32>,
    after: Vec<f32>,
}

impl Eroded {
    /// The share of each cell's height that is left. Unlike heights, this keeps the grid's own coast
    /// and all that is finer than the points.
    pub fn shares(&self) -> Grid<f32> {
        self.shares_in([0; 2], self.size)
    }

    fn shares_in(&self, [left, top]: [usize; 2], [width, height]: [usize; 2]) -> Grid<f32> {
        let [before, after] = [&self.before, &self.after].map(|heights| to_grid(heights));
        let Placement { corner, spacing } = self.placement;
        let enlargement = before.side() as f32 / SIDE as f32 / spacing;
        Grid::from_fn(width, height, |x, y| {
            let cell = Vec2::new((left + x) as f32, (top + y) as f32);
            let at = (cell - corner) * enlargement - 0.5;
            let [before, after] = [&before, &after].map(|grid| grid.sample(at.x, at.y));
            if before > 0.0 { after / before } else { 1.0 }
        })
    }

    /// The cells that drain through each cell of a stream that drains at least `least_cells`, and 0
    /// beside the streams.
    pub fn streams(&self, least_cells: f32) -> Grid<f32> {
        /// Cells from the middle of a stream to its bank.
        const HALF_WIDTH: f32 = 1.1;

        let mut streams = Grid::filled(self.size[0], self.size[1], 0.0);
        let last = Vec2::from(self.size.map(|cells| cells as f32 - 1.0));
        for Reach { ends, points } in self.reaches() {
            let cells = points * self.placement.spacing * self.placement.spacing;
            if cells < least_cells {
                continue;
            }
            let [from, to] = ends.map(|point| self.placement.on_grid(TABLE.places[point]));
            let low = (from.min(to) - HALF_WIDTH).ceil().as_usizevec2();
            let high = (from.max(to) + HALF_WIDTH).min(last).as_usizevec2();
            for y in low.y..=high.y {
                for x in low.x..=high.x {
                    let aside = distance_to_segment(Vec2::new(x as f32, y as f32), from, to);
                    let here = cells * smoothstep(HALF_WIDTH, 0.3, aside);
                    streams[(x, y)] = here.max(streams[(x, y)]);
                }
            }
        }
        streams
    }

    /// The way down from each point. The erosion's own water is not used, since it moves one point
    /// a round, and so has gaps below each stream that has just changed its bed.
    fn reaches(&self) -> Vec<Reach> {
        let heights = &self.after;
        let mut land: Vec<usize> = (0..heights.len()).filter(|&at| heights[at] > 0.0).collect();
        land.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));

        let mut drained = vec![1.0; heights.len()];
        let mut reaches = Vec::new();
        for from in land {
            let ways = TABLE.links[from / TILES].map(|link| {
                let to = from.wrapping_add_signed(link.offset as isize);
                (to, (heights[from] - heights[to]) * link.nearness as f32)
            });
            let downhill = ways.into_iter().filter(|&(_, slope)| slope > 0.0);
            if let Some((to, _)) = downhill.max_by(|a, b| a.1.total_cmp(&b.1)) {
                drained[to] += drained[from];
                reaches.push(Reach {
                    ends: [from, to],
                    points: drained[from],
                });
            }
        }
        reaches
    }
}

/// A stream from one point to the next, and the points that drain through it.
struct Reach {
    ends: [usize; 2],
    points: f32,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::property_config;
    use proptest::prelude::*;

    const RIVERS: Rivers = Rivers {
        stream_head: 8.0,
        concavity: 0.5,
        flood_plain: Rivers::NO_FLOOD_PLAIN,
        rate: 0.3,
    };

    /// A cone with a slope of 1.
    fn cone(size: [usize; 2], centre: Vec2, radius: f32) -> Grid<f32> {
        Grid::from_fn(size[0], size[1], |x, y| {
            (radius - centre.distance(Vec2::new(x as f32, y as f32))).max(0.0)
        })
    }

    fn eroded(ceilings: &Grid<f32>, origin: Vec2) -> Eroded {
        let placement = Placement::around(ceilings, origin);
        let ground = Ground {
            ceilings,
            hardness: &ceilings.map(|_| 1.0),
            rivers: RIVERS,
        };
        ground.erode(placement)
    }

    #[test]
    fn a_wider_window_on_the_same_land_has_the_same_streams() {
        let narrow = eroded(&cone([64, 64], Vec2::splat(32.0), 28.0), Vec2::ZERO);
        let shift = Vec2::new(48.0, 0.0);
        let wide = eroded(&cone([128, 64], shift + 32.0, 28.0), shift);

        let is_river = |streams: Grid<f32>| streams.map(|cells| cells > 25.0);
        let narrow = is_river(narrow.streams(20.0));
        assert!(narrow.cells.iter().filter(|&&is_river| is_river).count() > 200);
        assert!(narrow == is_river(wide.streams(20.0).window([48, 0], [64, 64])));
    }

    #[test]
    fn no_valley_opens_where_the_grid_cuts_the_land() {
        let left_of_summit = |summit: (usize, usize)| {
            let centre = Vec2::new(summit.0 as f32, summit.1 as f32);
            eroded(&cone([64, 64], centre, 30.0), Vec2::ZERO).shares()[summit]
        };
        let [cut, whole] = [(0, 32), (32, 32)].map(left_of_summit);
        assert!(
            cut > 0.7 * whole,
            "{cut} of the cut one, and {whole} of the whole"
        );
    }

    #[test]
    fn gullies_are_as_deep_on_the_seams_of_their_squares_as_between_them() {
        let ceilings = cone([400, 400], Vec2::splat(200.0), 190.0);
        let ground = Ground {
            ceilings: &ceilings,
            hardness: &ceilings.map(|_| 1.4),
            rivers: RIVERS,
        };
        let cuts = ground
            .gully()
            .zip(&ceilings, |left, height| (1.0 - left) * height);
        let mean_cut = |columns: std::ops::Range<usize>| {
            let cells = columns.flat_map(|x| (100..300).map(move |y| (x, y)));
            cells.map(|at| cuts[at]).sum::<f32>()
        };
        let ratio = mean_cut(86..98) / mean_cut(302..314);
        assert!((0.75..1.33).contains(&ratio), "{ratio}");
    }

    proptest! {
        #![proptest_config(property_config(12))]
        #[test]
        fn land_of_any_size_and_place_is_only_ever_lowered(
            size in [1..300usize, 1..300usize],
            centre in [-20f32..300.0, -20f32..300.0],
            radius in 0f32..300.0,
            origin in [-500f32..500.0, -500f32..500.0],
        ) {
            let eroded = eroded(&cone(size, centre.into(), radius), origin.into());
            let [least, most] = eroded.shares().range();
            prop_assert!(least >= -1e-3 && most <= 1.001, "{least} to {most}");
            prop_assert!(eroded.streams(5.0).is_finite());
        }
    }
}
