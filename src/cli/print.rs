//! Standard output and standard error.

use crate::base::{
    error::{Error, Result},
    message::Mention,
    notes::Notes,
};
use std::{
    io,
    path::Path,
    sync::{Mutex, PoisonError},
};

/// Why a result could not be printed.
static FAILURE: Mutex<Option<io::Error>> = Mutex::new(None);

/// Prints a result. A failure does not stop the work, and [`check_printed`] reports it.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        $crate::cli::print::remember(writeln!(std::io::stdout(), $($text)*));
    }};
}

/// A closed pipe is the reader's choice, and no failure.
pub(super) fn remember(outcome: io::Result<()>) {
    if let Err(error) = outcome
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        *FAILURE.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
    }
}

/// Fails if a result was lost, as on a full disk.
pub(super) fn check_printed() -> Result<()> {
    let failure = FAILURE
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .take();
    let stream = Path::new("the standard output");
    failure.map_or(Ok(()), |error| Err(Error::io("write", stream)(error)))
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
