//! Where the cells of a grid lie, and how large they are on the ground.

use super::{
    keys::{GEOGRAPHIC, LINEAR_UNIT, MODEL_TYPE, PIXEL_IS_AREA, RASTER_TYPE},
    units::METRE_CODE,
};
use crate::base::{
    error::{Result, require},
    field::{Georeference, Terrain},
};

/// A map whose cells are smaller than this, and that has no system, is in degrees.
const LARGEST_DEGREES: f64 = 0.02;

/// Metres in a degree of longitude and of latitude, on the WGS 84 ellipsoid.
fn metres_per_degree(latitude: f64) -> [f64; 2] {
    let radians = latitude.to_radians();
    [
        111_320.0 * radians.cos(),
        111_133.0 - 560.0 * (2.0 * radians).cos(),
    ]
}

impl Georeference {
    /// A grid of `size` cells with no coordinate system. `cell` is a step east and a step south.
    pub(in crate::formats) fn new(corner: [f64; 2], cell: [f64; 2], size: [usize; 2]) -> Self {
        Self {
            corner,
            span: [0, 1].map(|axis| cell[axis] * size[axis] as f64),
            keys: Vec::new(),
            doubles: Vec::new(),
            text: String::new(),
        }
    }

    /// The place that six numbers give, in the order of GDAL's geotransform.
    pub(in crate::formats) fn from_transform(
        transform: [f64; 6],
        size: [usize; 2],
    ) -> Result<Self> {
        let [west, across, shear, north, tilt, up] = transform;
        require!(
            shear == 0.0 && tilt == 0.0,
            "its grid is rotated; make it north-up with `gdalwarp -dstnodata -9999 IN OUT.tif`"
        );
        Ok(Self::new([west, north], [across, -up], size))
    }

    /// Local coordinates in metres, with the origin in the middle of the terrain, or of a window's
    /// frame.
    pub(crate) fn local(terrain: &Terrain) -> Self {
        let span = terrain.span().as_dvec2();
        let surroundings = terrain.surroundings.as_ref();
        let middle = surroundings.map(|frame| frame.middle_m.as_dvec2());
        let corner = middle.unwrap_or_default() - span / 2.0;
        let mut place = Self::new([corner.x, -corner.y], span.into(), [1, 1]);
        place.set_key(RASTER_TYPE, PIXEL_IS_AREA);
        place.set_key(LINEAR_UNIT, METRE_CODE);
        place
    }

    /// The georeference of `size` cells from `corner` on, of a grid of `whole` cells.
    pub(crate) fn part(&self, whole: [usize; 2], corner: [f64; 2], size: [usize; 2]) -> Self {
        let cell = [0, 1].map(|axis| self.span[axis] / whole[axis] as f64);
        let corner = [
            self.corner[0] + corner[0] * cell[0],
            self.corner[1] - corner[1] * cell[1],
        ];
        Self {
            corner,
            span: [0, 1].map(|axis| cell[axis] * size[axis] as f64),
            ..self.clone()
        }
    }

    /// Whether two places can be compared. Degrees are taken to agree whatever their datum.
    pub(crate) fn shares_coordinates(&self, other: &Self) -> bool {
        let is_same_map = self.key(MODEL_TYPE).is_some()
            && self.keys == other.keys
            && self.doubles == other.doubles;
        is_same_map || (self.is_geographic() && other.is_geographic())
    }

    /// The map coordinates of a cell's centre, on a grid of this size.
    pub(crate) fn coordinates(&self, size: [usize; 2], x: usize, y: usize) -> [f64; 2] {
        let east = (x as f64 + 0.5) / size[0] as f64 * self.span[0];
        let south = (y as f64 + 0.5) / size[1] as f64 * self.span[1];
        [self.corner[0] + east, self.corner[1] - south]
    }

    /// The cell that holds some map coordinates, if a grid of this size has one.
    pub(crate) fn cell_at(&self, size: [usize; 2], [x, y]: [f64; 2]) -> Option<(usize, usize)> {
        let index = |share: f64, cells: usize| {
            (0.0..1.0)
                .contains(&share)
                .then_some((share * cells as f64) as usize)
        };
        let column = index((x - self.corner[0]) / self.span[0], size[0]);
        column.zip(index((self.corner[1] - y) / self.span[1], size[1]))
    }

    fn is_geographic(&self) -> bool {
        self.key(MODEL_TYPE) == Some(GEOGRAPHIC)
            || self.wkt().is_some_and(|wkt| wkt.is_geographic())
    }

    /// Whether anything says what its coordinates are.
    pub(in crate::formats) fn has_system(&self) -> bool {
        self.is_geographic() || self.map_unit().is_some()
    }

    /// Whether the coordinates of a grid of this size can only be degrees.
    pub(in crate::formats) fn looks_like_degrees(&self, size: [usize; 2]) -> bool {
        let [west, north] = self.corner;
        let is_on_earth = west.abs() <= 360.0 && north.abs() <= 90.5;
        is_on_earth && self.span[0] / (size[0] as f64) < LARGEST_DEGREES
    }

    /// Metres between the cells of a grid of this size, measured on the ground at its middle.
    pub(in crate::formats) fn cell_metres(&self, size: [usize; 2]) -> [f32; 2] {
        let metres = if self.is_geographic() {
            metres_per_degree(self.middle_northing())
        } else {
            let unit = self.map_unit().unwrap_or(1.0);
            self.shrinkage().map(|shrinkage| shrinkage * unit)
        };
        [0, 1].map(|axis| (metres[axis] * self.span[axis] / size[axis] as f64) as f32)
    }

    pub(super) fn middle_northing(&self) -> f64 {
        self.corner[1] - self.span[1] / 2.0
    }
}
