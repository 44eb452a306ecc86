//! Files that are still being written. They have hidden names, and do not outlive an interrupt.

use crate::base::error::{Error, Result};
use std::{
    collections::BTreeSet,
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError, RwLock, RwLockReadGuard},
};
use tempfile::TempPath;

const ENDING: &str = ".partial";
/// The most characters of a file's name in its hidden name, which must fit in 255 bytes.
const LONGEST_NAME: usize = 56;
/// What a shell reports for a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Every partial file of this process.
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

/// Makes something under a hidden name of its own beside `path`. It is removed on drop.
pub(super) fn hidden_beside<T>(
    path: &Path,
    ending: &str,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name: String = name.chars().take(LONGEST_NAME).collect();
    let made = tempfile::Builder::new()
        .prefix(&format!(".{name}."))
        .suffix(ending)
        .make_in(path.parent().unwrap_or(Path::new("")), make)?;
    Ok(made.into_parts())
}

/// The hidden name of a file that is being written. The file is removed on drop.
pub(super) struct Partial(TempPath);

impl Partial {
    /// Starts the file that is to become `path`.
    pub fn create(path: &Path) -> io::Result<(File, Self)> {
        let _step = uninterrupted();
        // Opening the file here gives it the user's usual permissions, not those of a secret.
        let (file, hidden) = hidden_beside(path, ENDING, |hidden| File::create_new(hidden))?;
        pending().insert(hidden.to_path_buf());
        Ok((file, Self(hidden)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Call once the file has its final name.
    pub fn forget(&mut self) {
        self.0.disable_cleanup(true);
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        pending().remove(self.path());
    }
}

/// From now on, Ctrl-C and requests to end remove the partial files before the process ends.
pub(crate) fn tidy_up_on_interrupt() {
    // This fails where a signal is ignored on purpose, as under nohup. It then stays ignored.
    let _ = ctrlc::try_set_handler(|| {
        let _for_good = STEPS.write();
        for path in pending().iter() {
            let _ = fs::remove_file(path);
        }
        end_as_interrupted();
    });
}

/// A shell stops its loop only if the program has died of the signal itself.
fn end_as_interrupted() -> ! {
    #[cfg(unix)]
    // SAFETY: neither call takes a pointer, and both may be made from any thread.
    unsafe {
        libc::signal(libc::SIGINT, libc::SIG_DFL);
        libc::raise(libc::SIGINT);
    }
    std::process::exit(INTERRUPTED)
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
