//! One writer at a time for a dataset, a run or an export.
//!
//! A claim is the system's lock on a hidden file. The system frees it when its process dies, so a file
//! that a dead run has left claims nothing, and the next run takes it over.

use super::{
    partial::{Pending, uninterrupted},
    windows::patiently,
};
use crate::base::error::{Error, Result, may_be_held};
use std::{
    fs::{self, File, TryLockError},
    io,
    path::{Path, PathBuf},
};

/// Its file is removed on drop, and on an interrupt.
pub(crate) struct Claim {
    path: PathBuf,
    _pending: Pending,
    _locked: File,
}

impl Claim {
    /// Takes it, unless a live process has it.
    pub fn try_take(path: &Path) -> Result<Option<Self>> {
        Self::take(path, false).map_err(Error::io("write", path))
    }

    /// Takes it as soon as no live process has it.
    pub fn wait_for(path: &Path) -> Result<Self> {
        let claim = Self::take(path, true).map_err(Error::io("write", path))?;
        Ok(claim.expect("it has waited"))
    }

    fn take(path: &Path, is_patient: bool) -> io::Result<Option<Self>> {
        // Windows does not lock a file that is open only for appending.
        let mut options = File::options();
        options.create(true).truncate(false).read(true).write(true);
        loop {
            let file = patiently(|| options.open(path))?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) if is_patient => file.lock()?,
                Err(TryLockError::WouldBlock) => return Ok(None),
                // Some network file systems have no locks, which is no reason to refuse them.
                Ok(()) | Err(TryLockError::Error(_)) => {}
            }
            // Its last holder may have removed the file since it was opened here. A lock on that one
            // would keep nobody out.
            let _step = uninterrupted();
            if is_at(&file, path)? {
                return Ok(Some(Self {
                    path: path.to_owned(),
                    _pending: Pending::new(path),
                    _locked: file,
                }));
            }
        }
    }
}

fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match same_file::Handle::from_path(path) {
        Ok(named) => Ok(named == same_file::Handle::from_file(file.try_clone()?)?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        // Windows answers this for a file that was removed and is still open, as it is here.
        Err(error) if cfg!(windows) && may_be_held(&error) => Ok(false),
        Err(error) => Err(error),
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A file that stays claims nothing.
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    #[test]
    fn a_live_claim_is_left_and_a_dead_one_is_taken_over() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(".lock");
        fs::write(&path, "").unwrap();
        let claim = Claim::try_take(&path).unwrap().unwrap();
        assert!(Claim::try_take(&path).unwrap().is_none());
        drop(claim);
        assert!(!path.exists());
    }

    #[test]
    fn those_who_wait_never_hold_it_together() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(".lock");
        let is_held = AtomicBool::new(false);
        let contend = || {
            for _ in 0..300 {
                let _claim = Claim::wait_for(&path).unwrap();
                assert!(!is_held.swap(true, SeqCst));
                std::thread::yield_now();
                is_held.store(false, SeqCst);
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(contend);
            }
        });
    }
}
