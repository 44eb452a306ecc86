//! Ctrl-C leaves no partial file, and the old output whole.

use crate::formats::{SKETCH, with_sketch};
use std::{
    process::{Child, Command, ExitStatus, Stdio},
    time::Duration,
};

/// Starts an export, interrupts it while it writes, and checks that nothing has changed.
fn interrupt_export(prepare: impl Fn(&mut Command), interrupt: impl Fn(&Child)) -> ExitStatus {
    let workspace = with_sketch();
    workspace.write("big.exr", "old");
    let before = workspace.files(".");

    let mut command = workspace.command(&format!(
        "{SKETCH} --device cpu --size 4000 -o big.npy -o big.exr"
    ));
    prepare(&mut command);
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let is_partial = |name: &String| name.starts_with(".big.exr.");
    while !workspace.files(".").iter().any(is_partial) {
        let ending = child.try_wait().unwrap();
        assert_eq!(ending, None, "it ended before it was interrupted");
        std::thread::sleep(Duration::from_millis(1));
    }
    interrupt(&child);

    let status = child.wait().unwrap();
    assert_eq!(workspace.files("."), before);
    assert_eq!(workspace.text("big.exr"), "old");
    status
}

#[test]
#[cfg(unix)]
fn a_signal_ends_an_export_cleanly() {
    use std::os::unix::process::{CommandExt, ExitStatusExt};

    /// Tests that run in the background inherit signals that are ignored.
    fn hear_signals(command: &mut Command) {
        // SAFETY: `signal` may be called between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                libc::signal(libc::SIGHUP, libc::SIG_DFL);
                Ok(())
            })
        };
    }

    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let status = interrupt_export(hear_signals, |child| {
            // SAFETY: the call takes no pointer, and the process is our own child.
            unsafe { libc::kill(child.id() as i32, signal) };
        });
        assert_eq!(status.signal(), Some(signal));
    }
}

/// Ctrl-C goes to every process of a console, so this test runs itself again in one of its own.
#[test]
#[cfg(windows)]
fn ctrl_c_ends_an_export_cleanly() {
    use crate::workspace::{assert_contains, succeed};
    use std::os::windows::process::CommandExt;
    use windows_sys::Win32::System::Console::{
        CTRL_C_EVENT, GenerateConsoleCtrlEvent, SetConsoleCtrlHandler,
    };
    const HAS_OWN_CONSOLE: &str = "ISLANDGEN_TEST_HAS_OWN_CONSOLE";
    const CREATE_NO_WINDOW: u32 = 0x0800_0000;

    if std::env::var_os(HAS_OWN_CONSOLE).is_none() {
        let mut again = Command::new(std::env::current_exe().unwrap());
        again
            .args(["ctrl_c_ends_an_export_cleanly", "--nocapture"])
            .env(HAS_OWN_CONSOLE, "1")
            .creation_flags(CREATE_NO_WINDOW);
        return assert_contains(&succeed(again).stdout, "1 passed");
    }

    // A child inherits whether Ctrl-C is ignored, so we ignore it only once the child has started.
    // SAFETY: none of these calls is given a pointer.
    let ignore_ctrl_c =
        |is_ignored: bool| unsafe { SetConsoleCtrlHandler(None, is_ignored.into()) };
    ignore_ctrl_c(false);
    let status = interrupt_export(
        |_| {},
        |_| {
            ignore_ctrl_c(true);
            // SAFETY: as above.
            assert_ne!(unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) }, 0);
        },
    );
    assert_eq!(status.code(), Some(130));
}
