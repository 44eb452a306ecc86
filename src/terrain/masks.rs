//! Pictures for texturing a terrain, each with the terrain's size.

use super::surface::{
    Surface,
    climate::Climate,
    ground::Cover,
    layers::{Layer, Layering},
    to_bytes,
};
use crate::base::field::{
    FLOOR, Grid, Rgb, Terrain,
    exposure::exposure,
    resample::{Kernel, Rows},
    streams::Streams,
};
use crate::formats::{
    exr,
    png::{self, Pixels},
};
use crate::settings::Engine;
use glam::Vec3;
use std::{
    cell::OnceCell,
    io::{self, Seek, Write},
    path::{Path, PathBuf},
};

/// The places of the three kinds of cover among those of a cell.
const ROCK: usize = 0;
const SAND: usize = 1;
const VEGETATION: usize = 2;

/// Pictures for texturing a terrain, with its size and with the values of the exported files.
/// Shares run from 0 to 255.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Masks {
    /// The share of rock, living reef included. With `sand` and `vegetation` it adds up to 255.
    pub rock: Grid<u8>,
    /// The share of sand.
    pub sand: Grid<u8>,
    /// The share of plants.
    pub vegetation: Grid<u8>,
    /// The share of living coral.
    pub coral: Grid<u8>,
    /// The share of sand that the tide and the swash keep wet.
    pub wet_sand: Grid<u8>,
    /// How much of the swell arrives.
    pub exposure: Grid<u8>,
    /// The logarithm of the area that drains through a cell, up to that of the largest river.
    pub flow: Grid<u8>,
    /// Where a lake's water is.
    pub lakes: Grid<u8>,
    /// The share that is path.
    pub paths: Grid<u8>,
    /// The ground's sRGB colour, without light or water.
    pub colour: Grid<[u8; 3]>,
    /// A normal map, in which red is east, green is north and blue is up.
    pub normals: Grid<[u8; 3]>,
    /// From 0 on level ground to 255 at 90 degrees.
    pub slope: Grid<u8>,
    /// 128 on an even slope, less in gullies and more on crests.
    pub curvature: Grid<u8>,
    /// A finer division of the ground than `rock`, `sand` and `vegetation`.
    pub layers: Layers,
}

/// The shares of eight kinds of ground, which add up to 255 in every cell.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layers {
    /// The ground under trees.
    pub forest: Grid<u8>,
    /// Grass and fern.
    pub grass: Grid<u8>,
    /// Bare soil, and paths.
    pub soil: Grid<u8>,
    /// Broken rock.
    pub scree: Grid<u8>,
    /// Solid rock, above and below the water.
    pub rock: Grid<u8>,
    /// The beds of streams and lakes.
    pub stream_bed: Grid<u8>,
    /// Sand, above and below the water.
    pub sand: Grid<u8>,
    /// Living coral.
    pub coral: Grid<u8>,
}

