//! A dataset's folder: its manifest, and the names and encoding of its pairs.

use super::{
    Pair, PairScale, Shard, Split,
    pair::{HEIGHTS, STEPS_PER_METRE},
    recipe::Recipe,
};
use crate::base::{
    error::{Result, invalid, known_version, require, within},
    field::{Grid, limits::check_extent},
    files::{self, Claim, Staged},
    notes::Notes,
};
use crate::design::painting::pixels_of;
use crate::formats::{import::scale::Scale, picture::Picture, png};
use serde::{Deserialize, Serialize};
use std::{
    fs,
    io::{self, BufWriter},
    path::{Path, PathBuf},
};

const VERSION: u32 = 1;
pub(crate) const MANIFEST: &str = "manifest.json";
const ENCODING: &str = "metres = v / 32 - 128";
/// The folders of a pair's two files.
pub(super) const LABEL: &str = "label";
pub(super) const HEIGHT: &str = "height";

/// Everything that decides a dataset's pairs. The count is not among it, so a dataset can grow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    version: u32,
    pub seed: u64,
    /// Cells along a side.
    pub size: usize,
    /// Absent for pairs from surveys.
    pub recipe: Option<Recipe>,
    /// The strength of the detail stage, from 0 to 1.
    pub detail: f32,
    /// For pairs from surveys, their checksums and how they were used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub survey: Option<serde_json::Value>,
    /// For a user's own pairs, which have no manifest on disk: what was said of their heights.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub given: Option<Scale>,
    height_encoding: String,
}

impl Manifest {
    pub fn new(seed: u64, size: usize) -> Self {
        Self {
            version: VERSION,
            seed,
            size,
            recipe: None,
            detail: 0.0,
            survey: None,
            given: None,
            height_encoding: ENCODING.into(),
        }
    }

    /// What a checkpoint records in place of a manifest for a user's own pairs.
    pub fn for_own_pairs(scale: Scale) -> Self {
        Self {
            given: Some(scale),
            height_encoding: "given".into(),
            ..Self::new(0, 0)
        }
    }

    fn parse(text: &str) -> Result<Self> {
        let damaged = |error| invalid!("this is not a dataset manifest ({error})");
        let value: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
        known_version(
            value["version"]
                .as_u64()
                .map_or(VERSION, |version| version as u32),
            VERSION,
        )?;
        let manifest: Self = serde_json::from_value(value).map_err(damaged)?;
        require!(
            manifest.height_encoding == ENCODING,
            "`height_encoding` must be \"{ENCODING}\""
        );
        Ok(manifest)
    }

    /// The first setting in which two manifests differ.
    fn difference(&self, other: &Self) -> Option<String> {
        let settings = [
            (self.seed != other.seed, format!("--seed {}", self.seed)),
            (self.size != other.size, format!("--size {}", self.size)),
            (
                self.detail != other.detail,
                format!("--detail {}", self.detail),
            ),
            (self.survey != other.survey, "another source".into()),
            (self.recipe != other.recipe, "another recipe".into()),
        ];
        settings
            .into_iter()
            .find_map(|(differs, setting)| differs.then_some(setting))
    }
}

pub(crate) struct Folder {
    root: PathBuf,
    pub manifest: Manifest,
    /// That of the shard which this process writes, if it writes one.
    claim: Option<Claim>,
}

impl Folder {
    pub fn open(root: &Path) -> Result<Self> {
        let path = root.join(MANIFEST);
        let manifest = Manifest::parse(&files::read_text(&path)?);
        Ok(Self {
            root: root.to_owned(),
            manifest: manifest.map_err(|error| error.in_file(&path))?,
            claim: None,
        })
    }

