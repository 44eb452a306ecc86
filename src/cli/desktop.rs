//! Starting from the desktop, by a click on the program or by a file that is dropped on it.

use crate::base::error::{Result, invalid};
use std::{ffi::OsString, io::IsTerminal, path::Path};

/// Whether the arguments after the program's name ask for the studio without naming it. A desktop
/// gives none for a click, and the names of the files for a drop. The `parser` is built only for
/// files, so that an ordinary command does not pay for two.
pub(super) fn wants_studio(arguments: &[OsString], parser: fn() -> clap::Command) -> bool {
    match arguments.first() {
        None => has_started_us(),
        Some(first) => {
            let are_files = arguments.iter().all(|name| Path::new(name).is_file());
            are_files && parser().find_subcommand(first).is_none()
        }
    }
}

/// Opens the studio, with the file if there is one. `run` runs a command line.
pub(super) fn open_studio(files: &[OsString], run: fn(Vec<OsString>) -> Result<()>) -> Result<()> {
    let is_from_desktop = has_started_us();
    if is_from_desktop {
        close_console();
    }
    let outcome = match files.len() {
        0 | 1 => {
            let command = ["islandgen", "studio", "--"].map(OsString::from);
            run([&command[..], files].concat())
        }
        count => Err(invalid!(
            "the studio opens one file at a time, and was given {count}"
        )),
    };
    if let Err(error) = &outcome
        && is_from_desktop
    {
        show_error(&error.to_string());
    }
    outcome
}

/// Windows opens a console for the program alone, where one from a shell has the shell in it too.
#[cfg(windows)]
fn has_started_us() -> bool {
    use windows_sys::Win32::System::Console::GetConsoleProcessList;

    let mut ids = [0; 2];
    // SAFETY: the call writes no more ids than it is told there is room for.
    let process_count = unsafe { GetConsoleProcessList(ids.as_mut_ptr(), ids.len() as u32) };
    process_count == 1 && std::io::stderr().is_terminal()
}

/// A file manager gives the program a display, and no terminal.
#[cfg(not(windows))]
fn has_started_us() -> bool {
    let has_display = ["DISPLAY", "WAYLAND_DISPLAY"]
        .into_iter()
        .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()));
    has_display && !std::io::stdin().is_terminal() && !std::io::stderr().is_terminal()
}

/// Closes the empty console that Windows has opened for us.
fn close_console() {
    #[cfg(windows)]
    // SAFETY: neither call reads or writes our memory, and Rust takes a null handle for a stream
    // that is closed.
    unsafe {
        use windows_sys::Win32::System::Console::{
            FreeConsole, STD_ERROR_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetStdHandle,
        };

        FreeConsole();
        // The numbers of the old handles may go to files, which would then get our notes.
        for stream in [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE] {
            SetStdHandle(stream, std::ptr::null_mut());
        }
    }
}

/// Shows an error in a window, as there is no terminal to read it in.
fn show_error(message: &str) {
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title("islandgen")
        .set_description(message)
        .show();
}
