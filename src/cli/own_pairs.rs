//! The flags for training pairs that have no manifest.

use super::flags::{Flags, Takes};
use crate::base::{error::Result, notes::Notes};
use crate::formats::import::scale::Scale;
use crate::settings::{InputKind, Setting};

pub(super) const HEADING: &str = "Your own pairs, which have no manifest";

pub(super) struct OwnPairs;

impl Takes for OwnPairs {
    const HAS_FILE: bool = false;

    fn takes(setting: &Setting) -> bool {
        reads_heights(setting) || setting.name == "extent"
    }
}

/// Whether a setting says how a height file is read.
pub(super) fn reads_heights(setting: &Setting) -> bool {
    setting.group == "reading" && setting.applies_to(InputKind::Heights)
}

impl Flags<OwnPairs> {
    pub fn scale(&self) -> Result<Scale> {
        Ok(Scale::from(&self.request()?.settings))
    }

    /// Warns if any of these is given, though all pairs have a manifest.
    pub fn warn_if_ignored(&self, has_own_pairs: bool, notes: &mut Notes) -> Result<()> {
        for setting in self.request()?.chosen() {
            let reason = "these pairs have metres of their own";
            notes.ignored(!has_own_pairs, setting.name, reason);
        }
        Ok(())
    }
}
