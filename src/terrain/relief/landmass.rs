//! One connected piece of high ground, on a grid that suits its size.

use crate::base::field::{
    Grid, Mark,
    parts::{Part, Parts},
};
use glam::{IVec2, Vec2};

/// Cells of land for a landmass of 1 km², and the power of the area by which they grow. Valleys
/// lie a fixed number of cells apart, so a larger island has both more of them and wider ones.
const CELLS_AT_ONE_KM2: f32 = 2000.0;
const CELLS_GROWTH: f32 = 0.33;
/// The least and the most cells of land.
const LAND_CELLS: [f32; 2] = [300.0, 11_000.0];
/// The most cells along a landmass, and across the whole frame. They bound the work for long thin
/// land and for specks.
const LONGEST: f32 = 224.0;
const FINEST: f32 = 512.0;
/// Lattices come in this many steps for each doubling.
const STEPS_PER_OCTAVE: f32 = 3.0;
/// A window's corner and size are multiples of this, which is the network's widest stride.
const BLOCK: usize = 16;
/// Cells of sea that a window keeps around its land.
const MARGIN: f32 = 3.0;
/// Land that the frame cuts carries on out of sight for at most this many frame units.
const UNSEEN: f32 = 0.14;
/// Cells over which land rises from nothing at the coast.
const RAMP: f32 = 1.5;

/// Rises from 0 at the coast toward 1 inland, for a signed distance in cells.
pub(crate) fn ramp(distance: f32) -> f32 {
    let inland = (-distance).max(0.0);
    inland / (inland * inland + RAMP * RAMP).sqrt()
}

/// The share of a cell that is land, for a signed distance in cells.
pub(crate) fn land_share(distance: f32) -> f32 {
    (0.5 - distance).clamp(0.0, 1.0)
}

/// A window of the square cells that cover the frame from its north-west corner.
///
/// The cells are fixed to the frame and not to the land, so a change to one coast leaves the noise
/// and the network's strides where they were on the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    /// Cells across the frame.
    pub side: f32,
    /// The window's first column and row, which may lie outside the frame.
    pub corner: IVec2,
}

impl Lattice {
    /// The width of a cell in frame units.
    pub fn cell(&self) -> f32 {
        2.0 / self.side
    }

    /// A cell's centre, in frame units from the frame's north-west corner.
    pub fn point(&self, x: usize, y: usize) -> Vec2 {
        (self.corner.as_vec2() + Vec2::new(x as f32, y as f32) + 0.5) * self.cell()
    }

    /// The inverse of [`Self::point`].
    pub fn place(&self, point: Vec2) -> Vec2 {
        point / self.cell() - 0.5 - self.corner.as_vec2()
    }
}

/// A landmass as the rivers, the river draft and the network see it.
#[derive(Clone)]
pub(crate) struct Landmass {
    pub lattice: Lattice,
    /// Metres from one cell to the next.
    pub cell_metres: f32,
    /// The signed distance to its coast in cells, which is negative on land.
    pub coast: Grid<f32>,
}

impl Landmass {
    /// The area of the land in cells.
    pub fn cells(&self) -> f32 {
        self.coast.cells.iter().copied().map(land_share).sum()
    }

    pub fn square_km(&self) -> f32 {
        self.cells() * (self.cell_metres / 1000.0).powi(2)
    }
}

/// The high ground of a painting, in its connected pieces.
pub(crate) struct HighGround {
    /// The signed distance to the island region's outline, in frame units.
    outline: Grid<f32>,
    pub parts: Parts,
    /// Metres across the frame.
    extent: f32,
}

impl HighGround {
    pub fn new(outline: Grid<f32>, extent: f32) -> Self {
        let parts = Parts::find(&outline.map(|distance| distance < 0.0));
        Self {
            outline,
            parts,
            extent,
        }
    }

    /// The width of a pixel in frame units.
    pub fn pixel(&self) -> f32 {
        2.0 / self.outline.side() as f32
    }

    /// The width and height of the frame in frame units.
    pub fn frame(&self) -> Vec2 {
        Vec2::from(self.outline.size().map(|pixels| pixels as f32)) * self.pixel()
    }

    /// The value at a point of a field on any grid over the frame.
    pub fn sample(&self, field: &Grid<f32>, point: Vec2) -> f32 {
        let cells = Vec2::from(field.size().map(|cells| cells as f32));
        let place = point / self.frame() * cells - 0.5;
        field.sample(place.x, place.y)
    }

