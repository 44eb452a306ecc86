//! The public methods of a terrain that need more than its grids.

use super::{
    geometry::{Fall, Footpath, Lake, Mesh, River, arrays},
    life::{ReefLife, ReefScene},
    options::Options,
    plan::Plan,
};
use crate::base::{
    error::{Error, Result, invalid, require},
    field::{
        Grid, Terrain,
        limits::{FURTHEST_M, SIZES, check_extent},
        streams::Streams,
    },
    progress::Progress,
};
use crate::formats::import::{self, scale::Scale};
use crate::pipeline::{
    export::{Export, as_imported},
    source::{Content, Source},
};
use crate::terrain::{
    masks::Masks,
    reef,
    surface::{self, Surface},
    terrain_mesh::{self, Window},
};
use glam::{Vec2, Vec3, Vec3Swizzles};
use std::path::Path;

impl Terrain {
    /// A terrain of exactly these heights, in metres above the sea. Its longer side spans `extent`
    /// metres, and each side has from 2 to 16,385 cells.
    pub fn from_heights(heights: Grid<f32>, extent: f32) -> Result<Self> {
        /// A mesh needs two.
        const FEWEST_CELLS: usize = 2;

        check_extent(extent).map_err(Error::in_setting("extent"))?;
        let [width, height] = heights.size();
        require!(
            width.min(height) >= FEWEST_CELLS && heights.side() <= SIZES[1],
            "the heights are {width} x {height}, but a side must have {FEWEST_CELLS} to {} cells",
            SIZES[1]
        );
        let is_height = |metres: f32| f64::from(metres).abs() <= FURTHEST_M;
        if let Some((x, y)) = heights.places().find(|&at| !is_height(heights[at])) {
            return Err(invalid!(
                "the height in column {x} of row {y} is {}, but must be within {} m of sea level",
                heights[(x, y)],
                FURTHEST_M
            ));
        }
        Ok(Self::new(heights, None, extent))
    }

    /// Reads a height file: GeoTIFF, EXR, .npy, .asc, .hgt, .r32 or a web elevation tile, or a
    /// grey picture or RAW file that has a sidecar.
    ///
    /// Declared units become metres. Cells without data are filled from their surroundings, and a
    /// sea that is level or has no data gets a floor that carries on from the land.
    /// [`Terrain::open_with`] can be told what a file leaves open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let imported =
            import::read(path.as_ref(), Scale::default()).map_err(Error::into_invalid)?;
        let (mut terrain, mut notes) = imported.with_sea_floor();
        import::read_cover(path.as_ref(), &mut terrain, &mut notes);
        terrain.provenance.notes = notes;
        Ok(terrain)
    }

    /// Like [`Terrain::open`], with the range, unit, sea level, extent and swell of `options` in
    /// place of the file's own. It is resampled if they ask for a size.
    pub fn open_with(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        let imported = import::read(path, Scale::from(&options.request.settings));
        let (mut terrain, mut notes) = imported.map_err(Error::in_content(path))?.with_sea_floor();
        import::read_cover(path, &mut terrain, &mut notes);
        let source = Source::new(Content::Heights(terrain.into()), Some(path));
        Plan::new(source, options, notes)?.terrain()
    }

    /// This terrain sunk by `subsidence`, from 0 to 1, with a reef that has kept up along its
    /// original shore: a fringing reef at 0, then a barrier reef, and an atoll at 1. Cells below
    /// -100 m stay as they are.
    pub fn with_reef(&self, subsidence: f32) -> Result<Self> {
        reef::grow(self, subsidence).map_err(Error::into_public)
    }

    /// Draws its masks.
    pub fn masks(&self) -> Masks {
        Masks::draw(self)
    }

    /// The mesh that a .glb of it holds, which misses no cell by more than a tenth of its width.
    /// Its colours are the ground's as seen through the water.
    pub fn mesh(&self) -> Result<Mesh> {
        self.triangulated(None)
    }

    /// Like [`Self::mesh`], but it misses no cell by more than so many metres.
    pub fn mesh_within(&self, metres: f32) -> Result<Mesh> {
        Options::new().with_mesh_error(metres)?;
        self.triangulated(Some(metres))
    }

    fn triangulated(&self, error: Option<f32>) -> Result<Mesh> {
        let whole = Window {
            heights: &self.heights,
            corner: [0, 0],
            keeps_border: false,
        };
        let mesh = terrain_mesh::build(self, &Surface::new(self), whole, error)
            .map_err(Error::into_public)?;
        let uv = |position: &Vec3| position.xz() / self.span() + 0.5;
        let uvs = mesh.positions.iter().map(uv).collect();
        Ok(Mesh::new(mesh, uvs))
    }

    /// Its rivers. Those that reach the sea come first, from the largest down.
    pub fn rivers(&self) -> Vec<River> {
        let rivers = Streams::route(self).rivers().into_iter();
        rivers
            .map(|river| River {
                points: arrays(river.points),
                widths: river.widths,
                joins: river.joins,
            })
            .collect()
    }

    /// The lakes that its settings asked for, in their order.
    pub fn lakes(&self) -> Vec<Lake> {
        let mut lakes = Vec::new();
        for lake in &self.landmarks.lakes {
            let on_water = |point: Vec2| [point.x, lake.level_m, point.y];
            lakes.push(Lake {
                centre: on_water(lake.shore.centre),
                shore: lake.shore.points().map(on_water).collect(),
                outlet: lake.outlet.map(on_water),
            });
        }
        lakes
    }

    /// The paths that its settings asked for, in their order.
    pub fn paths(&self) -> Vec<Footpath> {
        let paths = self.landmarks.paths.iter().map(|path| Footpath {
            points: arrays(path.points.clone()),
            width: path.width_m,
        });
        paths.collect()
    }

    /// The waterfalls that its settings asked for, in their order.
    pub fn falls(&self) -> Vec<Fall> {
        let falls = self.landmarks.falls.iter().map(|[top, foot]| Fall {
            top: top.to_array(),
            foot: foot.to_array(),
        });
        falls.collect()
    }

    /// The sRGB picture that [`Self::save_preview`] writes, of at most 2049 pixels a side.
    pub fn preview(&self) -> Grid<[u8; 3]> {
        surface::preview(self)
    }

    /// Grows a scene's organisms, and places them on this terrain. If that was made for an engine,
    /// plants stand on it as the engine spaces it.
    pub fn populate(&self, scene: &ReefScene) -> Result<ReefLife> {
        let engine = self
            .provenance
            .origin
            .get("engine")
            .filter(|_| scene.is_on_land());
        let engine = engine.and_then(|name| serde_json::from_value(name.clone()).ok());
        let imported = engine.map(|engine| as_imported(engine, self, &mut Default::default()));
        let population = scene.0.populate(imported.as_ref().unwrap_or(self));
        Ok(ReefLife {
            population: population.map_err(Error::into_public)?,
            engine,
        })
    }

    /// Writes a .png, .r16, .raw, .exr, .tif, .npy, .glb, .obj or .stl file, and its sidecar.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let export = Export {
            outputs: vec![path.as_ref().to_owned()],
            ..Export::default()
        };
        let written = export.write(self, Progress::SILENT);
        written.map(drop).map_err(Error::into_public)
    }

    /// Writes a PNG that shows land, sand and water depth in colour, with hill shading.
    pub fn save_preview(&self, path: impl AsRef<Path>) -> Result<()> {
        let export = Export {
            preview: Some(path.as_ref().to_owned()),
            ..Export::default()
        };
        let written = export.write(self, Progress::SILENT);
        written.map(drop).map_err(Error::into_public)
    }
}
