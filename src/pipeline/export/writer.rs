//! Fills the files of an export.

use super::{ground::Ground, names::Names, outputs::Export};
use crate::base::{
    error::Result,
    field::{Georeference, streams::Streams},
    files::{Staged, tidy},
    notes::Notes,
    progress::Progress,
};
use crate::formats::{
    Format, exr, geotiff,
    gltf::{self, Assembly, Finish, TERRAIN},
    npy, obj,
    png::{self, Pixels},
    raw,
    samples::SampleRange,
    sidecar::{self, Sidecar},
    stl,
    tile::Tile,
};
use crate::settings::{Engine, Output};
use crate::terrain::{
    masks::Painter,
    surface::{Surface, preview},
    terrain_mesh::{self, Window},
};
use serde_json::json;
use std::cell::OnceCell;

/// What the files of all tiles have in common.
pub(super) struct Writer<'a> {
    export: &'a Export,
    names: &'a Names,
    ground: &'a Ground<'a>,
    range: SampleRange,
    /// Only meshes and masks need it.
    surface: OnceCell<Surface<'a>>,
}

impl<'a> Writer<'a> {
    pub fn new(
        export: &'a Export,
        names: &'a Names,
        ground: &'a Ground<'a>,
        range: SampleRange,
    ) -> Self {
        Self {
            export,
            names,
            ground,
            range,
            surface: OnceCell::new(),
        }
    }

    /// Adds every file.
    pub fn stage(&self, staged: &mut Staged, progress: Progress, notes: &mut Notes) -> Result<()> {
        let tiles = self.export.all_tiles();
        let files_of_heights = self.names.outputs.len() as f32;
        let share = files_of_heights / (files_of_heights + self.names.masks.len() as f32).max(1.0);
        let (for_heights, for_masks) = progress.split(share);

        let advance = for_heights.counter(tiles.len() * self.names.outputs.len());
        let pictures = self.names.pictures(self.export);
        for tile in tiles {
            self.stage_heights(staged, tile, &advance, notes)?;
            for outputs in self.names.by_stem(tile) {
                self.sidecar(tile)
                    .stage(staged, &outputs, &pictures, notes)?;
            }
        }
        if let Some(path) = &self.names.preview {
            staged.add(path, |out| {
                Pixels::Colour(preview(self.ground.terrain)).write(out)
            })?;
        }
        if let (Some((path, subsidence)), Some(regions)) =
            (&self.export.labels, &self.ground.terrain.regions)
        {
            staged.add(path, |out| png::labels(out, regions, *subsidence))?;
        }
        if !self.names.masks.is_empty() {
            self.stage_masks(staged, for_masks)?;
        }
        Ok(())
    }

    fn stage_masks(&self, staged: &mut Staged, progress: Progress) -> Result<()> {
        let whole = self.ground.size();
        let advance = progress.counter(self.names.masks.len());
        let streams = Streams::route(self.ground.terrain);
        let rivers = streams.rivers();
        let engine = self.export.settings.engine;
        let stretch = engine.map_or(1.0, |engine| engine.stretch(self.ground.side()));
        for (kind, path) in &self.names.lines {
            let landmarks = &self.ground.terrain.landmarks;
            staged.add(path, |out| kind.write(out, &rivers, landmarks, stretch))?;
        }

        let mut painter = Painter::new(self.ground.terrain, self.surface(), &streams);
        for (mask, path) in &self.names.masks {
            let Some(pixels) = painter.draw(*mask) else {
                continue;
            };
            for tile in self.export.mask_tiles() {
                staged.add(&tile.name(path), |out| match tile.of {
                    Some(_) => {
                        mask.write(out, &pixels.window(tile.corner(whole), tile.size(whole)))
                    }
                    None => mask.write(out, &pixels),
                })?;
            }
            advance();
        }
        Ok(())
    }