    /// The cells across the frame that suit a part's real size.
    pub fn side_for(&self, part: &Part) -> f32 {
        let pixels = self.outline.side() as f32;
        let share_of_frame = part.area as f32 / (pixels * pixels);
        let square_km = share_of_frame * (self.extent / 1000.0).powi(2);
        let cells = CELLS_AT_ONE_KM2 * square_km.powf(CELLS_GROWTH);
        let by_area = (cells.clamp(LAND_CELLS[0], LAND_CELLS[1]) / share_of_frame).sqrt();
        let side = by_area
            .min(LONGEST * pixels / part.length() as f32)
            .min(FINEST);
        ((side.log2() * STEPS_PER_OCTAVE).round() / STEPS_PER_OCTAVE).exp2()
    }

    /// The part that the land at a point belongs to, or 0 well out to sea.
    pub fn owner(&self, point: Vec2) -> u32 {
        let pixel = (point / self.pixel()).as_usizevec2();
        match self.parts.ids.near(pixel.x, pixel.y, 0, 0) {
            // The smooth outline may pass through a pixel of sea.
            0 => self.parts.ids.around(pixel.x, pixel.y).max().unwrap_or(0),
            id => id,
        }
    }

    /// The signed distance from a point to the outline, in frame units. Outside the frame the land
    /// narrows to a coast of its own.
    pub fn distance(&self, point: Vec2) -> f32 {
        let outside = point.distance(point.clamp(Vec2::ZERO, self.frame()));
        let place = point / self.pixel() - 0.5;
        self.outline.sample(place.x, place.y).max(-UNSEEN) + outside
    }

    /// A part on a lattice of `side` cells across the frame.
    pub fn landmass(&self, part: &Part, side: f32) -> Landmass {
        let cell = 2.0 / side;
        let mut corner = IVec2::ZERO;
        let mut size = [0; 2];
        for axis in 0..2 {
            let unseen = |is_cut: bool| if is_cut { UNSEEN } else { 0.0 };
            let end = part.high[axis] + 1;
            let low = part.low[axis] as f32 * self.pixel() - unseen(part.low[axis] == 0);
            let high = end as f32 * self.pixel() + unseen(end == self.outline.size()[axis]);
            let first_block = ((low / cell - MARGIN) / BLOCK as f32).floor();
            let end_block = ((high / cell + MARGIN) / BLOCK as f32).ceil();
            corner[axis] = first_block as i32 * BLOCK as i32;
            size[axis] = (end_block - first_block) as usize * BLOCK;
        }

        let lattice = Lattice { side, corner };
        let coast = Grid::from_fn(size[0], size[1], |x, y| {
            let point = lattice.point(x, y);
            let distance = self.distance(point) / cell;
            let is_inside = (1..size[0] - 1).contains(&x) && (1..size[1] - 1).contains(&y);
            if distance >= 0.5 || (is_inside && self.owner(point) == part.id) {
                distance
            } else {
                // Another landmass is sea to this one.
                distance.abs().max(0.5)
            }
        });
        Landmass {
            lattice,
            cell_metres: self.extent / side,
            coast,
        }
    }
}

/// The cells of a landmass that a mark is drawn on, from 0 to 1, or `None` if there are none.
/// A stroke counts fully however thin it is.
pub(super) fn marked(
    landmass: &Landmass,
    marks: &Grid<Option<Mark>>,
    mark: Mark,
) -> Option<Grid<f32>> {
    /// The share of a stroke's width that makes a cell count fully.
    const ENOUGH: f32 = 0.7;
    let pixel = 2.0 / marks.side() as f32;
    let pixels_per_cell = landmass.lattice.cell() / pixel;
    let taps = (1.5 * pixels_per_cell).ceil() as usize;
    let thinnest = (1.0 / pixels_per_cell).min(1.0);

    let coast = &landmass.coast;
    let shares = Grid::from_fn(coast.width, coast.height, |x, y| {
        if coast[(x, y)] >= 0.0 {
            return 0.0;
        }
        let centre = landmass.lattice.point(x, y) / pixel;
        let is_marked = |&tap: &usize| {
            let offset = (Vec2::new((tap % taps) as f32, (tap / taps) as f32) + 0.5) / taps as f32;
            let place = (centre + (offset - 0.5) * pixels_per_cell).as_usizevec2();
            marks.near(place.x, place.y, 0, 0) == Some(mark)
        };
        let covered = (0..taps * taps).filter(is_marked).count() as f32 / (taps * taps) as f32;
        (covered / (ENOUGH * thinnest)).min(1.0)
    });
    (shares.range()[1] > 0.0).then_some(shares)
}
