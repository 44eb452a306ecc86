//! Sentences for the user that mention settings and commands.
//!
//! A program's user knows a setting as `sea_level`, and the command line's as `--sea-level`. A
//! message is written the first way. It keeps what it mentions as data, so that a front end can
//! spell that in its own way.

use std::fmt;

/// A setting or a command that a message speaks of.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mention {
    Setting(&'static str),
    /// A setting, and placeholders for what the user must give it.
    Taking(&'static str, &'static str),
    /// A setting, and the value that the user should give it.
    SetTo(&'static str, String),
    /// A command, or the function of the same name.
    Command(&'static str),
}

impl Mention {
    /// What one would type on the command line.
    pub fn as_typed(&self) -> String {
        match self {
            Self::Setting(name) => flag(name),
            Self::Taking(name, placeholders) => format!("{} {placeholders}", flag(name)),
            Self::SetTo(name, value) => format!("{} {value}", flag(name)),
            Self::Command(name) => format!("`islandgen {name}`"),
        }
    }
}

/// The flag that gives a setting.
pub(crate) fn flag(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

impl fmt::Display for Mention {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Setting(name) | Self::Taking(name, _) | Self::Command(name) => {
                write!(out, "`{name}`")
            }
            Self::SetTo(name, value) => write!(out, "`{name} = {value}`"),
        }
    }
}

/// A text, and what it mentions, in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub(crate) text: String,
    pub(crate) mentions: Vec<Mention>,
}

impl<Text: Into<String>> From<Text> for Message {
    fn from(text: Text) -> Self {
        Self {
            text: text.into(),
            mentions: Vec::new(),
        }
    }
}

/// Builds a [`Message`] from a format string, each `{}` of which stands for a [`Mention`].
macro_rules! message {
    ($text:literal, $($mention:expr),+ $(,)?) => {
        $crate::base::message::Message {
            text: format!($text, $($mention),+),
            mentions: vec![$($mention),+],
        }
    };
}
pub(crate) use message;

/// A message's text, with each of its mentions as `spell` gives it.
pub(super) fn respelled(
    text: &str,
    mentions: &[Mention],
    spell: impl Fn(&Mention) -> String,
) -> String {
    // The search runs from the end, since the start may be a file's name, which stays as it is.
    let mut rest = text;
    let mut ending = String::new();
    for mention in mentions.iter().rev() {
        if let Some((before, after)) = rest.rsplit_once(&mention.to_string()) {
            ending = format!("{}{after}{ending}", spell(mention));
            rest = before;
        }
    }
    format!("{rest}{ending}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_mentioned_is_respelled() {
        let file = "`range`.png";
        let Message { text, mentions } = message!(
            "{file}: give {} or {}, or use {}",
            Mention::Taking("range", "MIN MAX"),
            Mention::SetTo("z_scale", "-1".into()),
            Mention::Command("infer"),
        );
        assert_eq!(
            text,
            "`range`.png: give `range` or `z_scale = -1`, or use `infer`"
        );
        assert_eq!(
            respelled(&text, &mentions, Mention::as_typed),
            "`range`.png: give --range MIN MAX or --z-scale -1, or use `islandgen infer`"
        );
    }
}
