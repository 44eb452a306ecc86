//! The views that suit each subject, where the user has chosen none.

use super::camera::{View, bearing};
use crate::base::field::{Terrain, toward};
use crate::formats::gltf::{Assembly, Instance};
use crate::life::population::SEABED;
use glam::{Vec2, Vec3, Vec3Swizzles};

/// Metres above the seabed of what a diver looks at.
pub(crate) const DIVER_AIM: f32 = 0.7;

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

    /// What someone who stands at a place would turn to. From the water that is the summit, from a
    /// beach the curve of the shore, and from a hill the sea below.
    pub fn from_ground(terrain: &Terrain, place: Vec2) -> Self {
        let heights = &terrain.heights;
        let highest = heights
            .places()
            .max_by(|&a, &b| heights[a].total_cmp(&heights[b]));
        let (x, y) = highest.unwrap_or_default();
        let to_summit = terrain.position(x as f32, y as f32) - place;

        let height_m = terrain.height_at(place);
        let inland = uphill(terrain, place, 40.0).normalize_or(Vec2::X);
        let (facing, elevation) = if height_m <= 0.0 {
            (bearing(to_summit), -5.0)
        } else if height_m < 12.0 {
            let along = inland.perp() * inland.perp().dot(to_summit).signum();
            (bearing(along + 0.25 * inland), -4.0)
        } else {
            (widest_view(terrain, place), 13.0)
        };
        Self {
            target: Vec3::new(place.x, height_m, place.y),
            azimuth: facing + 180.0,
            elevation,
            distance: 30.0,
            field_of_view: 50.0,
            // From behind one shoulder, the sun shows both colour and shape. It is on the low side,
            // or the trees behind a beach would shade all of it.
            sun_azimuth: facing + 115.0 * inland.perp_dot(toward(facing)).signum(),
            sun_elevation: 40.0,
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
}

/// The bearing around which the ground hides least of what lies below a place.
fn widest_view(terrain: &Terrain, place: Vec2) -> f32 {
    let height_m = terrain.height_at(place);
    let skyline = |bearing: f32| {
        let rise =
            |run_m: f32| (terrain.height_at(place + run_m * toward(bearing)) - height_m) / run_m;
        [8.0, 16.0, 32.0, 64.0, 128.0, 256.0]
            .map(rise)
            .into_iter()
            .fold(f32::MIN, f32::max)
    };
    let hidden =
        |bearing: f32| skyline(bearing - 25.0) + skyline(bearing) + skyline(bearing + 25.0);
    let bearings = (0..36).map(|step| 10.0 * step as f32);
    bearings
        .min_by(|&a, &b| hidden(a).total_cmp(&hidden(b)))
        .unwrap_or_default()
}

/// Points toward where the ground is higher, so many metres from a place.
fn uphill(terrain: &Terrain, place: Vec2, reach_m: f32) -> Vec2 {
    let around = (0..24).map(|step| toward(15.0 * step as f32));
    around
        .map(|way| way * terrain.height_at(place + reach_m * way))
        .sum()
}

/// The height of a reef's ground at a place, by the nearest vertex of its seabed.
pub(crate) fn seabed_m(assembly: &Assembly, place: Vec2) -> f32 {
    let is_ground = |instance: &&Instance| assembly.parts[instance.mesh].name == SEABED;
    let vertices = assembly
        .instances
        .iter()
        .filter(is_ground)
        .flat_map(|ground| {
            let positions = assembly.parts[ground.mesh].mesh.positions.iter();
            positions.map(|&position| ground.position + ground.rotation * position)
        });
    let nearest = vertices.min_by_key(|vertex| vertex.xz().distance_squared(place).to_bits());
    nearest.map_or(f32::MIN, |vertex| vertex.y)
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
        Some(downhill) => bearing(downhill) + SLANT,
        None => ON_LEVEL_GROUND,
    }
}
