//! The library's one error type.

use super::message::{Mention, Message, flag, respelled};
use std::{
    fmt::Display,
    io,
    path::{Path, PathBuf},
};

/// Why something could not be done. The message names the cause and, where there is one, the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("cannot {action} {}: {cause}{}", path.display(), advice(cause))]
    #[non_exhaustive]
    Io {
        /// What was tried, such as `read`.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        #[source]
        cause: io::Error,
    },
    /// A setting is out of its range.
    #[error("{message}")]
    #[non_exhaustive]
    Setting {
        /// Its name, such as `extent` for [`Options::with_extent`](crate::Options::with_extent).
        name: &'static str,
        /// Its value, and what it may be.
        message: String,
    },
    /// A file was read, but it is damaged, too large, too new, or not what was asked for.
    #[error("{message}")]
    #[non_exhaustive]
    Content {
        /// The file that was to be opened.
        path: PathBuf,
        /// What is wrong with it.
        message: String,
        /// What its decoder said, if that is what failed.
        source: Option<Source>,
    },
    /// Any other input that is not acceptable.
    ///
    /// Some functions are older than [`Error::Setting`] and [`Error::Content`], and programs rely
    /// on getting this in their place. They are the methods of `Detail`, `Model`, `Painting` and
    /// `Prediction`, `Terrain::open`, and those that read a `Sketch` or set its extent or
    /// subsidence.
    #[error("{0}")]
    Invalid(String),
    /// No suitable adapter exists, or it failed.
    #[error("{0}")]
    Device(String),
    /// An [`Error::Invalid`] that mentions settings, on its way to a front end. No public function
    /// returns it.
    #[doc(hidden)]
    #[error("{}", .0.text)]
    Mentioning(Message),
}

impl From<Message> for Error {
    fn from(message: Message) -> Self {
        Self::Mentioning(message)
    }
}

/// The way around an adapter that is missing or has failed.
pub(crate) fn use_the_cpu() -> Mention {
    Mention::SetTo("device", "cpu".into())
}

/// The error of another crate that lies behind one of ours.
pub(crate) type Source = Box<dyn std::error::Error + Send + Sync>;

/// A result with this library's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Whether an error is what Windows gives while another program has the file open.
pub(crate) fn may_be_held(cause: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    let is_shared = cfg!(windows) && cause.raw_os_error() == Some(SHARING_VIOLATION);
    is_shared || cause.kind() == io::ErrorKind::PermissionDenied
}

fn advice(cause: &io::Error) -> &'static str {
    match cause.kind() {
        _ if may_be_held(cause) => {
            "; check its permissions, and that another program does not have it open"
        }
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "; the disk is full, so free some space and run the command again"
        }
        io::ErrorKind::FileTooLarge => "; there is no space for a file of that size here",
        io::ErrorKind::NotFound => "; check the path",
        _ => "",
    }
}

