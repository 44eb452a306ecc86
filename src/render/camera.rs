//! Where the picture is taken from, and where the sun stands.

use super::Lens;
use crate::base::field::Terrain;
use crate::formats::gltf::{Assembly, Instance};
use crate::life::reef::SEABED;
use glam::{Vec2, Vec3, Vec3Swizzles};

/// Metres above the seabed of what a diver looks at.
pub(crate) const DIVER_AIM: f32 = 0.7;

/// A camera that orbits a target. Angles are degrees, and bearings run clockwise from north.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    /// Metres east, up and south.
    pub target: Vec3,
    /// The camera's bearing from the target.
    pub azimuth: f32,
    /// Its angle above the level.
    pub elevation: f32,
    /// Its metres from the target.
    pub distance: f32,
    /// From the picture's bottom to its top.
    pub field_of_view: f32,
    pub sun_azimuth: f32,
    pub sun_elevation: f32,
    /// Seconds, for waves and swaying.
    pub time: f32,
    /// Without one, everything is sharp.
    pub lens: Option<Lens>,
}

/// The unit vector at a bearing and an angle above the level.
pub(super) fn direction(azimuth: f32, elevation: f32) -> Vec3 {
    let azimuth = azimuth.to_radians();
    let elevation = elevation.to_radians();
    Vec3::new(
        azimuth.sin() * elevation.cos(),
        elevation.sin(),
        -azimuth.cos() * elevation.cos(),
    )
}

impl View {
    /// From the south, with the island and its reef in the picture and the horizon behind them.
    pub fn above_island(terrain: &Terrain, aspect: f32) -> Self {
        /// The distances, in radii, at which an island fits the height and the width of a square.
        const FITS_HEIGHT: f32 = 1.62;
        const FITS_WIDTH: f32 = 2.95;
        /// A steep island counts as having this many times its peak as its radius.
        const RADIUS_PER_PEAK: f32 = 1.6;
        /// The near shore looms larger, so the camera aims this many radii short of the middle.
        const AIM_SHORT: f32 = 0.04;

        let (middle, radius) = shallows(terrain);
        let peak = terrain.heights.range()[1].max(0.0);
        let radius = radius.max(RADIUS_PER_PEAK * peak);
        Self {
            target: Vec3::new(middle.x, 0.0, middle.y + AIM_SHORT * radius),
            azimuth: 165.0,
            elevation: 17.0,
            distance: radius * (FITS_WIDTH / aspect).max(FITS_HEIGHT),
            field_of_view: 42.0,
            sun_azimuth: 255.0,
            sun_elevation: 36.0,
            time: 0.0,
            lens: None,
        }
    }

    /// A diver's view of the middle of a reef, or a portrait of a lone organism.
    pub fn at_reef(assembly: &Assembly) -> Self {
        /// Metres from a diver to what they look at.
        const DIVER_DISTANCE: f32 = 5.0;
        /// The distance of a portrait, in sizes of its organism.
        const PORTRAIT_DISTANCE: f32 = 1.35;

        let is_organism = |instance: &&Instance| assembly.parts[instance.mesh].name != SEABED;
        let organisms: Vec<&Instance> = assembly.instances.iter().filter(is_organism).collect();
        let places: Vec<Vec3> = organisms.iter().map(|organism| organism.position).collect();
        let middle = places.iter().sum::<Vec3>() / places.len().max(1) as f32;
        let nearest = places
            .iter()
            .min_by_key(|place| place.xz().distance(middle.xz()).to_bits());
        let foot = nearest.copied().unwrap_or(middle);

        let mut target = foot + DIVER_AIM * Vec3::Y;
        let mut distance = DIVER_DISTANCE;
        if let [lone] = organisms[..] {
            let [low, high] = assembly.parts[lone.mesh].mesh.bounds();
            target = foot + low.midpoint(high);
            distance = (high - low).max_element() * PORTRAIT_DISTANCE;
        }

        let azimuth = bearing_from_below(foot, &places);
        Self {
            target,
            azimuth,
            elevation: if distance < DIVER_DISTANCE {
                24.0
            } else {
                12.0
            },
            distance,
            field_of_view: 52.0,
            sun_azimuth: azimuth + 70.0,
            sun_elevation: 58.0,
            time: 0.0,
            lens: None,
        }
    }

    /// This view, lowered as far as it takes to keep the camera under water.
    pub fn submerged(self) -> Self {
        /// Metres.
        const HIGHEST_EYE: f32 = -0.15;

        let sine = ((HIGHEST_EYE - self.target.y) / self.distance).clamp(-1.0, 1.0);
        Self {
            elevation: self.elevation.min(sine.asin().to_degrees()),
            ..self
        }
    }

    /// Metres east, up and south.
    pub fn eye(&self) -> Vec3 {
        self.target + self.distance * direction(self.azimuth, self.elevation)
    }
}

/// The middle and the radius, in metres, of all that stands well above the sea floor.
fn shallows(terrain: &Terrain) -> (Vec2, f32) {
    /// Metres.
    const LOWEST: f32 = -40.0;
    /// The radius of a terrain that has no shallows, as a share of its width.
    const OPEN_SEA: f32 = 0.36;

    let mut low = Vec2::MAX;
    let mut high = Vec2::MIN;
    for (x, y) in terrain
        .heights
        .places()
        .filter(|&at| terrain.heights[at] > LOWEST)
    {
        let place = terrain.position(x as f32, y as f32);
        low = low.min(place);
        high = high.max(place);
    }
    if low.x < high.x {
        (low.midpoint(high), (high - low).max_element() / 2.0)
    } else {
        (Vec2::ZERO, OPEN_SEA * terrain.span().x)
    }
}

/// The bearing from which a camera looks slantwise up the slope at `foot`, which shows most reef.
fn bearing_from_below(foot: Vec3, places: &[Vec3]) -> f32 {
    /// Metres over which the slope is taken.
    const REACH: f32 = 8.0;
    const SLANT: f32 = 50.0;
    const ON_LEVEL_GROUND: f32 = 170.0;

    let offsets = places.iter().map(|&place| place - foot);
    let near = offsets.filter(|offset| offset.length() < REACH);
    let downhill: Vec2 = near.map(|offset| -offset.y * offset.xz()).sum();
    match downhill.try_normalize() {
        Some(downhill) => downhill.x.atan2(-downhill.y).to_degrees() + SLANT,
        None => ON_LEVEL_GROUND,
    }
}
