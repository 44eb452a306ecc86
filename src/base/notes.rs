//! What the user should know about work that has succeeded.

use super::message::{Mention, Message, message, respelled};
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
pub(crate) struct Notes {
    pub lines: Vec<Note>,
    /// What each line mentions.
    mentions: Vec<Vec<Mention>>,
}

impl Notes {
    pub fn decided(&mut self, message: impl Into<Message>) {
        self.add(Note::Decision, message.into());
    }

    pub fn warn(&mut self, message: impl Into<Message>) {
        self.add(Note::Warning, message.into());
    }

    fn add(&mut self, kind: fn(String) -> Note, message: Message) {
        self.lines.push(kind(message.text));
        self.mentions.push(message.mentions);
    }

    /// Warns of a setting that was given and has no effect.
    pub fn ignored(&mut self, is_ignored: bool, setting: &'static str, reason: &str) {
        if is_ignored {
            self.warn(message!(
                "{} is ignored, as {reason}",
                Mention::Setting(setting)
            ));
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
        for Note::Decision(text) | Note::Warning(text) in &mut self.lines {
            *text = format!("{}: {text}", path.display());
        }
        self
    }

    /// These notes in a front end's own words for settings and commands.
    pub fn respelled(mut self, spell: impl Fn(&Mention) -> String) -> Self {
        for (line, mentions) in self.lines.iter_mut().zip(&mut self.mentions) {
            let (Note::Decision(text) | Note::Warning(text)) = line;
            *text = respelled(text, &std::mem::take(mentions), &spell);
        }
        self
    }

    #[cfg(feature = "studio")]
    pub fn has_warning(&self) -> bool {
        self.lines
            .iter()
            .any(|note| matches!(note, Note::Warning(_)))
    }

    pub fn append(&mut self, other: Self) {
        self.lines.extend(other.lines);
        self.mentions.extend(other.mentions);
    }
}

/// One note on each line.
impl fmt::Display for Notes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.lines
            .iter()
            .try_for_each(|note| writeln!(out, "{note}"))
    }
}
