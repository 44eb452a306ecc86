//! Heights with their scale and place.

use super::{
    BEACH_HEIGHT, DEFAULT_SWELL, Grid, Region, Substrate, View,
    landmarks::Landmarks,
    noise::hash,
    resample::{Kernel, Rows},
};
use crate::base::{
    error::Result,
    notes::{Note, Notes},
};
use glam::{Vec2, Vec3};
use std::{fmt, panic::RefUnwindSafe, sync::Arc};

/// A height field in metres above sea level.
#[derive(Clone, Debug, PartialEq)]
pub struct Terrain {
    pub(crate) heights: Grid<f32>,
    /// The region of each cell, where the terrain came from a sketch, a painting or `reef`.
    pub(crate) regions: Option<Grid<Region>>,
    /// Metres from one cell to the next, eastward and southward.
    pub(crate) cell: [f32; 2],
    pub(crate) georeference: Option<Georeference>,
    /// From 0 to 1, for land that has its main valleys already. The detail stage keeps them.
    pub(crate) age: Option<f32>,
    /// The bearing that the swell comes from, in degrees.
    pub(crate) swell: f32,
    /// What each cell is made of, once the detail stage has decided that.
    pub(crate) substrate: Option<Grid<Substrate>>,
    pub(crate) landmarks: Arc<Landmarks>,
    /// Only a window has these.
    pub(crate) surroundings: Option<Surroundings>,
    pub(crate) provenance: Provenance,
}

/// What a window cannot tell from its own cells.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surroundings {
    /// Metres east and south from the frame's middle to the window's.
    pub middle_m: Vec2,
    /// The factor by which the window has been widened since, to suit an engine.
    pub stretch: f32,
    /// How much of the swell arrives, on any grid over the window.
    pub exposure: Grid<f32>,
}

/// How a terrain came about. Two terrains of the same ground are equal, whatever this says.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    pub notes: Notes,
    /// The weights and the settings, for its sidecar.
    pub origin: serde_json::Map<String, serde_json::Value>,
    pub remake: Option<Remake>,
    /// Only a window has this.
    pub whole: Option<Whole>,
    /// Whether its substrate was read from masks, in which steep ground is bare already.
    pub is_cover_from_masks: bool,
}

impl PartialEq for Provenance {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Makes a terrain for an engine again, at the size that suits some number of tiles.
#[derive(Clone)]
pub(crate) struct Remake(pub Arc<ForTiles>);

type ForTiles = dyn Fn(Option<usize>) -> Result<Terrain> + Send + Sync + RefUnwindSafe;

impl fmt::Debug for Remake {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Remake")
    }
}

/// Makes the island that a window is a part of. That takes a while, and few windows need it.
#[derive(Clone)]
pub(crate) struct Whole(pub Arc<DrawWhole>);

type DrawWhole = dyn Fn() -> Option<Arc<Terrain>> + Send + Sync + RefUnwindSafe;

impl fmt::Debug for Whole {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Whole")
    }
}

/// Where a survey lies on Earth, in the terms of GeoTIFF.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Georeference {
    /// Map coordinates of the north-west corner of the north-west cell.
    pub corner: [f64; 2],
    /// Width and height of the whole grid in map units.
    pub span: [f64; 2],
    /// The GeoKey directory and its two parameter tags, which name the coordinate system.
    pub keys: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: String,
}

impl Terrain {
    /// A terrain whose longer side spans `extent` metres.
    pub(crate) fn new(heights: Grid<f32>, regions: Option<Grid<Region>>, extent: f32) -> Self {
        let cell = extent / heights.side() as f32;
        Self {
            regions,
            ..Self::from_cells(heights, [cell; 2])
        }
    }

    /// Heights alone, on cells that are so many metres apart eastward and southward.
    pub(crate) fn from_cells(heights: Grid<f32>, cell: [f32; 2]) -> Self {
        Self {
            heights,
            regions: None,
            cell,
            georeference: None,
            age: None,
            swell: DEFAULT_SWELL,
            substrate: None,
            landmarks: Arc::default(),
            surroundings: None,
            provenance: Provenance::default(),
        }
    }

    /// Metres above sea level.
    pub fn heights(&self) -> &Grid<f32> {
        &self.heights
    }

    /// The region of each cell, unless the terrain was read from a height file.
    pub fn regions(&self) -> Option<&Grid<Region>> {
        self.regions.as_ref()
    }

    /// Metres from one cell to the next, eastward and southward.
    pub fn cell_size(&self) -> [f32; 2] {
        self.cell
    }

    /// What was decided or looked wrong when this terrain was made or read. Show it to the user.
    pub fn notes(&self) -> &[Note] {
        &self.provenance.notes.lines
    }

    /// A number that tells these heights from others.
    pub(crate) fn checksum(&self) -> u32 {
        let heights = self.heights.cells.iter();
        heights.fold(0, |sum, height| hash(height.to_bits() as i32, 0, sum))
    }

    /// Metres from west to east and from north to south.
    pub(crate) fn span(&self) -> Vec2 {
        Vec2::new(
            self.cell[0] * self.heights.width as f32,
            self.cell[1] * self.heights.height as f32,
        )
    }

    /// Metres east and south of the terrain's middle, of a place given in cells.
    pub(crate) fn position(&self, x: f32, y: f32) -> Vec2 {
        (Vec2::new(x, y) + 0.5) * Vec2::from(self.cell) - self.span() / 2.0
    }

