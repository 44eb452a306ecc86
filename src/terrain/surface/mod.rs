//! What covers the ground, and the colours that previews, masks, meshes and renders give it.

pub(crate) mod climate;
pub(crate) mod ground;
mod guess;
pub(crate) mod layers;
mod overlay;

use crate::base::field::{Fade, Grid, Rgb, Substrate, Terrain, fit, mix, smoothstep};
use glam::Vec3;
use ground::{Cover, Shape};
use guess::Guess;

/// The most pixels along a side of a preview.
const PREVIEW_SIDE: usize = 2049;
/// Metres of water through which the bed shows.
const CLARITY: f32 = 60.0;
const LAKE_CLARITY: f32 = 2.5;

// Colours are sRGB, from 0 to 1.
const SAND: Vec3 = Vec3::new(0.93, 0.88, 0.73);
const ROCK: Vec3 = Vec3::new(0.40, 0.37, 0.32);
const REEF_ROCK: Vec3 = Vec3::new(0.62, 0.56, 0.47);
const CORAL: Vec3 = Vec3::new(0.50, 0.45, 0.31);
const FOREST: Vec3 = Vec3::new(0.15, 0.32, 0.14);
const MUD: Vec3 = Vec3::new(0.33, 0.38, 0.24);
const LAKE: Vec3 = Vec3::new(0.10, 0.38, 0.50);
const GRASS: Vec3 = Vec3::new(0.43, 0.53, 0.23);

/// The colour of sand under so many metres of clear water.
const WATER: [(f32, Vec3); 7] = [
    (0.0, Vec3::new(0.80, 0.91, 0.80)),
    (2.0, Vec3::new(0.53, 0.89, 0.82)),
    (8.0, Vec3::new(0.22, 0.78, 0.80)),
    (20.0, Vec3::new(0.09, 0.58, 0.74)),
    (50.0, Vec3::new(0.05, 0.32, 0.58)),
    (99.0, Vec3::new(0.04, 0.17, 0.39)),
    (4000.0, Vec3::new(0.02, 0.07, 0.22)),
];

/// A terrain with the fields that its cover depends on.
pub(crate) struct Surface<'a> {
    terrain: &'a Terrain,
    shape: Shape<'a>,
    ground: Ground<'a>,
    levels: Option<Grid<f32>>,
    trodden: Option<Grid<f32>>,
}

/// Where the knowledge of the ground comes from.
enum Ground<'a> {
    Known(&'a Grid<Substrate>),
    Guessed(Guess),
}

impl<'a> Surface<'a> {
    pub fn new(terrain: &'a Terrain) -> Self {
        /// A terrain is this many times as wide as a cell's close surroundings.
        const SURROUNDINGS: f32 = 300.0;

        let sigma = (terrain.heights.side() as f32 / SURROUNDINGS).max(1.0);
        let ground = match &terrain.substrate {
            Some(substrate) => Ground::Known(substrate),
            None => Ground::Guessed(Guess::new(terrain, sigma)),
        };
        Self {
            terrain,
            shape: Shape::new(terrain, sigma),
            ground,
            levels: overlay::levels(terrain),
            trodden: overlay::trodden(terrain),
        }
    }

    /// The metres above the sea of any water on a cell, which may lie under the ground.
    pub fn level_m(&self, x: usize, y: usize) -> f32 {
        self.levels.as_ref().map_or(0.0, |levels| levels[(x, y)])
    }

    /// The metres of sea or lake over a cell, which are negative on dry land.
    pub fn depth_m(&self, x: usize, y: usize) -> f32 {
        self.level_m(x, y) - self.terrain.heights[(x, y)]
    }

    pub fn is_lake(&self, x: usize, y: usize) -> bool {
        self.level_m(x, y) > 0.0 && self.depth_m(x, y) > 0.0
    }

    /// The share of a cell that is path.
    pub fn trodden(&self, x: usize, y: usize) -> f32 {
        let shares = self.trodden.as_ref().filter(|_| self.depth_m(x, y) < 0.0);
        shares.map_or(0.0, |shares| shares[(x, y)])
    }

    /// From -1 in a gully to 1 on a crest.
    pub fn curvature(&self, x: usize, y: usize) -> f32 {
        self.shape.convexity(x, y, 0.4)
    }

    pub fn cover(&self, x: usize, y: usize) -> Cover {
        /// Mud and gravel are these shares of rock, and the rest of them is sand.
        const LAKE_BED: f32 = 0.85;
        const PATH: f32 = 0.6;

        let natural = self.natural_cover(x, y);
        if self.is_lake(x, y) {
            natural.bared(1.0, LAKE_BED)
        } else {
            natural.bared(self.trodden(x, y), PATH)
        }
    }

