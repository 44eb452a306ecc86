//! Runs that race for the same files, and runs that are killed.

use crate::{
    formats::{SKETCH, with_sketch},
    workspace::*,
};
use std::process::{Output, Stdio};

/// ISLANDGEN_RACES multiplies how often each race is run.
fn rounds(usual: usize) -> std::ops::Range<usize> {
    let times = std::env::var("ISLANDGEN_RACES").map_or(1, |text| text.parse().unwrap());
    0..usual * times
}

fn race(workspace: &Workspace, arguments: [&str; 2]) -> [Output; 2] {
    let children = arguments.map(|arguments| {
        let mut command = workspace.command(arguments);
        command.stdout(Stdio::null()).stderr(Stdio::piped());
        command.spawn().unwrap()
    });
    children.map(|child| child.wait_with_output().unwrap())
}

/// The name and the bytes of each file in a folder.
fn contents(workspace: &Workspace, folder: &str) -> Vec<(String, Vec<u8>)> {
    let with_bytes = |name| {
        let bytes = workspace.read(&format!("{folder}/{name}"));
        (name, bytes)
    };
    workspace
        .files(folder)
        .into_iter()
        .map(with_bytes)
        .collect()
}

/// What a command writes to the folder `d` when it runs alone.
fn alone(arguments: &str) -> Vec<(String, Vec<u8>)> {
    let workspace = with_sketch();
    workspace.run(arguments);
    contents(&workspace, "d")
}

#[test]
fn of_two_racing_datasets_one_is_written_whole_and_the_other_is_refused() {
    let commands = [1, 2]
        .map(|seed| format!("dataset --count 40 --size 32 --device cpu --out d --seed {seed}"));
    let expected = commands.each_ref().map(|command| alone(command));
    for _ in rounds(8) {
        let workspace = Workspace::new();
        let outputs = race(&workspace, [&commands[0], &commands[1]]);
        let winner = outputs.iter().position(|run| run.status.success()).unwrap();
        let loser = &outputs[1 - winner];
        assert_eq!(loser.status.code(), Some(1));
        assert_contains(
            &String::from_utf8_lossy(&loser.stderr),
            "holds a dataset made with",
        );
        assert!(
            contents(&workspace, "d") == expected[winner],
            "the pairs are mixed"
        );
    }
}

#[test]
fn a_dataset_that_is_started_twice_is_finished_by_the_first_run() {
    const COMMAND: &str = "dataset --count 200 --size 32 --device cpu --out d";

    let workspace = Workspace::new();
    for run in race(&workspace, [COMMAND; 2]) {
        if !run.status.success() {
            assert_contains(
                &String::from_utf8_lossy(&run.stderr),
                "another run is writing",
            );
        }
    }
    assert!(
        contents(&workspace, "d") == alone(COMMAND),
        "pairs are lost"
    );
}

#[test]
fn two_racing_exports_leave_all_the_tiles_of_one() {
    let commands = [0.2, 0.8].map(|subsidence| {
        format!("{SKETCH} --size 257 --tiles 16 --device cpu --subsidence {subsidence} -o d/t.png")
    });
    let expected = commands.each_ref().map(|command| alone(command));
    for _ in rounds(2) {
        let workspace = with_sketch();
        for run in race(&workspace, [&commands[0], &commands[1]]) {
            assert!(
                run.status.success(),
                "{}",
                String::from_utf8_lossy(&run.stderr)
            );
        }
        assert!(
            expected.contains(&contents(&workspace, "d")),
            "the tiles are mixed"
        );
    }
}

#[test]
fn an_export_clears_a_dead_runs_files_and_no_others() {
    const OTHERS: &str = ".other.png.aB3dE9.partial";

    let workspace = with_sketch();
    workspace.write(OTHERS, "");
    let has_partial = || {
        workspace
            .files(".")
            .iter()
            .any(|name| name.starts_with(".t.npy."))
    };
    let command = format!("{SKETCH} --device cpu -o t.npy -o t.png --size");
    workspace.kill_when(&format!("{command} 3000"), has_partial);
    workspace.run(&format!("{command} 32"));
    assert_eq!(
        workspace.files("."),
        [OTHERS, "t.json", "t.npy", "t.png", "wind-bent.toml"]
    );
}

#[test]
fn our_own_frames_and_tiles_are_replaced_and_tiles_that_are_left_over_are_named() {
    let workspace = with_sketch();
    let small = format!("{SKETCH} --size 65 -o t.png --tiles");
    let frames =
        "render wind-bent.toml --detail 0 --size 65 --width 64 --height 64 --frames 2 -o f.png";
    workspace.run(frames);
    workspace.run(&format!("{small} 4"));
    let files = workspace.files(".");

    workspace.remove("t_x0_y0.json");
    workspace.run(frames);
    workspace.run(&format!("{small} 4"));
    assert_eq!(workspace.files("."), files);
    assert_contains(
        &workspace.run(&format!("{small} 2")).stderr,
        "11 more tiles are left",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_cannot_be_printed_is_a_failure_unless_the_pipe_was_closed() {
    let workspace = Workspace::new();
    for arguments in ["dataset --print-recipe", "grow stone --print"] {
        let mut command = workspace.command(arguments);
        command.stdout(std::fs::File::create("/dev/full").unwrap());
        fail(command, "standard output");

        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = workspace.command(arguments);
        command.stdout(writer);
        assert_eq!(succeed(command).stderr, "");
    }
}
