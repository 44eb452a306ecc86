//! The numbers to type into an engine's import dialog.

use super::UNREAL_SAMPLES_PER_METRE;
use crate::base::{
    message::{Mention, message},
    notes::Notes,
};
use crate::formats::{
    samples::{SampleRange, TOP},
    tile::Tile,
};
use crate::pipeline::export::ground::Ground;
use crate::settings::Engine;
use glam::DVec2;
use std::{ops::RangeInclusive, path::Path};

const CENTIMETRES_PER_METRE: f64 = 100.0;
/// Metres. Terrain3D clamps the spacing of its vertices to these.
const GODOT_SPACINGS: RangeInclusive<f32> = 0.25..=100.0;
/// Cells along one of Terrain3D's regions: at least, and by default.
const GODOT_LEAST_REGION: usize = 64;
const GODOT_USUAL_REGION: usize = 256;
/// It has this many regions on each side of the origin.
const GODOT_REACH: usize = 16;
/// The importer of Terrain3D 1.0 clamps a position to so many metres from the origin.
const GODOT_FURTHEST_M: f64 = 8192.0;

/// One terrain, as it is written for an engine.
pub(crate) struct Instructions<'a> {
    pub engine: Engine,
    pub ground: &'a Ground<'a>,
    pub tiles: &'a [Tile],
    pub range: SampleRange,
}