    fn natural_cover(&self, x: usize, y: usize) -> Cover {
        let substrate = match &self.ground {
            Ground::Known(substrate) => substrate[(x, y)],
            Ground::Guessed(guess) => return guess.cover(&self.shape, x, y),
        };
        let is_dry = self.terrain.heights[(x, y)] > 0.0;
        let bare = if is_dry && !self.terrain.provenance.is_cover_from_masks {
            self.shape.too_steep_for_soil(x, y)
        } else {
            0.0
        };
        let rock = mix(substrate.rock(), 1.0, bare);
        let life = substrate.life() * (1.0 - bare);
        Cover {
            rock,
            sand: (1.0 - rock - life).max(0.0),
            vegetation: if is_dry { life } else { 0.0 },
            coral: if is_dry { 0.0 } else { life },
        }
    }

    /// The share of a cell that is sand which the tide and the swash keep wet.
    pub fn wet_sand(&self, x: usize, y: usize, exposure: f32) -> f32 {
        /// Metres that the water runs up in shelter, and in the open swell.
        const RUN_UP: [f32; 2] = [0.7, 1.9];

        let height = self.terrain.heights[(x, y)];
        let highest = mix(RUN_UP[0], RUN_UP[1], exposure);
        if !(0.0..highest).contains(&height) {
            return 0.0;
        }
        self.cover(x, y).sand * smoothstep(highest, 0.5 * highest, height)
    }

    /// The ground's own sRGB colour from 0 to 1, without light or water.
    pub fn albedo(&self, x: usize, y: usize) -> Vec3 {
        // By height in metres.
        const LOWLAND: Fade = Fade {
            none: 60.0,
            full: 5.0,
        };

        if self.is_lake(x, y) {
            return MUD;
        }
        let cover = self.cover(x, y);
        let is_dry = self.terrain.heights[(x, y)] > 0.0;
        let rock = if is_dry { ROCK } else { REEF_ROCK };
        let mut colour = cover.sand * SAND + cover.rock * rock + cover.coral * CORAL;
        if cover.vegetation > 0.0 {
            // Forest fills the valleys, and thins to grass and fern on ridges and by the coast.
            let lowland = LOWLAND.at(self.terrain.heights[(x, y)]);
            let openness = 0.35 + 0.45 * self.shape.convexity(x, y, 0.2) + 0.2 * lowland;
            colour += cover.vegetation * FOREST.lerp(GRASS, openness.clamp(0.0, 1.0));
        }
        colour
    }

    /// The view from straight above, lit from the north-west.
    fn shade(&self, x: usize, y: usize) -> Vec3 {
        const TO_SUN: Vec3 = Vec3::new(-0.54, 0.64, -0.54);
        const AMBIENT: f32 = 0.38;

        let is_hidden = self.terrain.heights[(x, y)] < -CLARITY;
        let light = if is_hidden {
            1.0
        } else {
            AMBIENT + self.terrain.normal(x, y).dot(TO_SUN).max(0.0)
        };
        self.seen_from_above(x, y, light)
    }

    /// The sRGB colour of the ground through whatever water covers it, with `light` about 1.
    pub fn seen_from_above(&self, x: usize, y: usize, light: f32) -> Vec3 {
        // By depth in metres.
        const VISIBLE: Fade = Fade {
            none: CLARITY,
            full: 0.0,
        };
        /// How much the bed tints the shallowest water.
        const TINT: f32 = 0.75;

        let depth = self.depth_m(x, y);
        if depth > CLARITY {
            return water(depth);
        }
        if depth <= 0.0 {
            return self.albedo(x, y) * light;
        }
        if self.is_lake(x, y) {
            return self
                .albedo(x, y)
                .lerp(LAKE, 1.0 - 0.5 * (-depth / LAKE_CLARITY).exp());
        }
        // The water's colours are those over sand, so the bed counts by how it differs from sand.
        let bed = self.albedo(x, y) / SAND * light;
        let visible = VISIBLE.at(depth);
        water(depth) * Vec3::ONE.lerp(bed, TINT * visible * visible)
    }
}

/// The sRGB colour of sand under `depth` metres of clear water.
fn water(depth: f32) -> Vec3 {
    let last = WATER.len() - 1;
    let next = (1..last)
        .find(|&stop| depth < WATER[stop].0)
        .unwrap_or(last);
    let (shallow, above) = WATER[next - 1];
    let (deep, below) = WATER[next];
    above.lerp(below, ((depth - shallow) / (deep - shallow)).min(1.0))
}

/// Rounds a colour from 0 to 1 to bytes.
pub(crate) fn to_bytes(colour: Vec3) -> Rgb {
    (colour * 255.0 + 0.5)
        .to_array()
        .map(|channel| channel as u8)
}

/// Land, sand and water depth in colour, with hill shading.
pub(crate) fn preview(terrain: &Terrain) -> Grid<Rgb> {
    if terrain.heights.side() > PREVIEW_SIDE {
        return preview(&terrain.resized(fit(terrain.heights.size(), PREVIEW_SIDE)));
    }
    let surface = Surface::new(terrain);
    let [width, height] = terrain.heights.size();
    Grid::par_from_fn(width, height, |x, y| to_bytes(surface.shade(x, y)))
}
