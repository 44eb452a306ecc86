//! Finds the pairs in a folder, however they are named.
//!
//! A pair is two files of one stem in two folders, or one picture with its label on one side and
//! its heights on the other. A folder's path says whether it is for validation, and its name or
//! else its first file says what it holds.

use super::folder::{HEIGHT, LABEL};
use crate::base::{
    error::{Error, Result, invalid, require},
    field::{Region, Rgb},
    files,
    notes::Notes,
};
use crate::formats::{
    import,
    picture::{self, Picture},
};
use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

/// Folders are searched this many levels down.
const DEPTH: usize = 2;
/// The most files that a warning names.
const MOST_NAMED: usize = 10;

/// The files of one pair.
pub(crate) enum PairFiles {
    Apart { label: PathBuf, heights: PathBuf },
    SideBySide(PathBuf),
}

#[derive(Default)]
pub(super) struct Listing {
    pub training: Vec<PairFiles>,
    pub validation: Vec<PairFiles>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Purpose {
    Training,
    Validation,
    Test,
}

#[derive(Clone, Copy, PartialEq)]
enum Contents {
    Labels,
    Heights,
    SideBySide,
}

/// A folder that holds pictures or height files.
struct Directory {
    path: PathBuf,
    files: Vec<PathBuf>,
}

fn search(folder: &Path, depth: usize, found: &mut Vec<Directory>) -> Result<()> {
    let entries = fs::read_dir(folder).map_err(Error::io("read", folder))?;
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| !files::is_hidden(path) && !path.ends_with("__MACOSX"));
    paths.sort();

    let is_usable = |path: &PathBuf| {
        let extension = files::extension(path);
        picture::EXTENSIONS
            .iter()
            .chain(&import::EXTENSIONS)
            .any(|known| *known == extension)
    };
    let (usable, others): (Vec<PathBuf>, Vec<PathBuf>) = paths.into_iter().partition(is_usable);
    for inner in others.iter().filter(|path| depth > 0 && path.is_dir()) {
        search(inner, depth - 1, found)?;
    }
    if !usable.is_empty() {
        found.push(Directory {
            path: folder.to_owned(),
            files: usable,
        });
    }
    Ok(())
}

impl Directory {
    /// The names of the folders from `root` down to this one, in lower case.
    fn names(&self, root: &Path) -> Vec<String> {
        let below_root = self.path.strip_prefix(root).unwrap_or(&self.path);
        below_root
            .iter()
            .map(|name| name.to_string_lossy().to_lowercase())
            .collect()
    }

    fn purpose(&self, root: &Path) -> Purpose {
        let names = self.names(root);
        let is_called = |prefix: &str| {
            let mut words = names.iter().flat_map(|name| name.split(['_', '-', ' ']));
            words.any(|word| word.starts_with(prefix))
        };
        if is_called("val") {
            Purpose::Validation
        } else if is_called("test") {
            Purpose::Test
        } else {
            Purpose::Training
        }
    }

    fn contents_by_name(&self, root: &Path) -> Option<Contents> {
        self.names(root)
            .iter()
            .find_map(|name| match name.trim_end_matches('s') {
                LABEL => Some(Contents::Labels),
                HEIGHT => Some(Contents::Heights),
                _ => None,
            })
    }

    fn contents_by_first_file(&self) -> Result<Contents> {
        if import::holds_only_heights(&self.files[0]) {
            return Ok(Contents::Heights);
        }
        let picture = Picture::open(&self.files[0])?;
        let greys = picture.stored_colours();
        let is_class = |colour: &Rgb| usize::from(colour[0]) <= Region::ALL.len();
        require!(
            picture.image.color().bytes_per_pixel() > 1 || !greys.cells.iter().all(is_class),
            "{} holds class numbers, but a label must be a painting; give it a palette of yellow, \
             green, cyan, blue and red, from island to abyss",
            self.files[0].display()
        );
        let [left, right] = picture.halves().map(|half| half.is_grey());
        let is_twice_as_wide = picture.image.width() == 2 * picture.image.height();
        Ok(match (left, right) {
            (true, true) => Contents::Heights,
            _ if left != right && is_twice_as_wide => Contents::SideBySide,
            _ => Contents::Labels,
        })
    }
}

