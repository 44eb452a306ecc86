//! A terrain as the textures that the renderer draws it from. Making them takes no GPU, so any
//! thread can.

#[cfg(feature = "studio")]
use crate::base::field::streams::Streams;
use crate::base::field::{
    Grid, Plot, Terrain,
    exposure::exposure,
    filter::blur,
    fit, mix,
    resample::{Kernel, resample},
    smoothstep,
    streams::River,
};
use crate::terrain::surface::{
    Surface,
    climate::Climate,
    layers::{Layer, Layering, Shares},
    to_bytes,
};
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use std::borrow::Cow;

/// The most cells across the textures.
pub(crate) const TEXTURE_SIDE: usize = 4096;
/// Of a forest that is too far away to be drawn as trees.
pub(super) const CANOPY_HEIGHT_M: f32 = 9.0;
/// A window turns into the coarser ground around it over this share of its width.
pub(super) const MARGIN: f32 = 0.08;

pub(crate) struct Scenery {
    /// Metres of the ground, and of any water on it.
    pub(super) heights: Grid<f32>,
    pub(super) levels: Grid<f32>,
    /// sRGB, and how hard the sea breaks or how much of the land is a stream.
    pub(super) cover: Grid<[u8; 4]>,
    /// The shares of forest, grass, sand and solid rock.
    pub(super) mixture: Grid<[u8; 4]>,
    /// From 0 to 1, how deep in a valley each cell lies.
    valleys: Grid<f32>,
    pub(super) plot: Plot,
    /// Where a window lies in the whole.
    pub(super) middle: Option<Vec2>,
}

impl Scenery {
    /// For the studio. A bare model changes with every stroke, so it gets no climate.
    #[cfg(feature = "studio")]
    pub fn new(terrain: &Terrain) -> Self {
        if terrain.substrate.is_none() {
            let terrain = &*fitted(terrain);
            return Self::paint(terrain, None, valleys(terrain));
        }
        Self::from_whole(
            terrain,
            &Climate::around(terrain),
            &Streams::route(terrain).rivers(),
        )
    }

    /// `rivers` are in the terrain's own places.
    pub(super) fn from_whole(terrain: &Terrain, climate: &Climate, rivers: &[River]) -> Self {
        let terrain = &*fitted(terrain);
        Self::paint(terrain, Some((climate, rivers)), valleys(terrain))
    }

    /// A finer part of `outer`, whose middle lies at `middle` in the whole.
    pub(super) fn from_window(
        window: &Terrain,
        middle: Vec2,
        outer: &Self,
        climate: &Climate,
        rivers: &[River],
    ) -> Self {
        let plot = Plot::from(window);
        let valleys = plot.draw(|_, point| outer.sample(&outer.valleys, middle + point));
        let own = Self::paint(window, Some((climate, rivers)), valleys);

        let share = |point: Vec2| {
            let inside = 0.5 - (point / plot.span_m()).abs().max_element();
            smoothstep(0.2 * MARGIN, MARGIN, inside)
        };
        let blend = |fine: &Grid<[u8; 4]>, coarse: &Grid<[u8; 4]>| {
            plot.draw(|cell, point| match share(point) {
                1.0 => fine[cell],
                share => {
                    let texel = outer
                        .texel(coarse, middle + point)
                        .lerp(as_vector(fine[cell]), share);
                    (texel + 0.5).as_u8vec4().into()
                }
            })
        };
        Self {
            heights: plot.draw(|cell, point| {
                mix(
                    outer.sample(&outer.heights, middle + point),
                    own.heights[cell],
                    share(point),
                )
            }),
            cover: blend(&own.cover, &outer.cover),
            mixture: blend(&own.mixture, &outer.mixture),
            middle: Some(middle),
            ..own
        }
    }

    fn paint(terrain: &Terrain, weather: Option<(&Climate, &[River])>, valleys: Grid<f32>) -> Self {
        let heights = &terrain.heights;
        let surface = Surface::new(terrain);
        let exposure = resample(&exposure(terrain), heights.size(), Kernel::Smooth);
        let layering = weather.map(|(climate, rivers)| Layering::new(&surface, climate, rivers));

        let plot = Plot::from(terrain);
        let texels = plot.draw(|at @ (x, y), _| {
            if heights[at] <= 0.0 || surface.is_lake(x, y) {
                // Waves break where the swell reaches shallow water.
                let surf =
                    smoothstep(0.04, 0.55, exposure[at]) * smoothstep(-8.0, -2.5, heights[at]);
                let surf = if heights[at] <= 0.0 { surf } else { 0.0 };
                return [with_alpha(surface.albedo(x, y), surf), [0, 0, u8::MAX, 0]];
            }
            let (albedo, mixture, stream) = match &layering {
                Some(layering) => {
                    let shares = layering.at(x, y);
                    let kinds = [Layer::Forest, Layer::Grass, Layer::Sand, Layer::Rock];
                    (
                        colour(&shares),
                        kinds.map(|layer| shares[layer]),
                        layering.streams[at],
                    )
                }
                None => {
                    let cover = surface.cover(x, y);
                    let half = cover.vegetation / 2.0;
                    (
                        surface.albedo(x, y),
                        [half, half, cover.sand, cover.rock],
                        0.0,
                    )
                }
            };
            // A valley sees less of the sky, and sand is darker when it is wet.
            let shade = 0.22 * valleys[at] + 0.2 * surface.wet_sand(x, y, exposure[at]);
            [
                with_alpha(albedo * (1.0 - shade), stream),
                mixture.map(|share| (255.0 * share + 0.5) as u8),
            ]
        });
        Self {
            heights: heights.clone(),
            levels: plot.draw(|(x, y), _| surface.level_m(x, y)),
            cover: texels.map(|[cover, _]| cover),
            mixture: texels.map(|[_, mixture]| mixture),
            valleys,
            plot,
            middle: None,
        }
    }

