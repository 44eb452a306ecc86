//! What differs between systems: paths, names, files that are held, and starting from a desktop.

use crate::{
    formats::{SKETCH, with_sketch},
    workspace::*,
};
use std::path::MAIN_SEPARATOR_STR;

#[test]
fn wildcards_work_where_the_shell_leaves_them_alone() {
    let workspace = Workspace::new();
    for name in ["a.png", "b[1].PNG"] {
        workspace.run(&format!("doodle --size 32 -o in/{name}"));
    }
    workspace.run("infer in/*.png --detail 0 --format npy --out-dir out");
    let mut heights = workspace.files("out");
    heights.retain(|name| name.ends_with(".npy"));
    assert_eq!(heights, ["a.height.npy", "b[1].height.npy"]);
}

/// Runs the three core commands with all their files in one folder.
fn run_core_commands_in(folder: &str) {
    let workspace = Workspace::new();
    let run = |arguments: &str| {
        let mut command = workspace.command("--device cpu");
        command.args(arguments.split(' ').map(|word| word.replace('@', folder)));
        succeed(command)
    };
    run("doodle --size 64 -o @/île.png");
    run("dataset --count 24 --out @/pairs");
    run("train --data @/pairs --steps 1 --batch 1 --out @/run");
    let printed = run("infer @/*.png --model @/run/best.safetensors --detail 0 --out-dir @/out");

    let heights = format!("{folder}/out/île.height.png");
    assert_contains(&printed.stdout, &heights);
    assert!(workspace.heights(&heights).width() > 0);
}

#[test]
fn paths_may_hold_spaces_and_accents() {
    run_core_commands_in("Mes îles/Nukuʻalofa 島 (2)");
}

#[test]
fn paths_may_be_longer_than_260_characters() {
    run_core_commands_in(&["a-folder-with-a-long-name"; 12].join("/"));
}

#[test]
fn printed_paths_have_this_systems_separator_alone() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.write("looks/a/look.toml", "model = 'nets/absent.safetensors'");
    for (arguments, path) in [
        ("dataset --count 24", "datasets/islands"),
        (
            "train --steps 1 --batch 1",
            "models/trained/best.safetensors",
        ),
        (
            "infer lagoon.png --detail 0",
            "models/trained/best.safetensors",
        ),
        (
            "infer lagoon.png --detail 0 --out-dir a/b",
            "a/b/lagoon.height.png",
        ),
        (
            "infer lagoon.png --settings looks/a/look.toml",
            "looks/a/nets/absent",
        ),
    ] {
        let mut command = workspace.command(&format!("{arguments} --device cpu"));
        let output = command.output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let expected = path.replace('/', MAIN_SEPARATOR_STR);
        assert!(printed.contains(&expected), "no {expected} in: {printed}");

        let is_mixed = |word: &&str| word.contains('/') && word.contains('\\');
        assert_eq!(printed.split_whitespace().find(is_mixed), None);
    }
}

#[test]
fn a_sidecar_from_windows_finds_its_input_on_any_system() {
    let workspace = with_sketch();
    workspace.write("art/isle.toml", workspace.read("wind-bent.toml"));
    let expected = workspace.make("generate art/isle.toml --size 32 --detail 0");

    let mut sidecar = workspace.json("made.json");
    sidecar["input"] = r"art\isle.toml".into();
    workspace.write("windows.json", sidecar.to_string());
    assert_eq!(workspace.make("generate --settings windows.json"), expected);
}

#[test]
fn names_that_windows_reserves_are_refused_there_alone() {
    let workspace = with_sketch();
    let small = format!("{SKETCH} --size 32");
    for (arguments, expected) in [
        (format!("{small} -o nul.png"), "for a device"),
        (format!("{small} -o out/con/a.png"), "for a device"),
        (format!("{small} -o take:2.png"), "no ':'"),
        (format!("{small} -o a.png --masks masks."), "at the end"),
        (
            "dataset --count 2 --size 32 --out aux".into(),
            "for a device",
        ),
        (
            "train --stream --steps 1 --batch 1 --out prn".into(),
            "for a device",
        ),
    ] {
        if cfg!(windows) {
            workspace.refuses(&arguments, expected);
        } else {
            workspace.run(&arguments);
        }
    }
}

#[cfg(windows)]
mod held_files {
    use super::*;
    use std::{fs::File, os::windows::fs::OpenOptionsExt};

    /// Opens a file as a spreadsheet does, which lets others read it and no more.
    fn hold(workspace: &Workspace, name: &str) -> File {
        const FILE_SHARE_READ: u32 = 1;
        let mut options = File::options();
        options.read(true).share_mode(FILE_SHARE_READ);
        options.open(workspace.path(name)).unwrap()
    }

    #[test]
    fn an_export_that_meets_one_changes_nothing() {
        let workspace = with_sketch();
        let export = format!("{SKETCH} -o a.npy -o a.png -o a.exr --size");
        workspace.run(&format!("{export} 32"));
        let names = workspace.files(".");
        let contents = || Vec::from_iter(names.iter().map(|name| workspace.read(name)));
        let before = contents();

        for name in ["a.npy", "a.png", "a.exr", "a.json"] {
            let _held = hold(&workspace, name);
            workspace.refuses(&format!("{export} 48"), "another program");
            assert!(contents() == before, "files changed while {name} was held");
        }
        workspace.run(&format!("{export} 48"));
    }

    #[test]
    fn a_run_writes_its_metrics_beside_one() {
        let workspace = Workspace::new();
        let train = "train --stream --device cpu --out run";
        workspace.run(&format!("{train} --batch 1 --steps 1"));

        let _held = hold(&workspace, "run/metrics.csv");
        let printed = workspace.run(&format!("{train} --resume --steps 2"));
        assert_contains(&printed.stderr, "another program holds");
        assert!(workspace.path("run/metrics.2.csv").exists());
    }
}

/// Without a driver the studio fails as it starts, with a message that no mistake in the arguments
/// gives.
#[cfg(feature = "studio")]
mod desktop {
    use super::*;

    const STUDIO_STARTED: &str = "no GPU adapter";

    fn without_desktop(workspace: &Workspace, arguments: &str) -> std::process::Command {
        let mut command = workspace.driverless(arguments);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    #[test]
    fn a_file_that_is_dropped_on_the_program_starts_the_studio() {
        let workspace = Workspace::with(&["examples/lagoon.png", "examples/atoll.toml"]);
        for (arguments, expected) in [
            ("lagoon.png", STUDIO_STARTED),
            ("lagoon.png atoll.toml", "one file at a time"),
            ("absent.png", "unrecognized subcommand"),
        ] {
            fail(without_desktop(&workspace, arguments), expected);
        }
    }

    #[test]
    fn a_file_does_not_hide_the_command_of_its_name() {
        let workspace = Workspace::new();
        workspace.write("devices", "");
        let printed = succeed(without_desktop(&workspace, "devices"));
        assert_contains(&printed.stdout, "Adapters");
    }

    #[test]
    fn no_arguments_print_the_help_where_there_is_no_desktop() {
        fail(without_desktop(&Workspace::new(), ""), "Usage:");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn no_arguments_start_the_studio_where_there_is_a_display_and_no_terminal() {
        let workspace = Workspace::new();
        let mut command = without_desktop(&workspace, "");
        // The error's dialog is another program. If that were found, it would wait for a click.
        command
            .env("DISPLAY", "none")
            .env("PATH", workspace.path(""));
        fail(command, STUDIO_STARTED);
    }
}
