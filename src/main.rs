//! The `islandgen` command.

use std::{env, io::Write, process::ExitCode};

/// Training and inference allocate many short-lived grids, which this allocator reuses without
/// going back to the system for fresh pages.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // Without a desktop, Mesa's device chooser prints an error about not finding one.
    let settings = [
        "XDG_RUNTIME_DIR",
        "NODEVICE_SELECT",
        "MESA_VK_DEVICE_SELECT",
    ];
    let has_any_setting = settings.iter().any(|name| env::var_os(name).is_some());
    if cfg!(target_os = "linux") && !has_any_setting {
        // SAFETY: no other thread exists yet.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }

    let Err(error) = islandgen::run_command_line() else {
        return ExitCode::SUCCESS;
    };
    // There is nowhere left to report a failure to print.
    let _ = writeln!(std::io::stderr(), "error: {error}");
    ExitCode::FAILURE
}
