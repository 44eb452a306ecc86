//! Textures that the land and the sea bed share.

use crate::base::field::{
    mix,
    noise::{cell_of, gradient, halves, hash},
    smoothstep,
};
use glam::Vec2;

/// How much of a feature a grid with this cell size can show without aliasing, from 0 to 1.
fn resolved(wavelength: f32, cell: f32) -> f32 {
    smoothstep(2.0, 4.0, wavelength / cell)
}

/// Ribs that run along the unit vector `along`, fork and end, from -1 to 1. Each point of a
/// lattice contributes a wave with a phase of its own (Gabor noise, Lagae et al. 2009).
fn ribs(point: Vec2, along: Vec2, wavelength: f32, seed: u32) -> f32 {
    /// Wavelengths between lattice points.
    const SPACING: f32 = 1.6;

    let on_lattice = point / (SPACING * wavelength);
    let x = cell_of(on_lattice.x);
    let y = cell_of(on_lattice.y);
    let offset = on_lattice - Vec2::new(x as f32, y as f32);

    let wave = |dx: i32, dy: i32| {
        let [phase, pitch] = halves(hash(x + dx, y + dy, seed)).to_array();
        let across = along.perp_dot(offset - Vec2::new(dx as f32, dy as f32));
        // Each wave is up to a quarter finer or coarser than the rest.
        let turns = across * SPACING * (0.75 + 0.5 * pitch) + phase;
        let from_trough = (turns - cell_of(turns) as f32 - 0.5).abs();
        2.0 * smoothstep(0.0, 0.5, from_trough) - 1.0
    };
    let along_row = |dy| mix(wave(0, dy), wave(1, dy), smoothstep(0.0, 1.0, offset.x));
    mix(along_row(0), along_row(1), smoothstep(0.0, 1.0, offset.y))
}

/// Scattered flat-topped mounds from 0 to 1, in the share `density` of squares `spacing` wide.
fn mounds(point: Vec2, spacing: f32, density: f32, seed: u32) -> f32 {
    /// The least radius, and the most that is added to it, in squares.
    const SMALLEST: f32 = 0.12;
    const GROWTH: f32 = 0.25;
    /// The share of the radius that is flat.
    const TOP: f32 = 0.35;
    /// A mound rises over this change in density, so that none is cut in half.
    const ONSET: f32 = 0.15;

    let on_lattice = point / spacing;
    let x = cell_of(on_lattice.x);
    let y = cell_of(on_lattice.y);
    let [density_needed, size] = halves(hash(x, y, seed)).to_array();
    let place = halves(hash(x, y, !seed));

    // A mound stays inside its square, so that no other square need be looked at.
    let radius = SMALLEST + GROWTH * size * size;
    let centre = Vec2::new(x as f32, y as f32) + radius + (1.0 - 2.0 * radius) * place;
    let shape = smoothstep(radius, TOP * radius, on_lattice.distance(centre));
    shape * smoothstep(0.0, ONSET, density - density_needed)
}

/// The patterns of the land, the shore and the sea bed, in metres. Each fades out where the grid is too
/// coarse to show it, and a pattern of another wavelength has another seed.
#[derive(Clone, Copy)]
pub(super) struct Patterns {
    /// Metres across a cell.
    pub cell: f32,
    pub seed: u32,
}

impl Patterns {
    /// How much of a feature this long is shown, from 0 to 1.
    #[inline]
    pub fn shown(self, wavelength: f32) -> f32 {
        resolved(wavelength, self.cell)
    }

    fn seed_of(self, wavelength: f32) -> u32 {
        self.seed ^ wavelength.to_bits()
    }

    /// Smooth noise within about ±1.
    #[inline]
    pub fn noise(self, point: Vec2, wavelength: f32) -> f32 {
        /// Turns the lattice off the axes of the grid.
        const TURN: Vec2 = Vec2::new(0.8, 0.6);

        let shown = self.shown(wavelength);
        if shown == 0.0 {
            return 0.0;
        }
        let on_lattice = TURN.rotate(point) * (2.0 / wavelength);
        shown * gradient(on_lattice, self.seed_of(wavelength))
    }

    /// Noise with finer octaves, each about 2.4 times as fine and half as strong as the last.
    #[inline]
    pub fn rough(self, mut point: Vec2, mut wavelength: f32, octaves: u32) -> f32 {
        const FINER: f32 = 0.42;
        const WEAKER: f32 = 0.55;
        const TURN: Vec2 = Vec2::new(0.28, 0.96);

        let mut sum = 0.0;
        let mut strength = 1.0;
        for _ in 0..octaves {
            sum += strength * self.noise(point, wavelength);
            point = TURN.rotate(point);
            wavelength *= FINER;
            strength *= WEAKER;
        }
        sum
    }

    /// Round hollows between sharp cusps. It is -1 at a cusp, and 0 on average.
    #[inline]
    pub fn scallops(self, point: Vec2, wavelength: f32) -> f32 {
        /// The mean size of the noise.
        const MEAN: f32 = 0.25;

        self.noise(point, 2.0 * wavelength).abs() / MEAN - self.shown(2.0 * wavelength)
    }

    /// See [`ribs`].
    #[inline]
    pub fn ribs(self, point: Vec2, along: Vec2, wavelength: f32) -> f32 {
        let shown = self.shown(wavelength);
        if shown == 0.0 {
            return 0.0;
        }
        shown * ribs(point, along, wavelength, self.seed_of(wavelength))
    }

    /// See [`mounds`].
    #[inline]
    pub fn mounds(self, point: Vec2, spacing: f32, density: f32) -> f32 {
        /// Squares across a small mound and its surroundings.
        const WIDTH: f32 = 0.6;
        const TURN: Vec2 = Vec2::new(0.92, 0.39);

        let shown = self.shown(WIDTH * spacing);
        if shown == 0.0 || density <= 0.0 {
            return 0.0;
        }
        shown * mounds(TURN.rotate(point), spacing, density, self.seed_of(spacing))
    }

    /// About the distance to the nearest strand of an irregular net: the edges of Voronoi cells.
    pub fn net(self, point: Vec2, mesh: f32) -> f32 {
        let on_lattice = point / mesh;
        let [x, y] = on_lattice.to_array().map(cell_of);
        let mut nearest = f32::MAX;
        let mut second = f32::MAX;
        for nth in 0..9 {
            let [column, row] = [x + nth % 3 - 1, y + nth / 3 - 1];
            let offset = halves(hash(column, row, self.seed_of(mesh)));
            let distance = on_lattice.distance(Vec2::new(column as f32, row as f32) + offset);
            second = second.min(nearest.max(distance));
            nearest = nearest.min(distance);
        }
        mesh * (second - nearest) / 2.0
    }

    /// The share of a cell that lies inside an outline, when its centre is so many metres inside.
    #[inline]
    pub fn inside(self, metres: f32, softness: f32) -> f32 {
        let half = softness.max(0.7 * self.cell);
        smoothstep(-half, half, metres)
    }
}

/// The lesser of two numbers, rounded off where they are within `softness` of each other.
#[inline]
pub(super) fn smooth_min(a: f32, b: f32, softness: f32) -> f32 {
    let overlap = (softness - (a - b).abs()).max(0.0);
    a.min(b) - overlap * overlap / (4.0 * softness)
}
