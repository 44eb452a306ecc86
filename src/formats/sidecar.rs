//! NAME.json, which says what the samples of NAME.EXT mean.
//!
//! The newest export of a stem has that name. A file that an earlier export left under the same
//! stem gets NAME.EXT.json, and so does one whose NAME.json is somebody else's.

use crate::base::{
    error::{Result, invalid, known_version},
    field::Georeference,
    files::{self, Staged},
    notes::Notes,
};
use crate::settings::Engine;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

pub(crate) const VERSION: u32 = 1;
/// Each sidecar that we write has all of these keys.
const OUR_KEYS: [&str; 6] = [
    "version",
    "bbp",
    "min_height",
    "max_height",
    "cell_size",
    "raw_south_first",
];
/// The extensions of the files that a sidecar may describe.
const DESCRIBED: [&str; 13] = [
    "png", "r16", "raw", "r32", "exr", "tif", "tiff", "npy", "asc", "hgt", "glb", "obj", "stl",
];

/// Every key may be missing when read, since other tools write sidecars too.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Sidecar {
    pub version: Option<u32>,
    pub width: Option<usize>,
    pub height: Option<usize>,
    /// Bits per sample, in Unreal's spelling.
    pub bbp: Option<u32>,
    /// Metres of samples 0 and 65535.
    pub min_height: Option<f64>,
    pub max_height: Option<f64>,
    /// Metres between columns, and between rows where that differs.
    pub cell_size: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row_size: Option<f32>,
    /// Whether .raw and .r16 start with the southernmost row, as Unity wants.
    pub raw_south_first: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub georeference: Option<Georeference>,
    /// The extensions of the files that were written with it. Release 0.1 lists none.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub written_for: BTreeSet<String>,
    /// The extensions of other files with the same stem, which this does not describe.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub not_for: BTreeSet<String>,
    /// Whether we wrote both it and the file that it was read for.
    #[serde(skip)]
    pub is_ours: bool,
    /// The seed and settings that reproduce the terrain.
    #[serde(flatten)]
    pub origin: serde_json::Map<String, serde_json::Value>,
}

fn json_in(path: &Path) -> Option<Value> {
    serde_json::from_str(&files::read_text(path).ok()?).ok()
}

fn has_our_keys(json: &Value) -> bool {
    OUR_KEYS.iter().all(|key| json.get(key).is_some())
}

fn is_ours(path: &Path) -> bool {
    json_in(path).is_some_and(|json| has_our_keys(&json))
}

/// NAME.json, which all files of a stem may share.
fn shared_name(terrain: &Path) -> PathBuf {
    terrain.with_extension("json")
}

/// NAME.EXT.json, or the first name after it that is not somebody else's.
fn own_name(terrain: &Path) -> PathBuf {
    files::vacant(&terrain.with_added_extension("json"), is_ours)
}

/// The sidecar of a terrain file, which is empty if there is none.
pub(crate) fn read(terrain: &Path, notes: &mut Notes) -> Result<Sidecar> {
    let names = [own_name(terrain), shared_name(terrain)];
    let Some(path) = names.into_iter().find(|name| name.is_file()) else {
        return Ok(Sidecar::default());
    };
    let Some(json) = json_in(&path) else {
        notes.warn(format!(
            "{} is not JSON, so it is not used as its sidecar",
            path.display()
        ));
        return Ok(Sidecar::default());
    };

    let extension = files::extension(terrain);
    let is_ours = has_our_keys(&json);
    let is_about_terrain = OUR_KEYS[1..].iter().any(|key| json.get(key).is_some());
    let parse = || {
        let sidecar: Sidecar = serde_json::from_value(json)
            .map_err(|error| invalid!("this is not a terrain's sidecar ({error})"))?;
        known_version(sidecar.version.unwrap_or(VERSION), VERSION)?;
        let is_listed = sidecar.written_for.is_empty() || sidecar.written_for.contains(&extension);
        Ok(Sidecar {
            is_ours: is_ours && is_listed,
            ..sidecar
        })
    };
    let parsed: Result<Sidecar> = parse();
    match parsed {
        Ok(sidecar) if !sidecar.not_for.contains(&extension) => Ok(sidecar),
        Err(error) if is_about_terrain => Err(error.in_file(&path)),
        _ => Ok(Sidecar::default()),
    }
}

/// The sidecar that shows a file to be ours, if there is one.
pub(crate) fn ours(terrain: &Path) -> Option<Sidecar> {
    let sidecar = read(terrain, &mut Notes::default()).ok();
    sidecar.filter(|sidecar| sidecar.is_ours)
}

