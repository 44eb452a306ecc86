//! Writing a set of files, all of them or none.

use super::{
    claim::Claim,
    names::{identity, vacant},
    partial::{Partial, folder_of, hidden_beside, hidden_name, uninterrupted},
    windows::{check_name, patiently},
};
use crate::base::{
    error::{Error, Result, may_be_held},
    notes::Notes,
};
use std::{
    fs::{self, File},
    io::{self, BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};
use tempfile::TempPath;

/// The calls that fail in their own ways on other systems. Tests replace them.
#[derive(Clone, Copy)]
struct System {
    rename: fn(&Path, &Path) -> io::Result<()>,
    link: fn(&Path, &Path) -> io::Result<()>,
    sync: fn(&File) -> io::Result<()>,
}

impl Default for System {
    fn default() -> Self {
        Self {
            rename: |from, to| fs::rename(from, to),
            // Windows would link a file that another program holds, and then not remove the link.
            link: |from, to| match cfg!(windows) {
                true => Err(ErrorKind::Unsupported.into()),
                false => fs::hard_link(from, to),
            },
            sync: File::sync_all,
        }
    }
}

impl System {
    fn rename_patiently(self, from: &Path, to: &Path) -> io::Result<()> {
        patiently(|| (self.rename)(from, to))
    }

    fn write(self, path: &Path, bytes: &[u8]) -> Result<()> {
        let mut staged = Staged::durable();
        staged.system = self;
        staged.add_bytes(path, bytes)?;
        staged.commit()
    }

    fn write_beside_if_held(
        self,
        path: &Path,
        bytes: &[u8],
        is_ours: impl Fn(&Path) -> bool,
        notes: &mut Notes,
    ) -> Result<()> {
        let first = vacant(path, &is_ours);
        notes.renamed(path, &first);
        match self.write(&first, bytes) {
            Err(Error::Io { cause, .. }) if may_be_held(&cause) => {
                let second = vacant(path, |other| other != first && is_ours(other));
                self.write(&second, bytes)?;
                notes.warn(format!(
                    "another program holds {}, so the new one is {}",
                    first.display(),
                    second.display()
                ));
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Flushes a file to the disk, unless its file system cannot.
    fn sync_if_possible(self, file: &File) -> io::Result<()> {
        let is_unsupported = |error: &io::Error| {
            // macOS answers this on an SMB share, and Rust has no kind for it there.
            #[cfg(unix)]
            if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) {
                return true;
            }
            matches!(
                error.kind(),
                ErrorKind::Unsupported | ErrorKind::InvalidInput
            )
        };
        match (self.sync)(file) {
            Err(error) if is_unsupported(&error) => Ok(()),
            outcome => outcome,
        }
    }

    /// Gives the file at `path`, if there is one, a hidden name from which it can be brought back.
    fn back_up(self, path: &Path) -> io::Result<Option<TempPath>> {
        if !path.symlink_metadata().is_ok_and(|file| !file.is_dir()) {
            return Ok(None);
        }
        // With a link, the file keeps its own name too. Some file systems have none.
        let keep = |hidden: &Path| match (self.link)(path, hidden) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                self.rename_patiently(path, hidden)
            }
            outcome => outcome,
        };
        hidden_beside(path, ".previous", keep).map(|((), hidden)| Some(hidden))
    }

    /// Puts a backup in its old place. If that fails, it stays under its hidden name.
    fn restore(self, mut backup: TempPath, path: &Path) {
        if self.rename_patiently(&backup, path).is_err() {
            backup.disable_cleanup(true);
        }
    }

    /// Moves a new file to `path`, and returns the backup of what was there if one is wanted.
    fn replace(self, new: &Path, path: &Path, with_backup: bool) -> io::Result<Option<TempPath>> {
        let backup = if with_backup {
            self.back_up(path)?
        } else {
            None
        };
        let Err(error) = self.rename_patiently(new, path) else {
            return Ok(backup);
        };
        if let Some(backup) = backup.filter(|_| !path.exists()) {
            self.restore(backup, path);
        }
        Err(error)
    }
}

/// Files written under temporary names, which all appear on [`Self::commit`] or vanish on drop.
#[derive(Default)]
pub(crate) struct Staged {
    /// Temporary and final names.
    files: Vec<(Partial, PathBuf)>,
    /// Folders that were made for them, outermost first.
    folders: Vec<PathBuf>,
    claims: Vec<Claim>,
    durable: bool,
    system: System,
}

impl Staged {
    /// Files that are flushed to the disk before they replace their predecessors.
    pub fn durable() -> Self {
        let mut staged = Self::default();
        staged.durable = true;
        staged
    }

    /// Makes the folders that these files need. They too vanish unless the files are committed.
    pub fn create_folders(&mut self, files: &[PathBuf]) -> Result<()> {
        for folder in files.iter().filter_map(|file| file.parent()) {
            let missing: Vec<&Path> = folder
                .ancestors()
                .take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists())
                .collect();
            self.folders
                .extend(missing.into_iter().rev().map(Path::to_owned));
            create_dir(folder)?;
        }
        Ok(())
    }

    /// Makes the folders of these files, and waits until no other process is writing files of their
    /// stems. The claims last as long as this does.
    pub fn claim(&mut self, files: &[PathBuf]) -> Result<()> {
        self.create_folders(files)?;
        let mut paths = Vec::new();
        for file in files {
            let folder = identity(folder_of(file));
            let stem = hidden_name(file.file_stem().unwrap_or_default().as_ref());
            paths.push(folder.join(stem.to_lowercase() + "lock"));
        }
        // All processes take them in one order, and none twice, so none waits for ever.
        paths.sort();
        paths.dedup();
        for path in paths {
            self.claims.push(Claim::wait_for(&path)?);
        }
        Ok(())
    }

    /// Adds a file whose content `fill` writes.
    pub fn add(
        &mut self,
        path: &Path,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<()> {
        check_name(path)?;
        let failed = Error::io("write", path);
        let (file, partial) = Partial::create(path).map_err(&failed)?;
        self.files.push((partial, path.to_owned()));

        let mut out = BufWriter::new(file);
        fill(&mut out).and_then(|()| out.flush()).map_err(&failed)?;
        if self.durable {
            self.system
                .sync_if_possible(out.get_ref())
                .map_err(&failed)?;
        }
        Ok(())
    }

    /// Adds a file with this content.
    pub fn add_bytes(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.add(path, |out| out.write_all(bytes))
    }

    /// Gives every file its final name, in the order added. If one cannot have it, those before it
    /// are as they were.
    pub fn commit(mut self) -> Result<()> {
        let _step = uninterrupted();
        let count = self.files.len();
        let mut replaced = Vec::new();
        for (partial, path) in &mut self.files {
            // Nothing can fail after the last file, so that one needs no backup.
            let with_backup = replaced.len() + 1 < count;
            match self.system.replace(partial.path(), path, with_backup) {
                Ok(backup) => {
                    partial.forget();
                    replaced.push((path.as_path(), backup));
                }
                Err(error) => {
                    undo(self.system, replaced);
                    return Err(Error::io("write", path)(error));
                }
            }
        }
        self.folders.clear();
        Ok(())
    }
}

/// Brings back what each path held before it was replaced, which may be nothing.
fn undo(system: System, replaced: Vec<(&Path, Option<TempPath>)>) {
    for (path, backup) in replaced {
        match backup {
            Some(backup) => system.restore(backup, path),
            None => drop(fs::remove_file(path)),
        }
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // Dropping the temporary names removes their files, which leaves the folders empty.
        self.files.clear();
        self.claims.clear();
        for folder in self.folders.iter().rev() {
            // The error that led here matters more than a failure to tidy up.
            let _ = fs::remove_dir(folder);
        }
    }
}

/// Creates a folder and its parents.
pub(crate) fn create_dir(path: &Path) -> Result<()> {
    check_name(path)?;
    fs::create_dir_all(path).map_err(Error::io("create the folder", path))
}

/// Writes one file whole or not at all.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    System::default().write(path, bytes)
}

