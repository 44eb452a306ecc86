//! What a terrain has besides its heights: lakes, flats, paths and falls.
//!
//! Places are metres east and south of the terrain's middle, and y is metres above the sea.

use super::mix;
use glam::{Vec2, Vec3};
use std::f32::consts::TAU;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Landmarks {
    pub lakes: Vec<Lake>,
    pub flats: Vec<Outline>,
    pub paths: Vec<Footpath>,
    /// The top and the foot of each.
    pub falls: Vec<[Vec3; 2]>,
    /// The bottoms of craters, where water leaves the land as it does at the sea.
    pub sinks: Vec<Vec2>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lake {
    pub shore: Outline,
    pub level_m: f32,
    /// Where it overflows, unless it lies in a crater.
    pub outlet: Option<Vec2>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Footpath {
    pub points: Vec<Vec3>,
    pub width_m: f32,
}

impl Landmarks {
    /// The same, when the ground is moved by `offset_m` and then widened by a factor.
    pub fn moved(&self, offset_m: Vec2, stretch: f32) -> Self {
        let mut moved = self.clone();
        let place = |point: Vec2| (point + offset_m) * stretch;
        for lake in &mut moved.lakes {
            lake.outlet = lake.outlet.map(place);
        }
        let shores = moved.lakes.iter_mut().map(|lake| &mut lake.shore);
        for outline in shores.chain(&mut moved.flats) {
            outline.centre = place(outline.centre);
            for radius_m in &mut outline.radii_m {
                *radius_m *= stretch;
            }
        }
        for sink in &mut moved.sinks {
            *sink = place(*sink);
        }
        let on_paths = moved.paths.iter_mut().flat_map(|path| &mut path.points);
        for point in on_paths.chain(moved.falls.as_flattened_mut()) {
            let [east, south] = place(Vec2::new(point.x, point.z)).to_array();
            *point = Vec3::new(east, point.y, south);
        }
        moved
    }
}

/// A closed line that every ray from its centre crosses once.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outline {
    pub centre: Vec2,
    /// At equal angles from east toward south.
    radii_m: Vec<f32>,
}

impl Outline {
    const CORNERS: usize = 160;

    /// `radius_m` is given a unit vector.
    pub fn new(centre: Vec2, radius_m: impl Fn(Vec2) -> f32) -> Self {
        Self {
            centre,
            radii_m: Self::directions().map(radius_m).collect(),
        }
    }

    fn directions() -> impl Iterator<Item = Vec2> {
        (0..Self::CORNERS).map(|nth| Vec2::from_angle(TAU * nth as f32 / Self::CORNERS as f32))
    }

    /// The radius toward a place that is given from the centre.
    pub fn radius_m(&self, offset: Vec2) -> f32 {
        let corners = (offset.to_angle() / TAU + 1.0) * Self::CORNERS as f32;
        let radius_m = |nth: usize| self.radii_m[nth % Self::CORNERS];
        let before = corners as usize;
        mix(radius_m(before), radius_m(before + 1), corners.fract())
    }

    pub fn widest_m(&self) -> f32 {
        self.radii_m.iter().copied().fold(0.0, f32::max)
    }

    /// The metres by which a point lies outside it, along its ray. They are negative inside.
    pub fn outside_m(&self, point: Vec2) -> f32 {
        let offset = point - self.centre;
        offset.length() - self.radius_m(offset)
    }

    /// Where the ray through a point crosses it.
    pub fn toward(&self, point: Vec2) -> Vec2 {
        let direction = (point - self.centre).normalize_or(Vec2::X);
        self.centre + direction * self.radius_m(direction)
    }

    /// Its corners, clockwise as seen from above.
    pub fn points(&self) -> impl Iterator<Item = Vec2> {
        let corners = Self::directions().zip(&self.radii_m);
        corners.map(|(direction, radius_m)| self.centre + direction * *radius_m)
    }
}