impl Masks {
    pub(crate) fn draw(terrain: &Terrain) -> Self {
        let surface = Surface::new(terrain);
        let streams = Streams::route(terrain);
        let painter = Painter::new(terrain, &surface, &streams);
        Self {
            rock: painter.cover(ROCK),
            sand: painter.cover(SAND),
            vegetation: painter.cover(VEGETATION),
            coral: painter.coral(),
            wet_sand: painter.wet_sand(),
            exposure: painter.exposure(),
            flow: painter.flow(),
            lakes: painter.lakes(),
            paths: painter.paths(),
            colour: painter.colour(),
            normals: painter.normals(),
            slope: painter.slope(),
            curvature: painter.curvature(),
            layers: Layers {
                forest: painter.layer(Layer::Forest),
                grass: painter.layer(Layer::Grass),
                soil: painter.layer(Layer::Soil),
                scree: painter.layer(Layer::Scree),
                rock: painter.layer(Layer::Rock),
                stream_bed: painter.layer(Layer::StreamBed),
                sand: painter.layer(Layer::Sand),
                coral: painter.layer(Layer::Coral),
            },
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mask {
    Regions,
    Rock,
    Sand,
    Vegetation,
    WaterDepth,
    Flow,
    Colour,
    Normals,
    Exposure,
    Coral,
    WetSand,
    Lakes,
    Paths,
    Slope,
    Curvature,
    Layer(Layer),
    /// The first or the second four layers, as the channels of one picture for Unity.
    Splat(usize),
    /// The two strongest layers of each cell, as Terrain3D packs them.
    Control,
}

impl Mask {
    /// Those that release 0.1 wrote.
    pub const OF_FIRST_RELEASE: [Self; 8] = [
        Self::Regions,
        Self::Rock,
        Self::Sand,
        Self::Vegetation,
        Self::WaterDepth,
        Self::Flow,
        Self::Colour,
        Self::Normals,
    ];

    /// Those of an export, in the order in which they are drawn.
    pub fn all(engine: Option<Engine>) -> Vec<Self> {
        let mut all = Vec::from(Self::OF_FIRST_RELEASE);
        all.extend([Self::Exposure, Self::Coral, Self::WetSand, Self::Lakes]);
        all.extend([Self::Paths, Self::Slope, Self::Curvature]);
        all.extend(Layer::ALL.map(Self::Layer));
        match engine {
            Some(Engine::Unity) => all.extend([Self::Splat(0), Self::Splat(1)]),
            Some(Engine::Godot) => all.push(Self::Control),
            // Unreal takes one grey picture for each layer.
            Some(Engine::Unreal) | None => {}
        }
        all
    }

    /// Writes its pixels, or those of one tile.
    pub fn write(self, out: &mut (impl Write + Seek), pixels: &Pixels) -> io::Result<()> {
        match (self, pixels) {
            // Unity's splat maps are a power of two wide, which is one less than its heights.
            (Self::Splat(_), Pixels::Words(shares)) => {
                Pixels::Words(shares.nearest(shares.size().map(|cells| cells - 1))).write(out)
            }
            (Self::Control, Pixels::Words(bits)) => {
                exr::write_signed(out, &bits.map(f32::from_le_bytes))
            }
            _ => pixels.write(out),
        }
    }

    /// Whether a file is a mask of this kind that we wrote.
    pub fn is_signed(self, path: &Path) -> bool {
        match self {
            Self::Control => exr::is_signed(path),
            _ => png::is_signed(path),
        }
    }

    pub fn path(self, folder: &Path) -> PathBuf {
        let layers = folder.join("layers");
        folder.join(match self {
            Self::Regions => "regions.png",
            Self::Rock => "rock.png",
            Self::Sand => "sand.png",
            Self::Vegetation => "vegetation.png",
            Self::WaterDepth => "water-depth.png",
            Self::Flow => "flow.png",
            Self::Colour => "colour.png",
            Self::Normals => "normals.png",
            Self::Exposure => "exposure.png",
            Self::Coral => "coral.png",
            Self::WetSand => "wet-sand.png",
            Self::Lakes => "lakes.png",
            Self::Paths => "paths.png",
            Self::Slope => "slope.png",
            Self::Curvature => "curvature.png",
            Self::Layer(layer) => return layers.join(format!("{}.png", layer.name())),
            Self::Splat(nth) => return layers.join(format!("splat{nth}.png")),
            Self::Control => return layers.join("control.exr"),
        })
    }
}

/// Whether a folder holds the masks of release 0.1, which are all there, of one size, and unsigned.
pub(crate) fn are_of_first_release(folder: &Path) -> bool {
    let size_of = |mask: &Mask| {
        let path = mask.path(folder);
        png::first_row(&path)
            .filter(|_| !png::is_signed(&path))
            .map(|(size, _)| size)
    };
    // A height file has no regions.
    let mut sizes = Mask::OF_FIRST_RELEASE[1..].iter().map(size_of);
    let first = sizes.next().flatten();
    first.is_some() && sizes.all(|size| size == first)
}

/// Rounds a share from 0 to 1 to a byte.
fn byte(share: f32) -> u8 {
    (255.0 * share + 0.5) as u8
}

/// Draws the masks of one terrain.
pub(crate) struct Painter<'a> {
    terrain: &'a Terrain,
    surface: &'a Surface<'a>,
    streams: &'a Streams,
    exposure: Grid<f32>,
    cover: OnceCell<Grid<[u8; 3]>>,
    layers: OnceCell<Grid<[u8; 8]>>,
}

impl<'a> Painter<'a> {
    pub fn new(terrain: &'a Terrain, surface: &'a Surface<'a>, streams: &'a Streams) -> Self {
        Self {
            terrain,
            surface,
            streams,
            exposure: exposure(terrain),
            cover: OnceCell::new(),
            layers: OnceCell::new(),
        }
    }

    /// A mask, unless the terrain lacks what it shows.
    pub fn draw(&mut self, mask: Mask) -> Option<Pixels> {
        let pixels = match mask {
            Mask::Regions => Pixels::Regions(self.terrain.regions.clone()?),
            Mask::Rock => Pixels::Grey(self.cover(ROCK)),
            Mask::Sand => Pixels::Grey(self.cover(SAND)),
            Mask::Vegetation => Pixels::Grey(self.cover(VEGETATION)),
            Mask::WaterDepth => Pixels::Grey16(self.water_depth()),
            Mask::Flow => Pixels::Grey(self.flow()),
            Mask::Colour => Pixels::Colour(self.colour()),
            Mask::Normals => Pixels::Colour(self.normals()),
            Mask::Exposure => Pixels::Grey(self.exposure()),
            Mask::Coral => Pixels::Grey(self.coral()),
            Mask::WetSand => Pixels::Grey(self.wet_sand()),
            Mask::Lakes => Pixels::Grey(self.lakes()),
            Mask::Paths => Pixels::Grey(self.paths()),
            Mask::Slope => Pixels::Grey(self.slope()),
            Mask::Curvature => Pixels::Grey(self.curvature()),
            Mask::Layer(layer) => Pixels::Grey(self.layer(layer)),
            Mask::Splat(nth) => {
                Pixels::Words(self.layers().map(|shares| shares.as_chunks().0[nth]))
            }
            Mask::Control => Pixels::Words(
                self.layers()
                    .map(|shares| control_bits(shares).to_le_bytes()),
            ),
        };
        // The last of the three kinds of cover frees their memory.
        if mask == Mask::Vegetation {
            self.cover.take();
        }
        Some(pixels)
    }

    /// A function of column and row, for every cell.
    fn each_cell<T: Copy + Send + Sync>(&self, cell: impl Fn(usize, usize) -> T + Sync) -> Grid<T> {
        let [width, height] = self.terrain.heights.size();
        Grid::par_from_fn(width, height, cell)
    }

    fn cover(&self, nth: usize) -> Grid<u8> {
        let surface = self.surface;
        let draw = || self.each_cell(|x, y| cover_bytes(&surface.cover(x, y)));
        self.cover.get_or_init(draw).map(|shares| shares[nth])
    }

    fn layers(&self) -> &Grid<[u8; 8]> {
        self.layers.get_or_init(|| {
            let climate = Climate::around(self.terrain);
            let layering = Layering::new(self.surface, &climate, &self.streams.rivers());
            self.each_cell(|x, y| layering.at(x, y).to_bytes())
        })
    }

    fn layer(&self, layer: Layer) -> Grid<u8> {
        self.layers().map(|shares| shares[layer as usize])
    }

    fn slope(&self) -> Grid<u8> {
        let terrain = self.terrain;
        self.each_cell(|x, y| byte(terrain.slope(x, y).length().atan().to_degrees() / 90.0))
    }

    fn curvature(&self) -> Grid<u8> {
        let surface = self.surface;
        self.each_cell(|x, y| (128.5 + 127.0 * surface.curvature(x, y)) as u8)
    }

    fn water_depth(&self) -> Grid<[u8; 2]> {
        let surface = self.surface;
        let level = |x, y| f32::from(u16::MAX) * -surface.depth_m(x, y) / FLOOR;
        self.each_cell(|x, y| png::sample(level(x, y)).to_be_bytes())
    }

    fn lakes(&self) -> Grid<u8> {
        let surface = self.surface;
        self.each_cell(|x, y| byte(surface.is_lake(x, y).into()))
    }

    fn paths(&self) -> Grid<u8> {
        let surface = self.surface;
        self.each_cell(|x, y| byte(surface.trodden(x, y)))
    }

    fn flow(&self) -> Grid<u8> {
        self.streams.flow(self.terrain.heights.size()).map(byte)
    }

    fn colour(&self) -> Grid<Rgb> {
        let surface = self.surface;
        self.each_cell(|x, y| to_bytes(surface.albedo(x, y)))
    }

    fn normals(&self) -> Grid<Rgb> {
        let terrain = self.terrain;
        self.each_cell(|x, y| normal_colour(terrain.normal(x, y)))
    }

    fn exposure(&self) -> Grid<u8> {
        self.by_exposure(|_, _, exposure| exposure)
    }

    fn coral(&self) -> Grid<u8> {
        let surface = self.surface;
        self.each_cell(|x, y| byte(surface.cover(x, y).coral))
    }

    fn wet_sand(&self) -> Grid<u8> {
        let surface = self.surface;
        self.by_exposure(|x, y, exposure| surface.wet_sand(x, y, exposure))
    }

    /// A grey mask, from a function of column, row and exposure.
    fn by_exposure(&self, share: impl Fn(usize, usize, f32) -> f32 + Sync) -> Grid<u8> {
        let [width, height] = self.terrain.heights.size();
        let exposure = Rows::new(&self.exposure, [width, height], Kernel::Smooth);
        let mut mask = Grid::filled(width, height, 0);
        mask.par_rows(|y, row| {
            for (x, exposure) in exposure.row(y).into_iter().enumerate() {
                row[x] = byte(share(x, y, exposure));
            }
        });
        mask
    }
}

/// Rock, sand and vegetation. Rounding the running total makes them add up to exactly 255.
fn cover_bytes(cover: &Cover) -> [u8; 3] {
    let hard = byte(cover.rock + cover.coral);
    let bare = byte(cover.rock + cover.coral + cover.sand);
    [hard, bare - hard, u8::MAX - bare]
}

/// A cell of Terrain3D's control map, which blends a base texture with one overlay.
fn control_bits(shares: [u8; 8]) -> u32 {
    let mut layers: [usize; 8] = std::array::from_fn(|layer| layer);
    layers.sort_by_key(|&layer| std::cmp::Reverse(shares[layer]));
    let [strongest, second] = [layers[0], layers[1]];
    let [most, less] = [strongest, second].map(|layer| u32::from(shares[layer]));
    let blend = 255 * less / (most + less);
    // An overlay that does not show still tints the edge of the next cell, so it repeats the base.
    let overlay = if blend == 0 { strongest } else { second };
    (strongest as u32) << 27 | (overlay as u32) << 22 | blend << 14
}

/// A normal in tangent space: red is east, green is north and blue is up.
fn normal_colour(normal: Vec3) -> Rgb {
    to_bytes(Vec3::new(normal.x, -normal.z, normal.y) * 0.5 + 0.5)
}