    /// Starts a dataset, or joins one that has the same settings, to write one shard of it.
    pub fn create(root: &Path, manifest: Manifest, shard: Shard) -> Result<Self> {
        files::create_dir(root)?;
        let _joining = Claim::wait_for(&root.join(".lock"))?;
        let path = root.join(MANIFEST);
        let has_pairs = [LABEL, HEIGHT].iter().any(|name| root.join(name).exists());
        if !path.exists() {
            require!(
                !has_pairs,
                "{} holds pairs but no {MANIFEST}; choose another --out",
                root.display()
            );
            let text =
                serde_json::to_string_pretty(&manifest).map_err(|error| invalid!("{error}"))?;
            files::write(&path, (text + "\n").as_bytes())?;
        }

        let mut folder = Self::open(root)?;
        if let Some(setting) = folder.manifest.difference(&manifest) {
            return Err(invalid!(
                "{} holds a dataset made with {setting}; match it, or choose another --out",
                root.display()
            ));
        }
        folder.claim = Some(shard.claim(root)?);
        for directory in folder.directories() {
            files::create_dir(&directory)?;
        }
        Ok(folder)
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    fn directory(&self, kind: &str, split: Split) -> PathBuf {
        self.root.join(kind).join(match split {
            Split::Training => "train",
            Split::Validation => "val",
        })
    }

    fn directories(&self) -> impl Iterator<Item = PathBuf> {
        let both = |split| [LABEL, HEIGHT].map(|kind| self.directory(kind, split));
        [Split::Training, Split::Validation]
            .into_iter()
            .flat_map(both)
    }

    fn path(&self, kind: &str, split: Split, index: u64) -> PathBuf {
        self.directory(kind, split).join(format!("{index:06}.png"))
    }

    /// Whether both files of a pair are there. A power cut can leave empty ones.
    pub fn has(&self, split: Split, index: u64) -> bool {
        let is_there =
            |kind| fs::metadata(self.path(kind, split, index)).is_ok_and(|file| file.len() > 0);
        is_there(LABEL) && is_there(HEIGHT)
    }

    /// Removes what a killed run left half written, for the pairs that are ours to write.
    pub fn remove_partial(&self, is_ours: impl Fn(u64) -> bool) -> Result<()> {
        let leading_number = |name: &str| name.split('.').next()?.parse().ok();
        for directory in self.directories() {
            files::remove_partial(&directory, |name| {
                leading_number(name).is_some_and(&is_ours)
            })?;
        }
        Ok(())
    }

    /// Writes a pair from its rows of metres and a function that writes its label map.
    pub fn write<'a>(
        &self,
        split: Split,
        index: u64,
        heights: impl Iterator<Item = &'a [f32]>,
        scale: PairScale,
        label: impl FnOnce(&mut BufWriter<fs::File>) -> io::Result<()>,
    ) -> Result<()> {
        let size = self.manifest.size;
        let encode = |&metres: &f32| sample_of(metres).to_be_bytes();
        let mut samples = Vec::with_capacity(size * size);
        for row in heights {
            samples.extend(row.iter().map(encode));
        }
        let note = (scale != PairScale::default()).then(|| serde_json::json!(scale).to_string());

        let mut staged = Staged::default();
        staged.add(&self.path(HEIGHT, split, index), |out| {
            png::grey16(out, [size; 2], &samples, note.as_deref())
        })?;
        staged.add(&self.path(LABEL, split, index), label)?;
        staged.commit()
    }

    pub fn read(&self, split: Split, index: u64) -> Result<Pair> {
        self.read_files(
            &self.path(LABEL, split, index),
            &self.path(HEIGHT, split, index),
        )
    }

    /// A pair in this dataset's encoding, whatever its files are called.
    pub fn read_files(&self, label: &Path, path: &Path) -> Result<Pair> {
        let label = pixels_of(Picture::open(label)?, &mut Notes::default());
        let image = Picture::open(path)?.image;
        let size = [image.width() as usize, image.height() as usize];
        let Some(samples) = image
            .as_luma16()
            .filter(|_| size == label.size() && size[0] == size[1])
        else {
            return Err(
                invalid!("it must be 16-bit grey, square, and as large as its label").in_file(path),
            );
        };
        let metres = samples.iter().copied().map(metres_of);
        // The pairs of a recipe without eroded land have no scale, so their files are not searched.
        let recipe = self.manifest.recipe.as_ref();
        let may_have_scale = recipe.is_none_or(|recipe| recipe.volcanic.is_some());
        let note = may_have_scale.then(|| png::note(path)).flatten();
        let scale = note
            .as_deref()
            .map(parse_scale)
            .transpose()
            .map_err(|error| error.in_file(path))?;
        let mut scale = scale.unwrap_or_default();
        // Release 0.2 did not say so of its flooded surveys, which alone had a survey's cell.
        scale.is_unsounded |= recipe.is_none() && scale.survey_cell > 0.0;
        Ok(Pair {
            label,
            heights: Grid::from_cells(size[0], size[1], metres.collect()),
            scale,
        })
    }
}

/// The 16-bit sample that a pair's file holds for a height.
pub(crate) fn sample_of(metres: f32) -> u16 {
    png::sample((metres - HEIGHTS[0]) * STEPS_PER_METRE)
}

/// The height that a sample stands for.
pub(crate) fn metres_of(sample: u16) -> f32 {
    f32::from(sample) / STEPS_PER_METRE + HEIGHTS[0]
}

fn parse_scale(text: &str) -> Result<PairScale> {
    let scale: PairScale =
        serde_json::from_str(text).map_err(|error| invalid!("its scale is damaged ({error})"))?;
    check_extent(scale.extent)?;
    within("survey_cell", scale.survey_cell, 0.0, scale.extent)?;
    Ok(scale)
}
