//! Triangle meshes.

use glam::Vec3;

/// The most triangles in a mesh.
pub(crate) const MAX_TRIANGLES: usize = 10_000_000;

/// Triangles in metres with Y up, counter-clockwise from outside.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Mesh {
    pub positions: Vec<Vec3>,
    /// Unit length.
    pub normals: Vec<Vec3>,
    /// sRGB, from 0 to 1.
    pub colours: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// A sheet whose columns run east and rows south, from each vertex's position, normal and
    /// colour.
    pub fn grid(
        [columns, rows]: [usize; 2],
        vertex: impl Fn(usize, usize) -> (Vec3, Vec3, Vec3),
    ) -> Self {
        let mut mesh = Self::default();
        for row in 0..rows {
            for column in 0..columns {
                let (position, normal, colour) = vertex(column, row);
                mesh.positions.push(position);
                mesh.normals.push(normal);
                mesh.colours.push(colour);
            }
        }

        for row in 1..rows {
            for column in 1..columns {
                let south_east = (row * columns + column) as u32;
                let south_west = south_east - 1;
                let north_east = south_east - columns as u32;
                let north_west = north_east - 1;
                mesh.triangles.push([north_west, south_west, south_east]);
                mesh.triangles.push([north_west, south_east, north_east]);
            }
        }
        mesh
    }

    /// Adds another mesh's triangles to this one.
    pub fn append(&mut self, other: &Self) {
        let first = self.positions.len() as u32;
        let triangles = other.triangles.iter();
        self.triangles
            .extend(triangles.map(|corners| corners.map(|vertex| first + vertex)));
        self.positions.extend(&other.positions);
        self.normals.extend(&other.normals);
        self.colours.extend(&other.colours);
    }

    /// The least and the greatest corner.
    pub fn bounds(&self) -> [Vec3; 2] {
        bounds_of(&self.positions)
    }
}

/// The least and the greatest corner of some points.
pub(crate) fn bounds_of(points: &[Vec3]) -> [Vec3; 2] {
    let low = points.iter().copied().fold(Vec3::MAX, Vec3::min);
    let high = points.iter().copied().fold(Vec3::MIN, Vec3::max);
    [low, high]
}

/// From sRGB to linear light, by the curve of IEC 61966-2-1.
pub(crate) fn linear(colour: Vec3) -> Vec3 {
    colour.clamp(Vec3::ZERO, Vec3::ONE).map(|level| {
        if level <= 0.04045 {
            level / 12.92
        } else {
            ((level + 0.055) / 1.055).powf(2.4).min(1.0)
        }
    })
}

/// From linear light to sRGB.
pub(crate) fn srgb(colour: Vec3) -> Vec3 {
    colour.map(|level| {
        if level <= 0.003_130_8 {
            12.92 * level
        } else {
            1.055 * level.powf(1.0 / 2.4) - 0.055
        }
    })
}