    fn surface(&self) -> &Surface<'a> {
        self.surface
            .get_or_init(|| Surface::new(self.ground.terrain))
    }

    fn is_raw_south_first(&self) -> bool {
        self.export.settings.engine == Some(Engine::Unity)
    }

    /// The part of a georeference that a tile covers.
    fn part(&self, place: &Georeference, tile: Tile) -> Georeference {
        let whole = self.ground.size();
        place.part(
            whole,
            tile.corner(whole).map(|cells| cells as f64),
            tile.size(whole),
        )
    }

    /// `advance` is called after each file.
    fn stage_heights(
        &self,
        staged: &mut Staged,
        tile: Tile,
        advance: impl Fn(),
        notes: &mut Notes,
    ) -> Result<()> {
        let whole = self.ground.size();
        let heights = self.ground.heights(tile.corner(whole), tile.size(whole))?;
        let [lowest_m, highest_m] = heights.range().map(f64::from);
        if self.ground.finer.is_some()
            && (lowest_m < self.range.low() || highest_m > self.range.high())
        {
            notes.warn(format!(
                "a tile reaches from {lowest_m:.1} m to {highest_m:.1} m, which is past the range \
                 of 16-bit samples that was chosen for all tiles; .exr, .tif and .npy keep it whole"
            ));
        }

        // All kinds of mesh share one.
        let mut shared_mesh = None;
        for path in &self.names.outputs {
            let path = &tile.name(path);
            match Format::from_path(path)? {
                Format::Png => staged.add(path, |out| png::heights(out, &heights, self.range)),
                Format::Raw => staged.add(path, |out| {
                    raw::write(out, &heights, self.range, self.is_raw_south_first())
                }),
                Format::Exr => staged.add(path, |out| exr::write(out, &heights)),
                Format::Npy => staged.add(path, |out| npy::write(out, &heights)),
                Format::Tiff => {
                    let local = Georeference::local(self.ground.terrain);
                    let place = self.part(
                        self.ground.terrain.georeference.as_ref().unwrap_or(&local),
                        tile,
                    );
                    staged.add(path, |out| geotiff::write(out, &heights, &place))
                }
                format @ (Format::Glb | Format::Obj | Format::Stl) => {
                    let assembly = match &shared_mesh {
                        Some(assembly) => assembly,
                        None => shared_mesh.insert(self.mesh(tile)?),
                    };
                    staged.add(path, |out| match format {
                        Format::Glb => gltf::write(out, assembly),
                        Format::Stl => {
                            let whole = self.ground.terrain;
                            let lowest_m = whole.heights.range()[0];
                            stl::write(
                                out,
                                &assembly.parts[0].mesh,
                                lowest_m,
                                whole.span().max_element(),
                            )
                        }
                        _ => obj::write(out, &assembly.parts[0].mesh, false),
                    })
                }
            }?;
            advance();
        }
        Ok(())
    }

    fn sidecar(&self, tile: Tile) -> Sidecar {
        let [width, height] = tile.size(self.ground.size());
        let [cell_size, row_size] = self.ground.cell();
        let mut sidecar = Sidecar {
            version: Some(sidecar::VERSION),
            width: Some(width),
            height: Some(height),
            bbp: Some(u16::BITS),
            min_height: Some(self.range.low()),
            max_height: Some(self.range.high()),
            cell_size: Some(cell_size),
            row_size: (row_size != cell_size).then_some(row_size),
            raw_south_first: self.is_raw_south_first(),
            georeference: self
                .ground
                .terrain
                .georeference
                .as_ref()
                .map(|place| self.part(place, tile)),
            origin: self.origin(),
            ..Sidecar::default()
        };
        if let Some(of) = tile.of {
            let place = json!({ "x": tile.x, "y": tile.named_y(), "of": of });
            sidecar.origin.insert("tile".into(), place);
        }
        sidecar
    }

    /// How the terrain was made, and how it is being written.
    fn origin(&self) -> serde_json::Map<String, serde_json::Value> {
        let Output {
            engine,
            tiles,
            mesh_error,
            ..
        } = self.export.settings;
        let mut origin = self.ground.terrain.provenance.origin.clone();
        origin.extend([
            ("size".into(), json!(self.ground.side())),
            ("swell".into(), json!(tidy(self.ground.terrain.swell))),
            ("engine".into(), json!(engine)),
            ("tiles".into(), json!(tiles)),
            ("mesh_error".into(), json!(mesh_error.map(tidy))),
        ]);

        // A sketch or a painting has recorded its exact extent.
        let centimetres = (f64::from(self.ground.terrain.span().max_element()) * 100.0).round();
        origin.entry("extent").or_insert(json!(centimetres / 100.0));
        origin
    }

    fn mesh(&self, tile: Tile) -> Result<Assembly> {
        let whole = self.ground.size();
        let window = Window {
            heights: &*self
                .ground
                .heights(tile.corner(whole), tile.size_as_mesh(whole))?,
            corner: tile.corner(whole),
            keeps_border: tile.of.is_some(),
        };
        let mesh = terrain_mesh::build(
            self.ground.terrain,
            self.surface(),
            window,
            self.export.settings.mesh_error,
        )?;
        let mut assembly = Assembly::single(TERRAIN, mesh, Finish::Matte);
        assembly.turn_for(self.export.settings.engine);
        Ok(assembly)
    }
}