    /// Cells east and south of the north-west corner, of a place given as by [`Self::position`].
    #[inline]
    pub(crate) fn cells_from_corner(&self, place: Vec2) -> Vec2 {
        (place + self.span() / 2.0) / Vec2::from(self.cell)
    }

    /// The whole island, if this is a window of one.
    pub(crate) fn whole(&self) -> Option<Arc<Self>> {
        (self.provenance.whole.as_ref()?.0)()
    }

    /// The place in the whole island's frame that a place of this terrain shows.
    #[inline]
    pub(crate) fn in_frame(&self, place: Vec2) -> Vec2 {
        match &self.surroundings {
            Some(window) => window.middle_m + place / window.stretch,
            None => place,
        }
    }

    /// The inverse of [`Self::in_frame`].
    #[inline]
    pub(crate) fn in_own_frame(&self, point: Vec2) -> Vec2 {
        match &self.surroundings {
            Some(window) => (point - window.middle_m) * window.stretch,
            None => point,
        }
    }

    /// Whether a place lies between the centres of its outermost cells, where its mesh is.
    #[inline]
    pub(crate) fn contains(&self, place: Vec2) -> bool {
        place.abs().cmple(-self.position(0.0, 0.0)).all()
    }

    /// The point on the ground at a place, with x east, y up and z south.
    pub(crate) fn ground_at(&self, place: Vec2) -> Vec3 {
        Vec3::new(place.x, self.height_at(place), place.y)
    }

    /// The height at a place given as by [`Self::position`], between cells by bilinear
    /// interpolation.
    #[inline]
    pub(crate) fn height_at(&self, place: Vec2) -> f32 {
        let at = self.cells_from_corner(place) - 0.5;
        self.heights.sample(at.x, at.y)
    }

    /// Rise over run toward the east and the south.
    pub(crate) fn slope(&self, x: usize, y: usize) -> Vec2 {
        self.heights.gradient(x, y) / Vec2::from(self.cell)
    }

    /// The unit normal, with x east, y up and z south.
    pub(crate) fn normal(&self, x: usize, y: usize) -> Vec3 {
        let slope = self.slope(x, y);
        Vec3::new(-slope.x, 1.0, -slope.y).normalize()
    }

    /// The same heights on cells that are wider by a factor.
    pub(crate) fn stretched(mut self, factor: f32) -> Self {
        if let Some(window) = &mut self.surroundings {
            window.stretch *= factor;
        }
        Self {
            cell: self.cell.map(|metres| metres * factor),
            landmarks: self.landmarks.moved(Vec2::ZERO, factor).into(),
            ..self
        }
    }

    /// The same ground on the cells of a view, or of a whole size.
    pub(crate) fn resized(&self, view: impl Into<View>) -> Self {
        self.viewed(self.heights.size().into(), view.into())
    }

    /// The same, where this terrain holds only the cells of `source`.
    pub(crate) fn viewed(&self, source: View, view: View) -> Self {
        let heights = Rows::of_part(&self.heights, source, view, Kernel::Sharp).whole();
        let growth = (source.across / view.across).as_vec2();
        Self {
            heights: heights.into_owned(),
            regions: (self.regions.as_ref()).map(|all| all.nearest_of_part(source, view)),
            cell: (Vec2::from(self.cell) * growth).into(),
            georeference: (self.georeference.as_ref()).map(|place| place.viewed(source, view)),
            age: self.age,
            swell: self.swell,
            substrate: (self.substrate.as_ref()).map(|all| all.resampled(source, view)),
            landmarks: self.landmarks.clone(),
            surroundings: self.surroundings.clone(),
            provenance: self.provenance.clone(),
        }
    }
}

impl Georeference {
    /// The place of a view, where this is that of `source`.
    fn viewed(&self, source: View, view: View) -> Self {
        if source.is_whole() && view.is_whole() {
            return self.clone();
        }
        let mut place = self.clone();
        // Map coordinates grow to the east and to the north.
        for (axis, direction) in [1.0, -1.0].into_iter().enumerate() {
            let growth = source.across[axis] / view.across[axis];
            let cell = self.span[axis] / source.size[axis] as f64;
            let skipped = view.corner[axis] * growth - source.corner[axis];
            place.corner[axis] += direction * skipped * cell;
            place.span[axis] = view.size[axis] as f64 * growth * cell;
        }
        place
    }
}

/// Scales high ground so that its highest point is some peak, and spares the beach: the curve
/// leaves sea level with a slope of 1.
#[derive(Clone, Copy)]
pub(crate) struct PeakScale {
    knee: f32,
    factor: f32,
}

impl PeakScale {
    /// There is none without land.
    pub fn new(highest: f32, peak: f32) -> Option<Self> {
        // The curve is h (knee + factor h) / (knee + h), and this factor takes `highest` to `peak`.
        let knee = (peak / 2.0).min(BEACH_HEIGHT);
        let factor = (peak * (knee + highest) / highest - knee) / highest;
        (highest > 0.0).then_some(Self { knee, factor })
    }

    /// What a height above the sea becomes.
    #[inline]
    pub fn at(self, height: f32) -> f32 {
        height * ((self.knee + self.factor * height) / (self.knee + height))
    }

    pub fn apply(self, heights: &mut Grid<f32>) {
        heights.par_rows(|_, row| {
            for height in row.iter_mut().filter(|height| **height > 0.0) {
                *height = self.at(*height);
            }
        });
    }
}
