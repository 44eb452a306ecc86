//! Copies of unsaved work, which outlive a crash.
//!
//! Each running studio holds the lock of a folder of its own. A folder whose lock is free was left
//! by one that died.

use super::document::Document;
use crate::base::{
    error::{Error, Result, invalid, known_version},
    files,
};
use crate::design::Design;
use crate::formats::import::scale::Scale;
use crate::settings::Settings;
use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

const VERSION: u32 = 1;
const INDEX: &str = "recovery.json";
const SCENE: &str = "work.reef.toml";

/// Which file in the folder to open, and where the work belongs.
#[derive(serde::Serialize, serde::Deserialize)]
struct Index {
    version: u32,
    file: String,
    origin: Option<PathBuf>,
    /// What the user said about a height file, which is not copied.
    #[serde(default)]
    scale: Scale,
}

pub(super) struct Recovery {
    folder: PathBuf,
    _lock: File,
}

/// Where copies are kept: the platform's folder for a program's state.
pub(super) fn root() -> PathBuf {
    let named = |name: &str| {
        std::env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let state = named("XDG_STATE_HOME")
        .or(named("LOCALAPPDATA"))
        .or(std::env::home_dir().map(|home| home.join(".local/state")));
    state.unwrap_or_else(std::env::temp_dir).join("islandgen")
}

impl Recovery {
    fn lock(folder: PathBuf) -> Result<Self> {
        files::create_dir(&folder)?;
        let failed = Error::io("lock", &folder);
        let lock = File::create(folder.join("lock")).map_err(&failed)?;
        lock.try_lock().map_err(|error| failed(error.into()))?;
        drop(failed);
        Ok(Self {
            folder,
            _lock: lock,
        })
    }

    /// A folder for this studio. Its name starts with the time, so that names sort by age.
    pub fn new(root: &Path) -> Result<Self> {
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::lock(root.join(format!("{}-{}", now.as_micros(), std::process::id())))
    }

    /// The newest work that a studio left behind.
    pub fn abandoned(root: &Path) -> Option<Self> {
        let entries = fs::read_dir(root).ok()?.flatten();
        let mut folders: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        folders.retain(|folder| folder.join(INDEX).exists());
        folders.sort();
        folders
            .into_iter()
            .rev()
            .find_map(|folder| Self::lock(folder).ok())
    }

    pub fn keep(&self, document: &Document) -> Result<()> {
        let mut file = format!("work.{}", document.extension().unwrap_or("heights"));
        document.write(&self.folder.join(&file))?;
        if document.state.scene.is_some() {
            file = SCENE.into();
        } else {
            // A scene from an earlier copy would otherwise be opened with this one.
            let _ = fs::remove_file(self.folder.join(SCENE));
        }

        // A picture of a coast must not be saved over with its painting.
        let origin = document
            .path
            .as_deref()
            .filter(|_| !document.request.settings.is_coast());
        let origin = origin.and_then(|path| std::path::absolute(path).ok());
        let is_height_file = matches!(document.state.design, Design::Heights(_));
        let index = serde_json::to_vec(&Index {
            version: VERSION,
            file,
            origin,
            scale: if is_height_file {
                Scale::from(&document.request.settings)
            } else {
                Scale::default()
            },
        })
        .map_err(|error| invalid!("{error}"))?;
        files::write(&self.folder.join(INDEX), &index)
    }

    pub fn restore(&self) -> Result<Document> {
        let path = self.folder.join(INDEX);
        let index: Index = serde_json::from_str(&files::read_text(&path)?)
            .map_err(|error| invalid!("{error}").in_file(&path))?;
        known_version(index.version, VERSION)?;
        let request = Settings::from(index.scale).into();
        Ok(Document::open(&self.folder.join(index.file), request)?.recovered(index.origin))
    }

    /// Deletes the copy. A folder that cannot be removed is only offered once more.
    pub fn discard(self) {
        let Self {
            folder,
            _lock: lock,
        } = self;
        drop(lock);
        let _ = fs::remove_dir_all(folder);
    }
}
