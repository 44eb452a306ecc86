//! What the user should know about work that has succeeded.

use super::wording;
use std::{fmt, path::Path};

/// One line for the user, about work that has succeeded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Note {
    /// Something that a file or a command left open, and what was made of it.
    Decision(String),
    /// Something that is probably not what the user meant.
    Warning(String),
}

impl Note {
    /// The line, without the word that says which kind it is.
    pub fn text(&self) -> &str {
        match self {
            Self::Decision(text) | Self::Warning(text) => text,
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Decision(text) => write!(out, "note: {text}"),
            Self::Warning(text) => write!(out, "warning: {text}"),
        }
    }
}

/// Notes in the order in which they came up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Notes(pub Vec<Note>);

impl Notes {
    pub fn decided(&mut self, text: impl Into<String>) {
        self.0.push(Note::Decision(text.into()));
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.0.push(Note::Warning(text.into()));
    }

    /// Warns of an option that was given and has no effect.
    pub fn ignored(&mut self, is_ignored: bool, option: &str, reason: &str) {
        if is_ignored {
            let option = wording::option(option);
            self.warn(format!("{option} is ignored, as {reason}"));
        }
    }

    /// Says so if a file gets another name than its usual one.
    pub fn renamed(&mut self, usual: &Path, chosen: &Path) {
        if usual != chosen {
            self.decided(format!(
                "{} was not written by islandgen and is left alone; ours is {}",
                usual.display(),
                chosen.display()
            ));
        }
    }

    /// Says which file these are about.
    pub fn about(mut self, path: &Path) -> Self {
        for Note::Decision(text) | Note::Warning(text) in &mut self.0 {
            *text = format!("{}: {text}", path.display());
        }
        self
    }

    #[cfg(feature = "studio")]
    pub fn has_warning(&self) -> bool {
        self.0.iter().any(|note| matches!(note, Note::Warning(_)))
    }

    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

/// How a terrain came about. Two terrains of the same ground are equal, whatever this says.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    pub notes: Notes,
    /// The weights and the settings, for its sidecar.
    pub origin: serde_json::Map<String, serde_json::Value>,
}

impl PartialEq for Provenance {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// One note on each line.
impl fmt::Display for Notes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|note| writeln!(out, "{note}"))
    }
}
