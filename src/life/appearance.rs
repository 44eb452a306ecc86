//! How one organism is meshed and coloured.

use crate::base::{
    field::{Rgb, noise::gradient},
    random::Random,
};
use glam::{Vec2, Vec3};

/// The share by which an individual's colour may differ from its species'.
const COLOUR_CAST: f32 = 0.1;
/// Mottles for each metre, and the share by which they change the colour.
const MOTTLE_FREQUENCY: f32 = 25.0;
const MOTTLE_STRENGTH: f32 = 0.07;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Appearance {
    /// sRGB from 0 to 1.
    body_colour: Vec3,
    tip_colour: Vec3,
    /// The sides of a tube.
    pub detail: usize,
    /// Its girth, against the species' usual.
    pub thickness: f32,
    /// The most metres from one ring of a tube to the next.
    pub ring_spacing: f32,
    mottle_seed: u32,
}

impl Appearance {
    pub fn new(
        body_colour: Rgb,
        tip_colour: Rgb,
        detail: usize,
        thickness: f32,
        seed: u64,
        is_on_land: bool,
    ) -> Self {
        let mut random = Random::new(seed, "colour", 0);
        // Corals of one species differ in hue, but bark and stone only in how pale they are.
        let draw = random.in_ball();
        let shift = if is_on_land {
            Vec3::splat(draw.x)
        } else {
            draw
        };
        let cast = 1.0 + COLOUR_CAST * shift;
        let own = |colour: Rgb| Vec3::from(colour.map(f32::from)) / 255.0 * cast;
        Self {
            body_colour: own(body_colour),
            tip_colour: own(tip_colour),
            detail,
            thickness,
            ring_spacing: f32::INFINITY,
            mottle_seed: random.word(),
        }
    }

    /// The colour at a place, with the share `tint` of the tip colour.
    pub fn colour(&self, position: Vec3, tint: f32) -> Vec3 {
        // A slanted projection lets two-dimensional noise vary along all three axes.
        let projected = Vec2::new(position.x, position.y) + 0.7 * position.z;
        let mottle = gradient(MOTTLE_FREQUENCY * projected, self.mottle_seed);
        let plain = self.body_colour.lerp(self.tip_colour, tint.clamp(0.0, 1.0));
        (plain * (1.0 + MOTTLE_STRENGTH * mottle)).clamp(Vec3::ZERO, Vec3::ONE)
    }
}
