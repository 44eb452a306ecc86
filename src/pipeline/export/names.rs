//! The names of an export's files. One that the user did not give never replaces a stranger's file.

use super::outputs::Export;
use crate::base::{field::landmarks::Landmarks, files, notes::Notes};
use crate::formats::{lines::Lines, png, sidecar, tile::Tile};
use crate::terrain::masks::{self, Mask};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

/// The names as they would be for a terrain in one piece.
pub(super) struct Names {
    pub outputs: Vec<PathBuf>,
    pub preview: Option<PathBuf>,
    pub masks: Vec<(Mask, PathBuf)>,
    pub lines: Vec<(Lines, PathBuf)>,
    /// Which of them differ from the usual ones.
    pub notes: Notes,
}

impl Names {
    pub fn choose(export: &Export) -> Self {
        let mut notes = Notes::default();
        let mut choose = |usual: &Path, tiles: &[Tile], is_ours: &dyn Fn(&Path) -> bool| {
            let is_free = |path: PathBuf| path.symlink_metadata().is_err() || is_ours(&path);
            let taken = |name: &Path| {
                tiles
                    .iter()
                    .map(|tile| tile.name(name))
                    .find(|path| !is_free(path.clone()))
            };
            let chosen = files::numbered(usual).find(|name| taken(name).is_none());
            let chosen = chosen.expect("the numbers do not end");
            if let Some(stranger) = taken(usual) {
                notes.renamed(&stranger, &tiles[0].name(&chosen));
            }
            chosen
        };

        let outputs_are_named = !export.has_default_outputs && export.settings.tiles.is_none();
        let tiles = export.all_tiles();
        let mut outputs = Vec::new();
        for usual in &export.outputs {
            // A tile that has lost its sidecar is still ours, if the sidecar of another counts it.
            let counted = tiles
                .iter()
                .find_map(|tile| tiles_a_side(&tile.name(usual)));
            let is_counted = counted.is_some() && counted == export.settings.tiles;
            let is_ours =
                |path: &Path| outputs_are_named || is_counted || sidecar::ours(path).is_some();
            outputs.push(choose(usual, &tiles, &is_ours));
        }

        let is_our_preview = |path: &Path| !export.has_default_preview || is_our_preview(path);
        let whole = Tile::all(None, export.tiling());
        let preview = export
            .preview
            .as_ref()
            .map(|usual| choose(usual, &whole, &is_our_preview));

        let mut masks = Vec::new();
        let mut lines = Vec::new();
        if let Some(folder) = &export.masks {
            let is_old_set = masks::are_of_first_release(folder);
            for mask in Mask::all(export.settings.engine) {
                let usual = mask.path(folder);
                let is_old = is_old_set && Mask::OF_FIRST_RELEASE.contains(&mask);
                let is_ours = |path: &Path| mask.is_signed(path) || (is_old && path == usual);
                masks.push((mask, choose(&usual, &export.mask_tiles(), &is_ours)));
            }
            for kind in Lines::ALL {
                let usual = folder.join(kind.name()).with_extension("json");
                let is_ours = |path: &Path| files::starts_with(path, &kind.start());
                lines.push((kind, choose(&usual, &whole, &is_ours)));
            }
        }
        Self {
            outputs,
            preview,
            masks,
            lines,
            notes,
        }
    }

    /// An export with fewer tiles leaves the outer ones of an earlier export, which an engine would load.
    pub fn warn_of_older_tiles(&self, export: &Export, notes: &mut Notes) {
        let Some(count) = export.settings.tiles else {
            return;
        };
        let beyond = Tile::all(Some(count + 1), export.tiling())[count];
        for path in self.outputs.iter().map(|path| beyond.name(path)) {
            if let Some(older) = tiles_a_side(&path).filter(|_| path.exists()) {
                notes.warn(format!(
                    "{} and {} more tiles are left from an earlier export of {older} x {older}; \
                     remove them before importing",
                    path.display(),
                    (older * older).saturating_sub(count * count + 1)
                ));
            }
        }
    }

    /// Leaves out the files of lakes and paths where there are none. One that an earlier export wrote
    /// is written again, empty, or it would show what is gone.
    pub fn without_absent(mut self, export: &Export, landmarks: &Landmarks) -> Self {
        let first_tile = export.mask_tiles()[0];
        self.masks.retain(|(mask, path)| match mask {
            Mask::Lakes if landmarks.lakes.is_empty() => first_tile.name(path).exists(),
            Mask::Paths if landmarks.paths.is_empty() => first_tile.name(path).exists(),
            _ => true,
        });
        self.lines.retain(|(kind, path)| match kind {
            Lines::Lakes if landmarks.lakes.is_empty() => path.exists(),
            Lines::Paths if landmarks.paths.is_empty() => path.exists(),
            _ => true,
        });
        self
    }

    /// The files that hold no heights.
    pub fn pictures(&self, export: &Export) -> Vec<PathBuf> {
        let mut paths = Vec::from_iter(self.preview.clone());
        paths.extend(export.labels.iter().map(|(path, _)| path.clone()));
        for (_, path) in &self.masks {
            paths.extend(export.mask_tiles().iter().map(|tile| tile.name(path)));
        }
        paths
    }

    /// A tile's outputs, in groups that differ only in extension and so share a sidecar.
    pub fn by_stem(&self, tile: Tile) -> Vec<Vec<PathBuf>> {
        let mut groups: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
        for path in self.outputs.iter().map(|path| tile.name(path)) {
            groups
                .entry(path.with_extension(""))
                .or_default()
                .push(path);
        }
        groups.into_values().collect()
    }
}

/// Those of the export that a tile of ours belongs to.
fn tiles_a_side(tile: &Path) -> Option<usize> {
    let count = sidecar::ours(tile)?
        .origin
        .get("tile")?
        .get("of")?
        .as_u64()?;
    count.try_into().ok()
}

/// An unsigned NAME.preview.png is ours if release 0.1 wrote the NAME.height.json beside it.
fn is_our_preview(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let has_old_sidecar = |stem: &str| {
        let heights = path.with_file_name(format!("{stem}.height.png"));
        sidecar::ours(&heights).is_some_and(|sidecar| sidecar.is_of_first_release())
    };
    png::is_signed(path)
        || name
            .strip_suffix(".preview.png")
            .is_some_and(has_old_sidecar)
}