/// A file's stem without an ending such as `_label` or `.height`, and what that says it holds.
fn without_suffix(path: &Path) -> (String, Option<Contents>) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let (start, ending) = stem.rsplit_once(['_', '-', '.', ' ']).unwrap_or_default();
    match ending.to_lowercase().trim_end_matches('s') {
        LABEL | "painting" => (start.into(), Some(Contents::Labels)),
        HEIGHT | "heightmap" | "dem" => (start.into(), Some(Contents::Heights)),
        _ => (stem.into_owned(), None),
    }
}

/// The files that have one purpose and one stem. Shorter stems come first, so numbers are in order.
type Key = (Purpose, usize, String);

/// With `is_dataset`, only the folders that `islandgen dataset` makes are looked at.
pub(super) fn list(root: &Path, is_dataset: bool, notes: &mut Notes) -> Result<Listing> {
    let mut directories = Vec::new();
    search(root, DEPTH, &mut directories)?;
    if is_dataset {
        directories.retain(|directory| directory.contents_by_name(root).is_some());
    }

    let mut labels: BTreeMap<Key, PathBuf> = BTreeMap::new();
    let mut heights = BTreeMap::new();
    let mut pairs = BTreeMap::new();
    let mut unused = Vec::new();
    for directory in directories {
        let purpose = directory.purpose(root);
        let of_folder = match directory.contents_by_name(root) {
            Some(contents) => contents,
            None => directory.contents_by_first_file()?,
        };
        for path in directory.files {
            // A power cut can leave empty files.
            if !fs::metadata(&path).is_ok_and(|file| file.len() > 0) {
                unused.push(path);
                continue;
            }
            let (stem, contents) = without_suffix(&path);
            let contents = contents.unwrap_or(of_folder);
            let key = (purpose, stem.len(), stem);
            let earlier = match contents {
                Contents::Labels => labels.insert(key, path.clone()),
                Contents::Heights => heights.insert(key, path.clone()),
                Contents::SideBySide => pairs.insert(key, path.clone()),
            };
            if let Some(earlier) = earlier {
                return Err(invalid!(
                    "{} and {} could both belong to one pair; rename or move one of them",
                    earlier.display(),
                    path.display()
                ));
            }
        }
    }

    let mut found: Vec<(Purpose, PairFiles)> = Vec::new();
    for (key, label) in labels {
        match heights.remove(&key) {
            Some(heights) => found.push((key.0, PairFiles::Apart { label, heights })),
            None => unused.push(label),
        }
    }
    unused.extend(heights.into_values());
    found.extend(
        pairs
            .into_iter()
            .map(|(key, path)| (key.0, PairFiles::SideBySide(path))),
    );
    warn_of_unused(&unused, notes);
    Ok(Listing::new(found))
}

impl Listing {
    /// Pairs for testing serve validation if there are no others for it.
    fn new(found: Vec<(Purpose, PairFiles)>) -> Self {
        let has_validation = found
            .iter()
            .any(|(purpose, _)| *purpose == Purpose::Validation);
        let mut listing = Self::default();
        for (purpose, files) in found {
            match purpose {
                Purpose::Training => listing.training.push(files),
                Purpose::Test if has_validation => {}
                Purpose::Validation | Purpose::Test => listing.validation.push(files),
            }
        }
        listing
    }
}

fn warn_of_unused(paths: &[PathBuf], notes: &mut Notes) {
    for path in paths.iter().take(MOST_NAMED) {
        notes.warn(format!(
            "{} is not used, as it has no partner or is empty",
            path.display()
        ));
    }
    if paths.len() > MOST_NAMED {
        notes.warn(format!(
            "{} more files are not used",
            paths.len() - MOST_NAMED
        ));
    }
}