/// The sidecars that some outputs of one stem get.
pub(crate) fn names(outputs: &[PathBuf]) -> Vec<PathBuf> {
    let shared = shared_name(&outputs[0]);
    let is_shared = files::vacant(&shared, is_ours) == shared;
    // One of a file's own would hide the shared one, so it is written again.
    let own = outputs.iter().map(|output| own_name(output));
    let own = own.filter(|name| !is_shared || name.exists());
    is_shared.then_some(shared).into_iter().chain(own).collect()
}

impl Sidecar {
    /// The bearing of the swell that shaped the terrain.
    pub fn swell(&self) -> Option<f32> {
        let bearing = self.origin.get("swell")?.as_f64()? as f32;
        bearing.is_finite().then_some(bearing)
    }

    /// The engine that its file was written for.
    pub fn engine(&self) -> Option<Engine> {
        serde_json::from_value(self.origin.get("engine")?.clone()).ok()
    }

    /// By how much the engine that this was made for stretches the cells. Unreal and Unity put
    /// the centres of the outermost cells on the edges of the frame.
    pub fn stretch(&self) -> Option<f32> {
        let whole_side = self.origin.get("size").and_then(Value::as_u64);
        let side = whole_side.map(|side| side as usize).or(self.width)?;
        Some(self.engine()?.stretch(side))
    }

    /// Whether release 0.1 wrote this, which did not sign its pictures.
    pub fn is_of_first_release(&self) -> bool {
        let generator = self.origin.get("generator").and_then(Value::as_str);
        generator.is_some_and(|name| name.starts_with("islandgen 0.1."))
    }

    fn text(&self) -> Result<String> {
        let text = serde_json::to_string_pretty(self);
        Ok(text.map_err(|error| invalid!("cannot describe the terrain: {error}"))? + "\n")
    }

    /// Whether two sidecars differ only in the files that they list.
    fn says_the_same(&self, other: &Self) -> bool {
        let unlisted = |sidecar: &Self| {
            let mut sidecar = sidecar.clone();
            sidecar.written_for.clear();
            sidecar.not_for.clear();
            sidecar.text().ok()
        };
        unlisted(self) == unlisted(other)
    }

    /// Adds this as the sidecar of some outputs of one stem. `pictures` are the other files that
    /// are being written.
    pub fn stage(
        mut self,
        staged: &mut Staged,
        outputs: &[PathBuf],
        pictures: &[PathBuf],
        notes: &mut Notes,
    ) -> Result<()> {
        self.written_for = outputs
            .iter()
            .map(|output| files::extension(output))
            .collect();
        let shared = shared_name(&outputs[0]);
        let names = names(outputs);
        if names[0] == shared {
            self.spare_siblings(staged, &shared, pictures, notes)?;
        } else {
            notes.renamed(&shared, &names[0]);
        }
        for name in names {
            staged.add_bytes(&name, self.text()?.as_bytes())?;
        }
        Ok(())
    }

    /// Excepts the other files of the stem from this sidecar. Each that relies on the `shared` one,
    /// which this is to replace, gets a copy of it.
    fn spare_siblings(
        &mut self,
        staged: &mut Staged,
        shared: &Path,
        pictures: &[PathBuf],
        notes: &mut Notes,
    ) -> Result<()> {
        for extension in DESCRIBED.map(String::from) {
            let spellings = [extension.clone(), extension.to_uppercase()];
            let siblings = spellings.map(|spelling| shared.with_extension(spelling));
            let is_there = |sibling: &PathBuf| sibling.exists() || pictures.contains(sibling);
            let sibling = siblings.into_iter().find(is_there);
            let Some(sibling) = sibling.filter(|_| !self.written_for.contains(&extension)) else {
                continue;
            };

            let own_name = own_name(&sibling);
            let earlier = read(&sibling, &mut Notes::default())?;
            if earlier.version.is_some() && !own_name.exists() && !pictures.contains(&sibling) {
                if earlier.says_the_same(self) {
                    self.written_for
                        .extend(earlier.is_ours.then_some(extension));
                    continue;
                }
                staged.add_bytes(&own_name, earlier.text()?.as_bytes())?;
                notes.decided(format!(
                    "{} keeps its own scale, which is now in {}",
                    sibling.display(),
                    own_name.display()
                ));
            }
            self.not_for.insert(extension);
        }
        Ok(())
    }
}
