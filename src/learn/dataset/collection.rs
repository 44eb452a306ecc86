//! The pairs that training reads: a dataset of ours, or a user's own pictures.

use super::{
    Folder, Pair, PairScale, Split,
    folder::{MANIFEST, Manifest},
    listing::{self, Listing, PairFiles},
};
use crate::base::{
    error::{Result, require},
    field::{
        FLOOR, Region,
        resample::{Kernel, resample},
    },
    notes::Notes,
};
use crate::design::painting::{check_is_painting, pixels_of};
use crate::formats::{
    import::{self, scale::Scale},
    picture::Picture,
};
use std::path::{Path, PathBuf};

pub(crate) struct Collection {
    pub root: PathBuf,
    pub manifest: Manifest,
    /// Absent for a user's own pairs.
    dataset: Option<Folder>,
    listing: Listing,
}

impl Collection {
    /// `scale` gives the metres of pairs that have no manifest.
    pub fn open(root: &Path, scale: Scale, notes: &mut Notes) -> Result<Self> {
        require!(
            root.is_dir(),
            "{} is not a dataset, as there is no such folder; make one with `islandgen dataset`",
            root.display()
        );
        let dataset = match root.join(MANIFEST).exists().then(|| Folder::open(root)) {
            // The manifest is then some other program's.
            Some(Err(_)) if scale.range.is_some() => None,
            dataset => dataset.transpose()?,
        };
        let manifest = dataset.as_ref().map(|dataset| dataset.manifest.clone());
        let collection = Self {
            root: root.to_owned(),
            listing: listing::list(root, dataset.is_some(), notes)?,
            manifest: manifest.unwrap_or_else(|| Manifest::for_own_pairs(scale)),
            dataset,
        };

        let Listing {
            training,
            validation,
        } = &collection.listing;
        let first = training.first().or(validation.first());
        require!(
            first.is_some() || collection.dataset.is_some(),
            "{} is not a dataset, as it has no pairs; it needs labels and heights of equal names in \
             two folders, or pictures that show both side by side",
            root.display()
        );
        // The first pair shows how all are read, and a mistake before any work is done.
        first
            .map(|files| collection.read_files(files, notes))
            .transpose()?;
        if collection.is_users_own() {
            collection.warn_of_misfits(notes);
        }
        Ok(collection)
    }

    /// Warns if the land of the first labels is not where their heights have it.
    fn warn_of_misfits(&self, notes: &mut Notes) {
        const LOOKED_AT: usize = 8;
        const LEAST_OVERLAP: f32 = 0.5;

        let all = self.listing.training.iter().chain(&self.listing.validation);
        // A pair that cannot be read is reported when it is needed.
        let pairs = all
            .take(LOOKED_AT)
            .filter_map(|files| self.read_files(files, &mut Notes::default()).ok());
        let overlaps: Vec<f32> = pairs.filter_map(|pair| pair.overlap_of_land()).collect();
        let misfits = overlaps
            .iter()
            .filter(|&&overlap| overlap < LEAST_OVERLAP)
            .count();
        if 2 * misfits > overlaps.len() {
            notes.warn(format!(
                "{}: in {misfits} of its first {} pairs, the label's land is not where the heights have \
                 it; the files are probably paired wrongly, or flipped, or have another range",
                self.root.display(),
                overlaps.len()
            ));
        }
    }

    /// Whether it has no manifest, and so takes the user's word for its metres.
    pub fn is_users_own(&self) -> bool {
        self.dataset.is_none()
    }

    fn files(&self, split: Split) -> &[PairFiles] {
        match split {
            Split::Training => &self.listing.training,
            Split::Validation => &self.listing.validation,
        }
    }

    pub fn count(&self, split: Split) -> usize {
        self.files(split).len()
    }

    /// The split to validate on, which is the one for training if there is no other.
    pub fn validation_split(&self) -> Split {
        if self.count(Split::Validation) > 0 {
            Split::Validation
        } else {
            Split::Training
        }
    }

    pub fn read(&self, split: Split, nth: usize) -> Result<Pair> {
        self.read_files(&self.files(split)[nth], &mut Notes::default())
    }

    fn read_files(&self, files: &PairFiles, notes: &mut Notes) -> Result<Pair> {
        let scale = self.manifest.given.clone().unwrap_or_default();
        let (label, label_path, heights, heights_path) = match (files, &self.dataset) {
            (PairFiles::Apart { label, heights }, Some(dataset)) => {
                return dataset.read_files(label, heights);
            }
            (PairFiles::Apart { label, heights }, None) => (
                Picture::open(label)?,
                label,
                import::read(heights, scale)?,
                heights,
            ),
            (PairFiles::SideBySide(path), _) => {
                let [left, right] = Picture::open(path)?.halves();
                let [label, heights] = if left.is_grey() {
                    [right, left]
                } else {
                    [left, right]
                };
                (
                    label,
                    path,
                    import::from_picture(heights, path, scale)?,
                    path,
                )
            }
        };
        let label = pixels_of(label, &mut Notes::default());
        check_is_painting(&label).map_err(|error| error.in_file(label_path))?;
        let is_unsounded = heights.is_unsounded();
        let (terrain, read) = heights.with_sea_floor();
        notes.append(read.about(heights_path));

        let [width, height] = terrain.heights.size();
        require!(
            (width * label.height).abs_diff(height * label.width) <= width.max(label.width),
            "{} is {width} x {height}, which is another shape than its label's {} x {}",
            heights_path.display(),
            label.width,
            label.height
        );
        let heights = resample(&terrain.heights, label.size(), Kernel::Linear);
        Ok(Pair {
            label: label.squared(Region::Abyss.colour(0.0)),
            heights: heights.squared(FLOOR),
            scale: PairScale {
                extent: terrain.span().max_element(),
                is_unsounded,
                ..PairScale::default()
            },
        })
    }
}