/// Writes a file, or else one beside it: if its name is a stranger's, or if another program holds
/// it open. A long run must outlive a spreadsheet that shows its metrics.
pub(crate) fn write_beside_if_held(
    path: &Path,
    bytes: &[u8],
    is_ours: impl Fn(&Path) -> bool,
    notes: &mut Notes,
) -> Result<()> {
    System::default().write_beside_if_held(path, bytes, is_ours, notes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    /// Writes "new" to a, b, c and d on some system, where a, c and d hold "old". Returns the
    /// outcome, and each file that is then in the folder with its text.
    fn rewrite_on(system: System) -> (Result<()>, String) {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a", "c", "d"] {
            fs::write(folder.path().join(name), "old").unwrap();
        }
        let rewrite = || {
            let mut staged = Staged::durable();
            staged.system = system;
            for name in ["a", "b", "c", "d"] {
                staged.add_bytes(&folder.path().join(name), b"new")?;
            }
            staged.commit()
        };
        let outcome = rewrite();

        let describe = |file: fs::DirEntry| {
            let text = fs::read_to_string(file.path()).unwrap();
            format!("{}={text}", file.file_name().display())
        };
        let entries = fs::read_dir(folder.path()).unwrap();
        let mut files: Vec<String> = entries.flatten().map(describe).collect();
        files.sort();
        (outcome, files.join(" "))
    }

    /// As on Windows while another program has c open.
    fn rename_unless_held(from: &Path, to: &Path) -> io::Result<()> {
        if from.ends_with("c") || to.ends_with("c") {
            return Err(ErrorKind::PermissionDenied.into());
        }
        fs::rename(from, to)
    }

    #[test]
    fn a_file_that_another_program_holds_leaves_every_file_as_it_was() {
        let with_links = System {
            rename: rename_unless_held,
            ..System::default()
        };
        let without_links = System {
            link: |_, _| Err(ErrorKind::Unsupported.into()),
            ..with_links
        };
        for system in [with_links, without_links] {
            let (outcome, files) = rewrite_on(system);
            let message = outcome.unwrap_err().to_string();
            assert!(message.contains("another program"), "{message}");
            assert_eq!(files, "a=old c=old d=old");
        }
    }

    #[test]
    fn a_run_writes_beside_a_file_that_is_held() {
        let folder = tempfile::tempdir().unwrap();
        let held = folder.path().join("metrics.csv");
        fs::write(&held, "old").unwrap();
        let system = System {
            rename: |from, to| match to.ends_with("metrics.csv") {
                true => Err(ErrorKind::PermissionDenied.into()),
                false => fs::rename(from, to),
            },
            ..System::default()
        };
        let mut notes = Notes::default();
        system
            .write_beside_if_held(&held, b"new", |_| true, &mut notes)
            .unwrap();

        assert_eq!(fs::read(&held).unwrap(), b"old");
        assert_eq!(
            fs::read(folder.path().join("metrics.2.csv")).unwrap(),
            b"new"
        );
        assert!(notes.to_string().contains("metrics.2.csv"), "{notes}");
    }

    #[test]
    fn a_file_that_is_held_for_a_moment_is_replaced() {
        static CALLS: AtomicU32 = AtomicU32::new(0);
        let (outcome, files) = rewrite_on(System {
            rename: |from, to| match CALLS.fetch_add(1, Relaxed) {
                ..5 => rename_unless_held(from, to),
                _ => fs::rename(from, to),
            },
            ..System::default()
        });
        outcome.unwrap();
        assert_eq!(files, "a=new b=new c=new d=new");
    }

    #[test]
    #[cfg(unix)]
    fn a_share_that_cannot_flush_is_written_to_but_a_failing_disk_is_not() {
        let (outcome, files) = rewrite_on(System {
            sync: |_| Err(io::Error::from_raw_os_error(libc::ENOTSUP)),
            ..System::default()
        });
        outcome.unwrap();
        assert_eq!(files, "a=new b=new c=new d=new");

        let (outcome, files) = rewrite_on(System {
            sync: |_| Err(ErrorKind::StorageFull.into()),
            ..System::default()
        });
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains("the disk is full"), "{message}");
        assert_eq!(files, "a=old c=old d=old");
    }
}
