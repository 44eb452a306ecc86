//! Files that are still being written. They have hidden names, and do not outlive an interrupt.

use crate::base::error::{Error, Result};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError, RwLock, RwLockReadGuard},
};
use tempfile::TempPath;

const ENDING: &str = ".partial";
/// The most characters of a file's name in its hidden name, which must fit in 255 bytes.
const LONGEST_NAME: usize = 56;

/// Every partial file and every claim of this process.
static PENDING: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
/// An interrupt takes this for good, and so waits for the steps that must not be cut in two.
static STEPS: RwLock<()> = RwLock::new(());

/// While this lives, an interrupt waits.
pub(super) fn uninterrupted() -> RwLockReadGuard<'static, ()> {
    STEPS.read().unwrap_or_else(PoisonError::into_inner)
}

fn pending() -> std::sync::MutexGuard<'static, BTreeSet<PathBuf>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that an interrupt removes, for as long as this lives.
pub(super) struct Pending(PathBuf);

impl Pending {
    pub fn new(path: &Path) -> Self {
        pending().insert(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        pending().remove(&self.0);
    }
}

/// The folder that holds a file. Unlike its parent, that is never an empty path.
pub(crate) fn folder_of(file: &Path) -> &Path {
    let parent = file
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// How the hidden names for a file start.
pub(super) fn hidden_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    format!(".{}.", String::from_iter(name.chars().take(LONGEST_NAME)))
}

/// Makes something under a hidden name of its own beside `path`. It is removed on drop.
pub(super) fn hidden_beside<T>(
    path: &Path,
    ending: &str,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let made = tempfile::Builder::new()
        .prefix(&hidden_name(path))
        .suffix(ending)
        .make_in(path.parent().unwrap_or(Path::new("")), make)?;
    Ok(made.into_parts())
}

/// The hidden name of a file that is being written. The file is removed on drop.
pub(super) struct Partial {
    hidden: TempPath,
    _pending: Pending,
}

impl Partial {
    /// Starts the file that is to become `path`.
    pub fn create(path: &Path) -> io::Result<(File, Self)> {
        let _step = uninterrupted();
        // Opening the file here gives it the user's usual permissions, not those of a secret.
        let (file, hidden) = hidden_beside(path, ENDING, |hidden| File::create_new(hidden))?;
        let _pending = Pending::new(&hidden);
        Ok((file, Self { hidden, _pending }))
    }

    pub fn path(&self) -> &Path {
        &self.hidden
    }

    /// Call once the file has its final name.
    pub fn forget(&mut self) {
        self.hidden.disable_cleanup(true);
    }
}

/// Removes the pending files, and lets no more be made. The process must end next.
fn tidy_up() {
    std::mem::forget(STEPS.write());
    for path in pending().iter() {
        let _ = fs::remove_file(path);
    }
}

/// From now on, Ctrl-C and requests to end remove the pending files before the process ends.
#[cfg(unix)]
pub(crate) fn tidy_up_on_interrupt() {
    use signal_hook::{iterator::Signals, low_level::emulate_default_handler};

    // A signal that is ignored on purpose, as under nohup, stays ignored.
    let is_heard = |&signal: &i32| {
        // SAFETY: with no new action the call only fills in the old one, for which zeros are valid.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            action.sa_sigaction != libc::SIG_IGN
        }
    };
    let heard = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP]
        .into_iter()
        .filter(is_heard);
    let Ok(mut signals) = Signals::new(heard) else {
        return;
    };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            tidy_up();
            // A shell stops its loop only if the program has died of the signal itself.
            let _ = emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
pub(crate) fn tidy_up_on_interrupt() {
    /// What a shell reports for a program that Ctrl-C has ended.
    const INTERRUPTED: i32 = 130;

    let _ = ctrlc::try_set_handler(|| {
        tidy_up();
        std::process::exit(INTERRUPTED)
    });
}

/// Removes the half-written files of these paths. Their claim must be held, so those are a dead run's.
pub(crate) fn remove_partial_of(paths: &[PathBuf]) -> Result<()> {
    let mut by_folder: BTreeMap<&Path, BTreeSet<String>> = BTreeMap::new();
    for path in paths {
        let names = by_folder.entry(folder_of(path)).or_default();
        names.insert(hidden_name(path));
    }
    for (folder, names) in by_folder {
        // The last part of a hidden name is random.
        remove_partial(folder, |hidden| {
            let (name, _) = hidden.rsplit_once('.').unwrap_or_default();
            names.contains(&format!(".{name}."))
        })?;
    }
    Ok(())
}

/// Removes the half-written files that a killed run left in a folder. `is_ours` gets each one's
/// name, which starts with the name that it was to have.
pub(crate) fn remove_partial(folder: &Path, is_ours: impl Fn(&str) -> bool) -> Result<()> {
    let entries = fs::read_dir(folder).map_err(Error::io("read", folder))?;
    for entry in entries.flatten() {
        let name = entry.file_name();
        let name = name
            .to_str()
            .and_then(|name| name.strip_prefix('.')?.strip_suffix(ENDING));
        if name.is_some_and(&is_ours) {
            fs::remove_file(entry.path()).map_err(Error::io("remove", &entry.path()))?;
        }
    }
    Ok(())
}
