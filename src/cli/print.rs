//! Standard output and standard error.

use crate::base::{message::Mention, notes::Notes};

/// Prints a result. A closed pipe is the reader's choice, and no reason to panic.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stdout(), $($text)*);
    }};
}

/// Prints progress or a warning, on standard error.
macro_rules! note {
    ($($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stderr(), $($text)*);
    }};
}

/// Prints notes on standard error.
pub(super) fn print_notes(notes: Notes) {
    for line in notes.respelled(Mention::as_typed).lines {
        note!("{line}");
    }
}