    /// Whether a place of the whole lies on it.
    pub(super) fn contains(&self, place: Vec2) -> bool {
        self.own_place(place)
            .abs()
            .cmplt(self.plot.span_m() / 2.0)
            .all()
    }

    fn own_place(&self, place: Vec2) -> Vec2 {
        place - self.middle.unwrap_or_default()
    }

    /// The value of one of its fields at a place of the whole.
    pub(super) fn sample(&self, field: &Grid<f32>, place: Vec2) -> f32 {
        self.plot.sample(field, self.own_place(place))
    }

    /// The shares of forest and of grass in the cell at a place of the whole.
    pub(super) fn greenery(&self, place: Vec2) -> [f32; 2] {
        let [forest, grass, ..] = self.mixture[self.plot.cell(self.own_place(place))];
        [forest, grass].map(|share| f32::from(share) / 255.0)
    }

    /// One of its textures at a place of the whole, as a GPU would filter it.
    fn texel(&self, texture: &Grid<[u8; 4]>, place: Vec2) -> Vec4 {
        let at = self.plot.place(self.own_place(place)).max(Vec2::ZERO);
        let [x, y] = at.as_usizevec2().to_array();
        let corner = |dx, dy| as_vector(texture.near(x, y, dx, dy));
        let row = |dy| corner(0, dy).lerp(corner(1, dy), at.x.fract());
        row(0).lerp(row(1), at.y.fract())
    }
}

/// Rivers that are given in an island's frame, in the places of a terrain that shows a part of it.
pub(super) fn rivers_on(terrain: &Terrain, rivers: &[River]) -> Vec<River> {
    // Water would run straight down a bare model's smooth hills, so only detail has streams.
    let shown = rivers.iter().filter(|_| terrain.substrate.is_some());
    let moved = |point: &Vec3| terrain.in_own_frame(point.xz()).extend(point.y).xzy();
    let shown = shown.map(|river| River {
        points: river.points.iter().map(moved).collect(),
        widths: river.widths.clone(),
        joins: river.joins,
    });
    shown.collect()
}

fn fitted(terrain: &Terrain) -> Cow<'_, Terrain> {
    if terrain.heights.side() > TEXTURE_SIDE {
        Cow::Owned(terrain.resized(fit(terrain.heights.size(), TEXTURE_SIDE)))
    } else {
        Cow::Borrowed(terrain)
    }
}

/// A valley is where the ground rises toward its surroundings.
fn valleys(terrain: &Terrain) -> Grid<f32> {
    let sigma = terrain.heights.side() as f32 / 110.0;
    let run_m = sigma * terrain.cell[0];
    let depth = |around: f32, height: f32| smoothstep(0.0, 0.5, (around - height) / run_m);
    blur(&terrain.heights, sigma).zip(&terrain.heights, depth)
}

/// The sRGB colour of dry ground, with the forest as it looks from above.
fn colour(shares: &Shares) -> Vec3 {
    let of_layer = |layer| match layer {
        Layer::Forest => Vec3::new(0.225, 0.35, 0.145),
        Layer::Grass => Vec3::new(0.385, 0.46, 0.22),
        Layer::Soil => Vec3::new(0.46, 0.38, 0.27),
        Layer::Scree => Vec3::new(0.43, 0.41, 0.37),
        Layer::Rock | Layer::Coral => Vec3::new(0.38, 0.35, 0.31),
        Layer::StreamBed => Vec3::new(0.40, 0.38, 0.32),
        Layer::Sand => Vec3::new(0.93, 0.88, 0.73),
    };
    Layer::ALL
        .map(|layer| shares[layer] * of_layer(layer))
        .into_iter()
        .sum()
}

fn with_alpha(colour: Vec3, alpha: f32) -> [u8; 4] {
    let [red, green, blue] = to_bytes(colour);
    [red, green, blue, (255.0 * alpha) as u8]
}

fn as_vector(texel: [u8; 4]) -> Vec4 {
    texel.map(f32::from).into()
}
