//! The eight kinds of ground that an engine paints a terrain with.

use super::{Surface, climate::Climate};
use crate::base::field::{
    Grid, Terrain,
    noise::{fractal, gradient},
    smoothstep,
    streams::{River, coverage},
};
use glam::Vec2;
use std::ops::{Index, IndexMut};

/// Their order is that of an engine's channels and texture numbers, and so must stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Layer {
    Forest,
    Grass,
    Soil,
    Scree,
    Rock,
    StreamBed,
    Sand,
    Coral,
}

impl Layer {
    pub const ALL: [Self; 8] = [
        Self::Forest,
        Self::Grass,
        Self::Soil,
        Self::Scree,
        Self::Rock,
        Self::StreamBed,
        Self::Sand,
        Self::Coral,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Forest => "forest",
            Self::Grass => "grass",
            Self::Soil => "soil",
            Self::Scree => "scree",
            Self::Rock => "rock",
            Self::StreamBed => "stream-bed",
            Self::Sand => "sand",
            Self::Coral => "coral",
        }
    }
}

/// The share of each layer in one cell. They add up to 1.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shares([f32; 8]);

impl Index<Layer> for Shares {
    type Output = f32;

    fn index(&self, layer: Layer) -> &f32 {
        &self.0[layer as usize]
    }
}

impl IndexMut<Layer> for Shares {
    fn index_mut(&mut self, layer: Layer) -> &mut f32 {
        &mut self.0[layer as usize]
    }
}

impl Shares {
    /// Turns a share of one layer into another.
    fn convert(&mut self, from: Layer, to: Layer, share: f32) {
        let moved = self[from] * share;
        self[from] -= moved;
        self[to] += moved;
    }

    /// Lays a layer over a share of all.
    fn overlay(&mut self, layer: Layer, share: f32) {
        self.0 = self.0.map(|own| own * (1.0 - share));
        self[layer] += share;
    }

    /// Rounding the running total makes the bytes add up to exactly 255.
    pub fn to_bytes(self) -> [u8; 8] {
        let scale = 255.0 / self.0.iter().sum::<f32>();
        let mut total = 0.0;
        let mut given = 0;
        self.0.map(|share| {
            total += share.max(0.0) * scale;
            let byte = (total + 0.5) as u8 - given;
            given += byte;
            byte
        })
    }
}

/// Tells the layers of each cell of one terrain.
pub(crate) struct Layering<'a> {
    terrain: &'a Terrain,
    surface: &'a Surface<'a>,
    climate: &'a Climate,
    /// The share of each cell that a river covers.
    pub streams: Grid<f32>,
}

impl<'a> Layering<'a> {
    pub fn new(surface: &'a Surface<'a>, climate: &'a Climate, rivers: &[River]) -> Self {
        Self {
            terrain: surface.terrain,
            surface,
            climate,
            streams: coverage(rivers, surface.terrain),
        }
    }

    pub fn at(&self, x: usize, y: usize) -> Shares {
        let cover = self.surface.natural_cover(x, y);
        let mut shares = Shares::default();
        shares[Layer::Grass] = cover.vegetation;
        shares[Layer::Rock] = cover.rock;
        shares[Layer::Sand] = cover.sand;
        shares[Layer::Coral] = cover.coral;

        if self.surface.is_lake(x, y) {
            shares.overlay(Layer::StreamBed, 1.0);
        } else if self.terrain.heights[(x, y)] > 0.0 {
            self.divide_land(&mut shares, x, y);
            shares.overlay(Layer::StreamBed, self.streams[(x, y)]);
            shares.overlay(Layer::Soil, self.surface.trodden(x, y));
        }
        shares
    }

    /// Parts the plants, rock and sand of a cell of dry land into finer kinds.
    fn divide_land(&self, shares: &mut Shares, x: usize, y: usize) {
        let place = self.terrain.position(x as f32, y as f32);
        let point = self.terrain.in_frame(place);
        let height_m = self.terrain.heights[(x, y)];
        let slope = self.terrain.slope(x, y).length();

        // No beach is this high, so loose ground up here is the gravel of a channel.
        shares.convert(
            Layer::Sand,
            Layer::StreamBed,
            smoothstep(11.0, 13.0, height_m),
        );

        // Broken rock rests at up to about 40 degrees, and buries the plants under a cliff.
        let rests = smoothstep(1.1, 0.75, slope) * smoothstep(4.0, 9.0, height_m);
        let under_cliff = smoothstep(0.1, 0.45, self.climate.cliffs(point));
        shares.convert(Layer::Rock, Layer::Scree, rests);
        shares.convert(Layer::Grass, Layer::Scree, 0.8 * rests * under_cliff);

        // Forest takes the damper ground. On the driest, rain strips the turf in patches.
        let wetness = self.climate.wetness(point) + 0.13 * gradient(point / 27.0, 1);
        let wooded = smoothstep(0.27, 0.47, wetness) * smoothstep(1.9, 1.3, slope);
        shares.convert(Layer::Grass, Layer::Forest, wooded * self.uncleared(place));
        if wetness < 0.25 {
            let scars = smoothstep(0.1, 0.45, fractal(point / 45.0, 4, 2) - 1.5 * wetness);
            shares.convert(Layer::Grass, Layer::Soil, 0.9 * scars);
        }
    }

    /// A flat is a clearing, so this is 0 on one and 1 well away from all.
    fn uncleared(&self, place: Vec2) -> f32 {
        let flats = self.terrain.landmarks.flats.iter();
        flats
            .map(|flat| smoothstep(0.0, 15.0, flat.outside_m(place)))
            .product()
    }
}
