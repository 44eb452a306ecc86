//! `devices`, `bench`, and the choice of where to compute.

use crate::{measure::*, workspace::*};

#[test]
fn without_an_adapter_commands_say_what_to_install() {
    let workspace = Workspace::with(&["examples/atoll.toml"]);
    let mut commands = vec![
        "render atoll.toml -o out.png",
        "generate atoll.toml --device gpu",
        "train --device gpu",
        "devices --check",
    ];
    if cfg!(feature = "studio") {
        commands.push("studio");
    }
    for arguments in commands {
        fail(workspace.driverless(arguments), "mesa-vulkan-drivers");
    }
    assert_contains(
        &succeed(workspace.driverless("devices")).stdout,
        "Adapters: none",
    );
    assert_eq!(workspace.files("."), ["atoll.toml"]);
}

#[test]
fn bench_reports_each_device_by_its_kind() {
    let report = Workspace::new().report("bench --only synthesis --seconds 0");
    let rows = report["results"].as_array().unwrap();
    assert_in("the rows", rows.len(), 10..);
    assert_eq!(rows[0]["task"], "scalar equations");
    assert_eq!(rows[2]["kind"], "CPU");
    assert_ne!(rows[9]["kind"], "CPU");
    for row in rows {
        let [least, median, most] =
            ["min_ms", "median_ms", "max_ms"].map(|key| row[key].as_f64().unwrap());
        assert_in("the least time", least, f64::MIN_POSITIVE..);
        assert_in("the median", median, least..=most);
        assert_in("the runs", row["runs"].as_u64().unwrap(), 3..);
        if row["device"].as_str().unwrap().contains("llvmpipe") {
            assert_eq!(row["kind"], "software adapter");
        }
    }
    assert_eq!(rows[2]["baseline"], rows[0]["task"]);
    assert_eq!(rows[4]["task"], "synthesis: natural pair");
    assert_eq!(rows[4]["baseline"], "scalar equations, no wind");
}

#[test]
fn bench_times_the_erosion_on_the_cpu_and_on_an_adapter() {
    let report = Workspace::new().report("bench --only erosion --seconds 0");
    let mut rows = report["results"].as_array().unwrap().clone();
    rows.retain(|row| row["task"] == "erosion: whole landmass");
    assert_eq!(rows[0]["kind"], "CPU");
    assert_ne!(rows[1]["kind"], "CPU");
}

#[test]
fn every_adapter_passes_its_check() {
    let printed = Workspace::new().run("devices --check").stdout;
    assert_contains(&printed, "sketch windy: ok");
    assert_contains(&printed, "natural pairs: ok");
    assert_contains(&printed, "erosion: ok");
    assert_contains(&printed, "verdict: passed");
    if cfg!(feature = "gpu-networks") {
        for architecture in ["relief", "refiner", "pix2pix"] {
            assert_contains(&printed, &format!("{architecture} gradients: ok"));
        }
    } else {
        assert_contains(&printed, "networks on the CPU only");
    }
}

/// Left to itself, burn would take Vulkan here.
#[cfg(all(target_os = "linux", feature = "gpu-networks"))]
#[test]
fn networks_run_through_the_api_that_was_chosen() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let through_opengl = |arguments: &str| {
        let mut command = workspace.driverless(arguments);
        command.env("WGPU_BACKEND", "gl");
        succeed(command)
    };
    assert_contains(&through_opengl("devices").stdout, ", Gl)");

    let infer = "infer lagoon.png --detail 0 --size 128";
    through_opengl(&format!("{infer} --device gpu -o opengl.npy"));
    let difference = worst_difference(&workspace.heights("opengl.npy"), &workspace.make(infer));
    assert_in("the difference from the CPU", difference, 1e-6..0.1);
}

#[cfg(not(feature = "gpu-networks"))]
#[test]
fn the_light_build_says_that_it_runs_networks_on_the_cpu() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    for command in ["infer lagoon.png --detail 0", "train --steps 1 --batch 1"] {
        let printed = workspace.run(&format!("{command} --device gpu"));
        assert_contains(&printed.stderr, "networks on the CPU only");
    }
}

/// That the two do the same work is tested beside them.
#[test]
fn bench_compares_our_convolution_with_burns_on_every_device() {
    let report = Workspace::new().report("bench --only convolution --seconds 0");
    let mut rows = report["results"].as_array().unwrap().clone();
    rows.retain(|row| row["task"].as_str().unwrap().starts_with("convolution"));
    let devices = if cfg!(feature = "gpu-networks") { 2 } else { 1 };
    assert_in("the rows", rows.len(), 2 * devices..);
    for pair in rows.chunks(2) {
        assert_eq!(pair[1]["baseline"], pair[0]["task"]);
        assert_eq!(pair[1]["device"], pair[0]["device"]);
        assert_eq!(pair[0]["task"], "convolution: burn's");
    }
}
