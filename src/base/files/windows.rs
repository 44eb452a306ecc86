//! What differs about files on Windows: separators, forbidden names, and files that are held.
//!
//! The rules for names are those of Microsoft's *Naming Files, Paths, and Namespaces*.

use crate::base::error::{Result, invalid, may_be_held};
use std::{
    io,
    path::{Path, PathBuf},
    time::Duration,
};

/// Tries something for up to a second. A virus scanner or an indexer holds a file for a moment, and
/// a file that was removed keeps its name until the last program has closed it.
pub(super) fn patiently<T>(attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    for _ in 0..50 {
        match attempt() {
            Err(error) if may_be_held(&error) => std::thread::sleep(Duration::from_millis(20)),
            outcome => return outcome,
        }
    }
    attempt()
}

/// A path with this system's separator alone. Windows takes both, so a path that was written with
/// `/` would be printed with a mixture once anything is joined to it.
pub(crate) fn native(path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    match path.to_str() {
        Some(text) if cfg!(windows) => text.replace('/', "\\").into(),
        _ => path.to_owned(),
    }
}

/// Refuses a new file or folder that Windows would not make under that name. It gives no error for
/// most of them: it writes to a device, to a hidden stream of another file, or to a shorter name.
pub(super) fn check_name(path: &Path) -> Result<()> {
    if !cfg!(windows) {
        return Ok(());
    }
    let new_parts = path.ancestors().take_while(|part| !part.is_dir());
    for name in new_parts.filter_map(Path::file_name) {
        if let Some(fault) = fault_in(&name.to_string_lossy()) {
            return Err(invalid!(
                "cannot write {}: {fault}; choose another name",
                path.display()
            ));
        }
    }
    Ok(())
}

fn fault_in(name: &str) -> Option<String> {
    let is_forbidden = |letter: &char| *letter < ' ' || r#"<>:"|?*"#.contains(*letter);
    if let Some(letter) = name.chars().find(is_forbidden) {
        return Some(format!("Windows allows no {letter:?} in a name"));
    }
    if name.ends_with(['.', ' ']) {
        return Some("Windows allows no dot or space at the end of a name".into());
    }
    // An extension does not help: nul.png is the device too.
    let stem = name.split('.').next().unwrap_or_default().trim_end();
    is_device(stem).then(|| format!("Windows keeps the name {stem} for a device"))
}

fn is_device(stem: &str) -> bool {
    let stem = stem.to_ascii_uppercase();
    match stem.strip_prefix("COM").or(stem.strip_prefix("LPT")) {
        Some(port) => port.chars().count() == 1 && "123456789¹²³".contains(port),
        None => ["AUX", "CON", "CONIN$", "CONOUT$", "NUL", "PRN"].contains(&stem.as_str()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_streams_and_names_that_would_be_shortened_are_faults() {
        for (name, expected) in [
            ("nul", "device"),
            ("Con.height.png", "device"),
            ("aux .png", "device"),
            ("COM1.npy", "device"),
            ("lpt²", "device"),
            ("island:2.png", "':'"),
            ("which?.png", "'?'"),
            ("a\tb.png", "'\\t'"),
            ("islands.", "at the end"),
            ("islands ", "at the end"),
        ] {
            let fault = fault_in(name).unwrap_or_default();
            assert!(fault.contains(expected), "{name}: {fault}");
        }
    }

    #[test]
    fn names_that_only_resemble_those_are_allowed() {
        for name in ["cone.png", "com.png", "com12", "my.nul", ".lock", "île 2"] {
            assert_eq!(fault_in(name), None);
        }
    }
}