impl Instructions<'_> {
    fn side(&self) -> usize {
        self.ground.side()
    }

    fn tile_side(&self) -> usize {
        self.tiles[0].size(self.ground.size())[0]
    }

    /// Metres between the vertices of Unreal and Unity, to the east and to the south.
    fn spacing(&self) -> DVec2 {
        self.ground.terrain.span().as_dvec2() / (self.side() - 1) as f64
    }

    fn metres_per_sample(&self) -> f64 {
        (self.range.high() - self.range.low()) / TOP
    }

    /// One line for the dialog, and then one with the position of each tile.
    pub fn text(&self) -> String {
        let mut text = match self.engine {
            Engine::Unreal => self.for_unreal(),
            Engine::Unity => self.for_unity(),
            Engine::Godot => self.for_godot(),
        };
        for &tile in self.tiles {
            if let Some(label) = tile.label() {
                text += &format!("\n  {label}: {}", self.position(tile));
            }
        }
        text
    }

    fn for_unreal(&self) -> String {
        let side = self.side();
        let scale = CENTIMETRES_PER_METRE * self.spacing();
        let file = if self.tiles.len() > 1 {
            ", with any one tile and Use Tiled Image"
        } else {
            ""
        };
        format!(
            "Unreal: Landscape mode > Import from File{file}. Resolution {side} x {side}, \
             Location Z 0, Scale X {:.4}, Y {:.4}, Z {:.0}",
            scale.x,
            scale.y,
            UNREAL_SAMPLES_PER_METRE * self.metres_per_sample()
        )
    }

    fn for_unity(&self) -> String {
        let side = self.tile_side();
        let size = self.spacing() * (side - 1) as f64;
        let mut text = format!(
            "Unity: Terrain Settings > Import Raw. Depth Bit 16, Resolution {side}, \
             Byte Order Windows, Flip Vertically off, Terrain Size X {:.3}, Y {:.3}, Z {:.3}. \
             Then set the terrain's Position Y to {:.3}",
            size.x,
            (TOP + 1.0) * self.metres_per_sample(),
            size.y,
            self.range.low()
        );
        if let Some(count) = self.tiles[0].of {
            let span = self.ground.terrain.span();
            // The Toolbox's Batch mode adds a row to each file, so it cannot take Unity's own sizes.
            text += &format!(
                "\nFor the grid: Terrain Toolbox > Create New Terrain, with {count} x {count} tiles, \
                 Total Terrain Width {:.3} and Length {:.3}, Heightmap Resolution {side} and Import \
                 Heightmap off. Then use Import Raw on each Terrain_X_Y, with the file of that x and y",
                span.x, span.y
            );
        }
        text
    }

    /// Cells along a region. Each tile fills whole regions, and all fit around the origin.
    fn godot_region(&self) -> usize {
        // A cell is spared, since a position in whole metres may lie a little past its corner.
        let least = (self.side() + 1)
            .div_ceil(2 * GODOT_REACH)
            .next_power_of_two();
        // The middle of the terrain must be a region's corner to lie at the origin.
        let centring = 1 << (self.side() / 2).trailing_zeros();
        least
            .max(GODOT_USUAL_REGION.min(centring))
            .min(self.tile_side())
            .max(GODOT_LEAST_REGION)
    }

    /// The whole metres that lie in the region which starts so many cells from the origin.
    fn godot_metres(&self, cells: isize) -> f64 {
        let printed_spacing = (f64::from(self.ground.cell()[0]) * 1e4).round() / 1e4;
        // Adding 0 turns -0 into 0.
        (cells as f64 * printed_spacing).ceil() + 0.0
    }

    /// The cells from the origin to the first one. Terrain3D imports only to a region's corner.
    fn godot_start(&self) -> isize {
        let region = self.godot_region();
        -((self.side() / 2 / region * region) as isize)
    }

    fn for_godot(&self) -> String {
        let side = self.tile_side();
        let position = match self.tiles[0].of {
            None => format!("{}, ", self.position(self.tiles[0])),
            Some(_) => String::new(),
        };
        format!(
            "Godot: Terrain3D importer, with the .exr as Height File Name. \
             Resolution {side} x {side}, Region Size {}, {position}Import Scale 1, \
             Height Offset 0, Vertex Spacing {:.4}",
            self.godot_region(),
            self.ground.cell()[0]
        )
    }

    /// Where a tile goes if the middle of the terrain is to be the origin.
    fn position(&self, tile: Tile) -> String {
        let [left, top] = tile.corner(self.ground.size());
        let half = (self.side() - 1) as f64 / 2.0;
        let north_west = (DVec2::new(left as f64, top as f64) - half) * self.spacing();
        match self.engine {
            Engine::Unreal => {
                let [x, y] = (CENTIMETRES_PER_METRE * north_west).to_array();
                format!("first vertex at ({x:.1}, {y:.1}) cm")
            }
            Engine::Unity => {
                let south = north_west.y + self.spacing().y * (self.tile_side() - 1) as f64;
                // Adding 0 turns -0 into 0.
                let z = -south + 0.0;
                format!(
                    "Position ({:.3}, {:.3}, {z:.3})",
                    north_west.x,
                    self.range.low()
                )
            }
            Engine::Godot => {
                let [x, y] = [left, top].map(|cells| self.godot_start() + cells as isize);
                let [east_m, south_m] = [x, y].map(|cells| self.godot_metres(cells));
                format!(
                    "Import Position ({x}, {y}) in Terrain3D 1.1 or ({east_m}, {south_m}) in 1.0"
                )
            }
        }
    }

    /// Warns of what the engine would refuse or change. `outputs` have no tile in their names.
    pub fn check<'a>(&self, outputs: impl Iterator<Item = &'a Path>, notes: &mut Notes) {
        match self.engine {
            Engine::Unreal => {
                for path in outputs.filter(|path| looks_like_tile(path)) {
                    notes.warn(format!(
                        "Unreal takes a name like {} for a tile, as it has a number after a u, v, \
                         x or y; rename it before importing",
                        path.display()
                    ));
                }
            }
            Engine::Unity => {
                let size = self.spacing() * (self.tile_side() - 1) as f64;
                let [x, y] = size.to_array();
                if self.tiles.len() > 1 && (size - size.round()).abs().max_element() > 0.01 {
                    notes.warn(message!(
                        "Unity's Terrain Toolbox places tiles at whole metres, but these are {x:.2} \
                         x {y:.2} m; type in their positions, or choose another {}",
                        Mention::Setting("extent")
                    ));
                }
            }
            Engine::Godot => self.check_godot(notes),
        }
    }

    fn check_godot(&self, notes: &mut Notes) {
        let spacing = self.ground.cell()[0];
        if !GODOT_SPACINGS.contains(&spacing) {
            let (least, most) = GODOT_SPACINGS.into_inner();
            let size = if spacing > 1.0 { "larger" } else { "smaller" };
            notes.warn(message!(
                "Terrain3D clamps a vertex spacing of {spacing:.2} m to between {least} and {most}, which \
                 would change every slope; give a {size} {}",
                Mention::Setting("size")
            ));
        }
        if -self.godot_metres(self.godot_start()) > GODOT_FURTHEST_M {
            notes.warn(format!(
                "Terrain3D 1.0 takes no position beyond {GODOT_FURTHEST_M} m; there, import with a \
                 Vertex Spacing of 1 at the position for 1.1, and then set the spacing"
            ));
        }
        let off_centre = self.godot_start() + self.side() as isize / 2;
        if off_centre != 0 {
            notes.decided(format!(
                "Terrain3D imports only to a region's corner, so the middle lies {:.0} m east and \
                 south of the origin",
                off_centre as f32 * spacing
            ));
        }
        let regions = 2 * GODOT_REACH;
        if self.side() > regions * self.godot_region() {
            notes.warn(message!(
                "Terrain3D has only {regions} regions a side, and each tile needs one; give fewer {}",
                Mention::Setting("tiles")
            ));
        } else if self.side() > GODOT_REACH * GODOT_USUAL_REGION {
            notes.decided(format!(
                "Terrain3D refuses more than {} cells with its defaults, so set the Region Size \
                 and the Import Position that are printed",
                GODOT_REACH * GODOT_USUAL_REGION
            ));
        }
    }
}

/// Whether a file's name matches `[uvxy]-?[0-9]+`.
fn looks_like_tile(path: &Path) -> bool {
    let name = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let mut after_each_letter = name.split(['u', 'v', 'x', 'y']).skip(1);
    after_each_letter.any(|rest| {
        let number = rest.strip_prefix('-').unwrap_or(rest);
        number.starts_with(|letter: char| letter.is_ascii_digit())
    })
}
