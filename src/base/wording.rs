//! How a message names an option or a command.
//!
//! The command line's user reads `--sea-level`. A program's user has no flags, and reads
//! `sea_level`, which is the name in Python and, after `with_`, in Rust.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static IS_COMMAND_LINE: AtomicBool = AtomicBool::new(false);

/// From now on, this process's messages name flags.
pub(crate) fn use_flags() {
    IS_COMMAND_LINE.store(true, Relaxed);
}

/// The name that this process's user knows a flag by. Any other name stays as it is.
pub(crate) fn name_of(flag: &str) -> String {
    match flag.strip_prefix("--") {
        Some(name) if !IS_COMMAND_LINE.load(Relaxed) => name.replace('-', "_"),
        _ => flag.into(),
    }
}

/// A flag for use in a sentence, perhaps with a value, or with placeholders in capitals.
pub(crate) fn option(usage: &str) -> String {
    let (flag, value) = usage.split_once(' ').unwrap_or((usage, ""));
    let name = name_of(flag);
    if name == flag {
        usage.into()
    } else if value.is_empty() || value.starts_with(char::is_uppercase) {
        format!("`{name}`")
    } else {
        format!("`{name} = {value}`")
    }
}

/// A command, or the function of the same name.
pub(crate) fn command(name: &str) -> String {
    if IS_COMMAND_LINE.load(Relaxed) {
        format!("`islandgen {name}`")
    } else {
        format!("`{name}`")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_reads_of_settings_and_not_of_flags() {
        assert_eq!(option("--sea-level METRES"), "`sea_level`");
        assert_eq!(option("--z-scale -1"), "`z_scale = -1`");
        assert_eq!(option("--coast"), "`coast`");
        assert_eq!(option("the terrain's seed"), "the terrain's seed");
        assert_eq!(name_of("sea.swell"), "sea.swell");
    }
}