impl Error {
    /// Makes the argument of `map_err` for a failed file operation.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io {
            action,
            path: path.to_owned(),
            cause,
        }
    }

    /// The failure of a decoder. [`Self::in_file`] says which file it was given.
    pub(crate) fn decoding(message: String, source: impl Into<Source>) -> Self {
        Self::Content {
            path: PathBuf::new(),
            message,
            source: Some(source.into()),
        }
    }

    /// Says which file an input error is about, unless it says so already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        let prefix = format!("{}: ", path.display());
        if let Self::Invalid(message)
        | Self::Content { message, .. }
        | Self::Mentioning(Message { text: message, .. }) = &mut self
            && !message.starts_with(&prefix)
        {
            message.insert_str(0, &prefix);
        }
        self
    }

    /// Makes the argument of `map_err` for a file whose content may be at fault.
    pub(crate) fn in_content(path: &Path) -> impl Fn(Self) -> Self {
        move |error| {
            let (message, source) = match error.into_public() {
                Self::Invalid(message) => (message, None),
                Self::Content {
                    message, source, ..
                } => (message, source),
                other => return other,
            };
            Self::Content {
                path: path.to_owned(),
                message,
                source,
            }
        }
    }

    /// Makes the argument of `map_err` for the check of one setting.
    pub(crate) fn in_setting(name: &'static str) -> impl Fn(Self) -> Self {
        move |error| match error {
            Self::Invalid(message) => Self::Setting { name, message },
            other => other,
        }
    }

    /// What a function must return that has always reported bad content as [`Self::Invalid`].
    pub(crate) fn into_invalid(self) -> Self {
        match self.into_public() {
            Self::Content { message, .. } => Self::Invalid(message),
            other => other,
        }
    }

    /// This error as a program gets it.
    pub(crate) fn into_public(self) -> Self {
        match self {
            Self::Mentioning(message) => Self::Invalid(message.text),
            other => other,
        }
    }

    /// This error as the user of the command or the studio gets it, with flags for its settings.
    pub(crate) fn with_flags(self) -> Self {
        match self {
            Self::Mentioning(Message { text, mentions }) => {
                Self::Invalid(respelled(&text, &mentions, Mention::as_typed))
            }
            Self::Setting { name, message } => {
                let quoted = |_: &Mention| format!("`{}`", flag(name));
                Self::Invalid(respelled(&message, &[Mention::Setting(name)], quoted))
            }
            Self::Device(message) => {
                let quoted = |mention: &Mention| format!("`{}`", mention.as_typed());
                Self::Device(respelled(&message, &[use_the_cpu()], quoted))
            }
            other => other.into_invalid(),
        }
    }
}

/// Builds an [`Error::Invalid`] from a format string.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::base::error::Error::Invalid(format!($($message)*)) };
}

/// Returns an error unless the condition holds. It takes a format string, or a `message!`.
macro_rules! require {
    ($condition:expr, message!($($message:tt)*)) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::base::message::message!($($message)*).into());
        }
    };
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::base::error::invalid!($($message)*));
        }
    };
}
pub(crate) use invalid;
pub(crate) use require;

/// Checks that the setting `name` lies between two bounds, which NaN never does.
pub(crate) fn within<T: PartialOrd + Display>(name: &str, value: T, low: T, high: T) -> Result<()> {
    require!(
        value >= low && value <= high,
        "`{name}` is {value}, but must be from {low} to {high}"
    );
    Ok(())
}

/// Checks the keys of one table of a TOML file, and names them as `table.key` in errors.
pub(crate) struct Keys {
    prefix: String,
}

impl Keys {
    /// The keys of the table `name`.
    pub fn in_table(name: impl Display) -> Self {
        Self {
            prefix: format!("{name}."),
        }
    }

    /// The keys at the top of a file, outside any table.
    pub fn top_level() -> Self {
        Self {
            prefix: String::new(),
        }
    }

    /// The full name of a key.
    pub fn name(&self, key: &str) -> String {
        format!("{}{key}", self.prefix)
    }

    /// Checks that a value lies between two bounds.
    pub fn within<T: PartialOrd + Display>(
        &self,
        key: &str,
        value: T,
        low: T,
        high: T,
    ) -> Result<()> {
        within(&self.name(key), value, low, high)
    }

    /// Checks that every value of a list lies between two bounds.
    pub fn each_within<T: PartialOrd + Display + Copy>(
        &self,
        key: &str,
        values: &[T],
        low: T,
        high: T,
    ) -> Result<()> {
        for &value in values {
            self.within(key, value, low, high)?;
        }
        Ok(())
    }

    /// Checks that a `[from, to]` range is in order and lies between two bounds.
    pub fn range_within<T: PartialOrd + Display + Copy>(
        &self,
        key: &str,
        [from, to]: [T; 2],
        low: T,
        high: T,
    ) -> Result<()> {
        self.within(&format!("{key}[0]"), from, low, high)?;
        self.within(&format!("{key}[1]"), to, from, high)
    }
}

/// Checks the `version` of a stored file against the newest that this build reads.
pub(crate) fn known_version(version: u32, newest: u32) -> Result<()> {
    require!(
        (1..=newest).contains(&version),
        "`version` is {version}, but this islandgen reads up to version {newest}; upgrade islandgen"
    );
    Ok(())
}
