//! Which names may be written to, and what to call a file whose name is taken.

use super::{partial::Partial, windows::check_name};
use crate::base::error::{Error, Result, invalid, require};
use std::{
    collections::HashSet,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

/// A path's extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

pub(crate) fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(b".")
}

/// Up to `count` bytes from the start of a file, or none if it cannot be read.
pub(crate) fn first_bytes(path: &Path, count: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(count).read_to_end(&mut bytes));
    bytes
}

pub(crate) fn starts_with(path: &Path, text: &str) -> bool {
    first_bytes(path, text.len() as u64) == text.as_bytes()
}

/// `a.csv`, `a.2.csv`, `a.3.csv` and so on.
pub(crate) fn numbered(path: &Path) -> impl Iterator<Item = PathBuf> {
    let ending = path.extension().unwrap_or_default().display();
    let others = (2..).map(move |number: u32| path.with_extension(format!("{number}.{ending}")));
    std::iter::once(path.to_owned()).chain(others)
}

/// The name for a file that the user did not name: the first of [`numbered`] that is free, or that
/// we wrote ourselves.
pub(crate) fn vacant(path: &Path, is_ours: impl Fn(&Path) -> bool) -> PathBuf {
    numbered(path)
        .find(|name| name.symlink_metadata().is_err() || is_ours(name))
        .expect("the numbers do not end")
}

/// Replaces each pattern such as `*.png` with its files, since the shells of Windows do not.
pub(crate) fn expand_wildcards(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let mut expanded = Vec::new();
    for path in paths {
        let is_pattern = |text: &&str| text.contains(['*', '?']) && !path.exists();
        let Some(pattern) = path.to_str().filter(is_pattern) else {
            expanded.push(path.clone());
            continue;
        };
        // Brackets are ordinary letters in a name on Windows.
        let matches = glob::glob_with(&pattern.replace('[', "[[]"), options)
            .map_err(|error| invalid!("{pattern} is not a pattern of names: {}", error.msg))?;
        let count_before = expanded.len();
        expanded.extend(matches.flatten());
        require!(expanded.len() > count_before, "no file matches {pattern}");
    }
    Ok(expanded)
}

/// One spelling for all the paths that lead to a file, which need not exist yet. Some drives of
/// Windows have no canonical paths, and there this is only absolute.
pub(super) fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    match (path.canonicalize(), path.parent(), path.file_name()) {
        (Ok(real), ..) => real,
        (_, Some(folder), Some(name)) => identity(folder).join(name),
        _ => path,
    }
}

/// Refuses outputs that would replace an input, a folder or each other, or that cannot be written.
/// Call it before any work is done.
pub(crate) fn check_outputs(outputs: &[PathBuf], inputs: &[PathBuf]) -> Result<()> {
    let inputs: HashSet<PathBuf> = inputs
        .iter()
        .filter(|path| path.exists())
        .map(|path| identity(path))
        .collect();
    let mut seen = HashSet::new();
    let mut folders = HashSet::new();
    for path in outputs {
        check_name(path)?;
        let real = identity(path);
        require!(
            !inputs.contains(&real),
            "writing {} would overwrite an input; choose another name for the output",
            path.display()
        );
        require!(
            !path.is_dir(),
            "cannot write {}, which is a folder; choose another name",
            path.display()
        );
        require!(
            seen.insert(real),
            "two outputs would both be {}; give them different names",
            path.display()
        );
        if folders.insert(path.parent()) {
            check_writable(path)?;
        }
    }
    Ok(())
}

/// Makes and removes a file in the nearest folder above `path` that exists. Permissions alone
/// would not show a read-only disk or a share's own rules.
fn check_writable(path: &Path) -> Result<()> {
    let nearest = path.ancestors().skip(1).find(|folder| folder.exists());
    let trial = nearest.unwrap_or(Path::new("")).join("islandgen");
    Partial::create(&trial)
        .map(drop)
        .map_err(Error::io("write", path))
}

/// Checks an output's name before any work is done.
pub(crate) fn expect_extension(path: &Path, allowed: &[&str]) -> Result<()> {
    require!(
        allowed.contains(&extension(path).as_str()),
        "cannot write {}: its name must end in .{}",
        path.display(),
        allowed.join(" or .")
    );
    Ok(())
}
