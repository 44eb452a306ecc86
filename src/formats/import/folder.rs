//! Finds the height files in folders.

use super::decode::EXTENSIONS;
use crate::base::{
    error::{Error, Result, require},
    files,
};
use std::path::PathBuf;

/// The pictures in a folder that are taken for surveys, beside the files that can only be.
const SURVEY_PICTURES: [&str; 3] = ["tif", "tiff", "png"];

/// The surveys among some paths and directly inside those that are folders, by name.
pub(crate) fn survey_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths {
        if !path.is_dir() {
            found.push(path.clone());
            continue;
        }
        let entries = std::fs::read_dir(path).map_err(Error::io("read", path))?;
        let is_survey = |file: &PathBuf| {
            let mut known = SURVEY_PICTURES.iter().chain(&EXTENSIONS);
            !files::is_hidden(file) && known.any(|known| *known == files::extension(file))
        };
        let mut inside: Vec<PathBuf> = entries
            .flatten()
            .map(|entry| entry.path())
            .filter(is_survey)
            .collect();
        require!(
            !inside.is_empty(),
            "{} holds no survey; name the folder that has the height files",
            path.display()
        );
        inside.sort();
        found.extend(inside);
    }
    Ok(found)
}
