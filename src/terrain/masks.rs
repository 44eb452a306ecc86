//! Pictures for texturing a terrain, each with the terrain's size.

use super::surface::{Surface, ground::Cover, to_bytes};
use crate::base::field::{
    FLOOR, Grid, Rgb, Terrain,
    exposure::exposure,
    resample::{Kernel, Rows},
    streams::Streams,
};
use crate::formats::png::{self, Pixels};
use glam::Vec3;
use std::{
    cell::OnceCell,
    path::{Path, PathBuf},
};

/// The places of the three layers among those of a cell.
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
}

impl Masks {
    pub(crate) fn draw(terrain: &Terrain) -> Self {
        let surface = Surface::new(terrain);
        let streams = Streams::route(terrain);
        let painter = Painter::new(terrain, &surface, &streams);
        Self {
            rock: painter.layer(ROCK),
            sand: painter.layer(SAND),
            vegetation: painter.layer(VEGETATION),
            coral: painter.coral(),
            wet_sand: painter.wet_sand(),
            exposure: painter.exposure(),
            flow: painter.flow(),
            lakes: painter.lakes(),
            paths: painter.paths(),
            colour: painter.colour(),
            normals: painter.normals(),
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
}

impl Mask {
    pub const ALL: [Self; 13] = [
        Self::Regions,
        Self::Rock,
        Self::Sand,
        Self::Vegetation,
        Self::WaterDepth,
        Self::Flow,
        Self::Colour,
        Self::Normals,
        Self::Exposure,
        Self::Coral,
        Self::WetSand,
        Self::Lakes,
        Self::Paths,
    ];

    /// Whether release 0.1 wrote it.
    pub fn is_of_first_release(self) -> bool {
        !matches!(
            self,
            Self::Exposure | Self::Coral | Self::WetSand | Self::Lakes | Self::Paths
        )
    }

    pub fn path(self, folder: &Path) -> PathBuf {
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
    let masks = Mask::ALL[1..].iter();
    let mut sizes = masks.filter(|mask| mask.is_of_first_release()).map(size_of);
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
    layers: OnceCell<Grid<[u8; 3]>>,
}

impl<'a> Painter<'a> {
    pub fn new(terrain: &'a Terrain, surface: &'a Surface<'a>, streams: &'a Streams) -> Self {
        Self {
            terrain,
            surface,
            streams,
            exposure: exposure(terrain),
            layers: OnceCell::new(),
        }
    }

    /// A mask, unless the terrain lacks what it shows.
    pub fn draw(&mut self, mask: Mask) -> Option<Pixels> {
        let pixels = match mask {
            Mask::Regions => Pixels::Regions(self.terrain.regions.clone()?),
            Mask::Rock => Pixels::Grey(self.layer(ROCK)),
            Mask::Sand => Pixels::Grey(self.layer(SAND)),
            Mask::Vegetation => Pixels::Grey(self.layer(VEGETATION)),
            Mask::WaterDepth => Pixels::Grey16(self.water_depth()),
            Mask::Flow => Pixels::Grey(self.flow()),
            Mask::Colour => Pixels::Colour(self.colour()),
            Mask::Normals => Pixels::Colour(self.normals()),
            Mask::Exposure => Pixels::Grey(self.exposure()),
            Mask::Coral => Pixels::Grey(self.coral()),
            Mask::WetSand => Pixels::Grey(self.wet_sand()),
            Mask::Lakes => Pixels::Grey(self.lakes()),
            Mask::Paths => Pixels::Grey(self.paths()),
        };
        // The last of the three layers frees their memory.
        if mask == Mask::Vegetation {
            self.layers.take();
        }
        Some(pixels)
    }

    /// A function of column and row, for every cell.
    fn each_cell<T: Copy + Send + Sync>(&self, cell: impl Fn(usize, usize) -> T + Sync) -> Grid<T> {
        let [width, height] = self.terrain.heights.size();
        Grid::par_from_fn(width, height, cell)
    }

    fn layer(&self, nth: usize) -> Grid<u8> {
        let surface = self.surface;
        let draw = || self.each_cell(|x, y| layers(&surface.cover(x, y)));
        self.layers.get_or_init(draw).map(|shares| shares[nth])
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
fn layers(cover: &Cover) -> [u8; 3] {
    let hard = byte(cover.rock + cover.coral);
    let bare = byte(cover.rock + cover.coral + cover.sand);
    [hard, bare - hard, u8::MAX - bare]
}

/// A normal in tangent space: red is east, green is north and blue is up.
fn normal_colour(normal: Vec3) -> Rgb {
    to_bytes(Vec3::new(normal.x, -normal.z, normal.y) * 0.5 + 0.5)
}
