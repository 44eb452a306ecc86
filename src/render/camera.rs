//! Where the picture is taken from, and where the sun stands.

use super::{lens::Lens, shadows::Ball};
use glam::{Vec2, Vec3, Vec3Swizzles};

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

/// The bearing of a vector east and south.
pub(super) fn bearing(vector: Vec2) -> f32 {
    vector.x.atan2(-vector.y).to_degrees()
}

impl View {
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

    /// This view of the same target, from another place.
    pub fn seen_from(self, eye: Vec3) -> Self {
        let offset = eye - self.target;
        let run = offset.xz().length();
        Self {
            azimuth: if run > 1e-3 {
                bearing(offset.xz())
            } else {
                self.azimuth
            },
            elevation: offset.y.atan2(run).to_degrees(),
            distance: offset.length().max(0.01),
            ..self
        }
    }

    /// This view in the same direction, from another place.
    pub fn moved_to(self, eye: Vec3) -> Self {
        Self {
            target: eye - self.distance * direction(self.azimuth, self.elevation),
            ..self
        }
    }

    /// Rightward, upward and forward.
    pub(super) fn axes(&self) -> [Vec3; 3] {
        let forward = -direction(self.azimuth, self.elevation);
        let right = direction(self.azimuth - 90.0, 0.0);
        [right, right.cross(forward), forward]
    }

    /// The tangent of the angle from the picture's middle to its top.
    pub(super) fn half_height(&self) -> f32 {
        (self.field_of_view / 2.0).to_radians().tan()
    }
}

/// What one picture can see.
pub(super) struct Frustum {
    pub eye: Vec3,
    pub forward: Vec3,
    /// To the target.
    pub distance_m: f32,
    /// Radians that a pixel spans.
    pub pixel: f32,
    /// In the whole picture.
    pub pixels: usize,
    /// Toward the sun.
    pub sun: Vec3,
    /// The normals of its four sides, which point inward.
    sides: [Vec3; 4],
}

impl Frustum {
    pub fn new(view: &View, [width, height]: [usize; 2]) -> Self {
        let [right, up, forward] = view.axes();
        let half_height = view.half_height();
        let half_width = half_height * width as f32 / height as f32;
        let sides = [
            (right, half_width),
            (-right, half_width),
            (up, half_height),
            (-up, half_height),
        ];
        Self {
            eye: view.eye(),
            forward,
            distance_m: view.distance,
            pixel: 2.0 * half_height / height as f32,
            pixels: width * height,
            sun: direction(view.sun_azimuth, view.sun_elevation),
            sides: sides.map(|(outward, tangent)| (tangent * forward - outward).normalize()),
        }
    }

    pub fn sees(&self, ball: Ball) -> bool {
        let offset = ball.centre - self.eye;
        self.sides
            .iter()
            .all(|side| side.dot(offset) > -ball.radius_m)
    }

    /// Whether it sees a ball, or where the ball's shadow falls if it rests on level ground.
    pub fn may_shade(&self, ball: Ball) -> bool {
        let shadow_m = ball.radius_m / self.sun.y.max(0.25);
        self.sees(Ball {
            centre: ball.centre - shadow_m / 2.0 * self.sun,
            radius_m: ball.radius_m + shadow_m / 2.0,
        })
    }
}
