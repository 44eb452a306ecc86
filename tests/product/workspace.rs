//! A temporary directory to run the command in.

use image::RgbImage;
use islandgen::{Grid, Terrain};
use std::{
    fs,
    path::{MAIN_SEPARATOR_STR, Path, PathBuf},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

/// The path of one of the project's files.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What a command printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

/// An empty folder, which is the current one for the commands run in it.
pub struct Workspace(tempfile::TempDir);

impl Workspace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A workspace with copies of the project's files or folders.
    pub fn with(paths: &[&str]) -> Self {
        let workspace = Self::new();
        for path in paths {
            workspace.copy(&project(path));
        }
        workspace
    }

    /// A workspace with copies of all that is in one of the project's folders.
    pub fn with_all_of(folder: &str) -> Self {
        let workspace = Self::new();
        for entry in fs::read_dir(project(folder)).unwrap().flatten() {
            workspace.copy(&entry.path());
        }
        workspace
    }

    /// Copies a file or a folder here, under its own name.
    pub fn copy(&self, source: &Path) {
        copy_all(source, &self.0.path().join(source.file_name().unwrap()));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub fn heights(&self, name: &str) -> Grid<f32> {
        Terrain::open(self.path(name)).unwrap().heights().clone()
    }

    pub fn picture(&self, name: &str) -> image::DynamicImage {
        image::open(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    pub fn save(&self, name: &str, picture: &RgbImage) {
        picture.save(self.path(name)).unwrap();
    }

    /// The names of all files under a folder, from there and in order.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let mut names = Vec::new();
        for entry in fs::read_dir(self.path(folder))
            .into_iter()
            .flatten()
            .flatten()
        {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                let inside = self.files(&format!("{folder}/{name}"));
                names.extend(inside.iter().map(|inner| format!("{name}/{inner}")));
            } else {
                names.push(name);
            }
        }
        names.sort();
        names
    }

    /// The command with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(assert_cmd::cargo::cargo_bin!("islandgen"));
        command
            .current_dir(self.path(""))
            .args(arguments.split_whitespace());
        command
    }

    /// The command as on a machine that has no GPU driver.
    pub fn driverless(&self, arguments: &str) -> Command {
        // Only Linux is sure to let us hide its drivers. Elsewhere an API is chosen that has none.
        let api = if cfg!(target_os = "linux") {
            "vulkan"
        } else {
            "noop"
        };
        let mut command = self.command(arguments);
        command
            .env("WGPU_BACKEND", api)
            .env("VK_ICD_FILENAMES", "/none")
            .env("VK_DRIVER_FILES", "/none");
        command
    }

    /// Runs a command that must succeed.
    pub fn run(&self, arguments: &str) -> Printed {
        succeed(self.command(arguments))
    }

    /// The heights that a command gives.
    pub fn make(&self, arguments: &str) -> Grid<f32> {
        self.make_with_notes(arguments).0
    }

    /// The heights that a command gives, and what it says on standard error.
    pub fn make_with_notes(&self, arguments: &str) -> (Grid<f32>, String) {
        let printed = self.run(&format!("{arguments} -o made.npy"));
        (self.heights("made.npy"), printed.stderr)
    }

    /// The JSON that a command prints with `--json`.
    pub fn report(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json")).stdout).unwrap()
    }

    /// Runs a command that must fail with a message that holds `expected`, and leave no file
    /// behind.
    pub fn refuses(&self, arguments: &str, expected: &str) {
        let before = self.files(".");
        fail(self.command(arguments), expected);
        assert_eq!(self.files("."), before, "`{arguments}` left files behind");
    }

    /// Starts a command, and kills it without warning as soon as `is_ready` holds.
    pub fn kill_when(&self, arguments: &str, is_ready: impl Fn() -> bool) {
        let mut command = self.command(arguments);
        let mut child = command
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let start = Instant::now();
        while !is_ready() && start.elapsed() < Duration::from_secs(300) {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().unwrap();
        assert!(
            !child.wait().unwrap().success(),
            "`{arguments}` had finished"
        );
        assert!(is_ready(), "`{arguments}` never got that far");
    }
}

/// The copies can be written to, whatever the originals allow.
fn copy_all(source: &Path, target: &Path) {
    if source.is_dir() {
        fs::create_dir(target).unwrap();
        for entry in fs::read_dir(source).unwrap().flatten() {
            copy_all(&entry.path(), &target.join(entry.file_name()));
        }
    } else {
        fs::write(target, fs::read(source).unwrap()).unwrap();
    }
}

pub fn succeed(mut command: Command) -> Printed {
    let output = command.output().unwrap();
    let printed = Printed {
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    };
    assert!(
        output.status.success(),
        "{command:?} failed: {}",
        printed.stderr
    );
    printed
}

pub fn fail(mut command: Command, expected: &str) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    // A panic exits with 101.
    assert!(
        matches!(output.status.code(), Some(1 | 2)),
        "{command:?} gave {}: {message}",
        output.status
    );
    assert_contains(&message, expected);
}

/// A path in `expected` is written with `/` on every system.
#[track_caller]
pub fn assert_contains(text: &str, expected: &str) {
    let as_path = expected.replace('/', MAIN_SEPARATOR_STR);
    let is_found = text.contains(expected) || text.contains(&as_path);
    assert!(is_found, "`{expected}` is not in: {text}");
}
