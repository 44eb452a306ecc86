//! `dataset`: its layout, and that nothing which interrupts it changes a pair.

use crate::{measure::*, workspace::*};

/// The name and bytes of every label and height file.
fn pairs(workspace: &Workspace, folder: &str) -> Vec<(String, Vec<u8>)> {
    let names = workspace
        .files(folder)
        .into_iter()
        .filter(|name| name.contains('/'));
    names
        .map(|name| (name.clone(), workspace.read(&format!("{folder}/{name}"))))
        .collect()
}

#[test]
fn pairs_lie_where_pix2pix_expects_them_and_heights_match_labels() {
    for recipe in ["volcanic", "natural", "paper"] {
        let workspace = Workspace::new();
        workspace.run(&format!(
            "dataset --count 12 --size 64 --seed 4 --recipe {recipe} --out set"
        ));
        let labels = workspace.files("set/label");
        assert_eq!(labels, workspace.files("set/height"));
        assert_eq!(labels.len(), 12);
        assert_eq!(labels[0], "train/000000.png");
        assert_contains(&labels[11], "val/");

        let label = workspace.picture("set/label/train/000000.png").into_rgb8();
        let height = workspace.picture("set/height/train/000000.png");
        assert_in("the island's pixels", painted(&label, ISLAND).len(), 1..);
        for (colour, sample) in label.pixels().zip(height.as_luma16().unwrap().iter()) {
            let metres = f32::from(*sample) / 32.0 - 128.0;
            let expected = if colour.0 == ISLAND {
                0.01..2000.0
            } else {
                -100.1..10.0
            };
            assert!(expected.contains(&metres), "{colour:?} is at {metres} m");
        }

        let manifest = workspace.json("set/manifest.json");
        assert_eq!(manifest["version"], 1);
        assert_eq!(manifest["seed"], 4);
        assert_eq!(manifest["size"], 64);
        assert!(manifest["recipe"][recipe].is_object(), "{manifest}");
        assert_in(
            "the sheet's width",
            workspace.picture("set/contact-sheet.png").width(),
            1000..,
        );
    }
}

#[test]
fn a_killed_run_shards_and_growth_give_the_bytes_of_one_clean_run() {
    // A software adapter erodes too slowly for this many pairs, so it has a test of its own.
    for (recipe, device) in [("volcanic", "cpu"), ("natural", "cpu"), ("natural", "gpu")] {
        let workspace = Workspace::new();
        let dataset = |out: &str, count: u32| {
            format!(
                "dataset --recipe {recipe} --count {count} --size 128 --device {device} --out {out}"
            )
        };
        workspace.run(&dataset("clean", 1500));
        let clean = pairs(&workspace, "clean");
        assert_eq!(clean.len(), 3000);

        let is_under_way = || workspace.path("killed/label/train/000100.png").exists();
        workspace.kill_when(&dataset("killed", 1500), is_under_way);
        assert_in(
            "the killed run's files",
            pairs(&workspace, "killed").len(),
            ..3000,
        );
        workspace.write(
            "killed/height/train/.000007.png.1-1-1.partial",
            "half a file",
        );
        workspace.run(&dataset("killed", 1500));

        std::thread::scope(|scope| {
            for index in 0..3 {
                let shard =
                    workspace.command(&format!("{} --shard {index}/3", dataset("sharded", 1500)));
                scope.spawn(|| succeed(shard));
            }
        });

        workspace.run(&dataset("grown", 701));
        assert_contains(
            &workspace.run(&dataset("grown", 1500)).stdout,
            "701 were there already",
        );
        for folder in ["killed", "sharded", "grown"] {
            assert!(
                pairs(&workspace, folder) == clean,
                "{folder} differs for {recipe} on {device}"
            );
        }
    }
}

#[test]
fn an_adapter_gives_the_same_volcanic_pairs_however_they_are_batched() {
    let workspace = Workspace::new();
    let dataset = "dataset --size 64 --device gpu";
    workspace.run(&format!("{dataset} --count 24 --out clean"));
    workspace.run(&format!("{dataset} --count 7 --out pieces"));
    for shard in ["1/2", "0/2"] {
        workspace.run(&format!(
            "{dataset} --count 24 --shard {shard} --out pieces"
        ));
    }
    assert_eq!(pairs(&workspace, "clean").len(), 48);
    assert!(pairs(&workspace, "pieces") == pairs(&workspace, "clean"));
}

/// The disk is a small tmpfs where the system lets a user mount one. Elsewhere a limit on the size
/// of files makes writes fail in the same places.
#[cfg(unix)]
#[test]
fn a_full_disk_is_a_clear_error_and_breaks_no_pair() {
    const UNSHARED_SHELL: [&str; 3] = ["unshare", "-rm", "sh"];
    const MOUNT: &str = "mount -t tmpfs -o size=600k tmpfs disk";
    const FILL: &str = r#""$0" dataset --count 100 --device cpu --out disk/set
        status=$?; cp -R disk/set full; exit $status"#;

    let workspace = Workspace::new();
    std::fs::create_dir(workspace.path("disk")).unwrap();
    let shell = |program: &[&str], script: &str| {
        let mut command = std::process::Command::new(program[0]);
        command
            .args(&program[1..])
            .args(["-c", script])
            .arg(workspace.command("").get_program());
        command.current_dir(workspace.path(""));
        command
    };
    if shell(&UNSHARED_SHELL, MOUNT)
        .output()
        .is_ok_and(|output| output.status.success())
    {
        fail(
            shell(&UNSHARED_SHELL, &format!("{MOUNT}; {FILL}")),
            "the disk is full",
        );
    } else {
        println!("no tmpfs can be mounted here, so a file size limit stands in for the full disk");
        fail(
            shell(&["sh"], &format!("trap '' XFSZ; ulimit -f 60; {FILL}")),
            "no space",
        );
    }

    workspace.run("dataset --count 100 --device cpu --out clean");
    let clean = pairs(&workspace, "clean");
    let partial = pairs(&workspace, "full");
    assert_in("the files that fitted", partial.len(), ..200);
    for file in &partial {
        assert!(clean.contains(file), "{} is broken", file.0);
    }
    assert_eq!(
        workspace.files("full/label"),
        workspace.files("full/height")
    );
    workspace.run("dataset --count 100 --device cpu --out full");
    assert!(pairs(&workspace, "full") == clean);
}

#[test]
fn a_folder_with_other_settings_is_refused() {
    let workspace = Workspace::new();
    let recipe = workspace.run("dataset --print-recipe").stdout;
    workspace.write("mine.toml", recipe.replace("atoll = 0.09", "atoll = 1"));
    workspace.run("dataset --count 3 --size 32");
    for (options, expected) in [
        ("--size 32 --seed 1", "--seed 0"),
        ("", "--size 32"),
        ("--size 32 --recipe mine.toml", "another recipe"),
        ("--size 32 --detail 1", "--detail 0"),
    ] {
        workspace.refuses(&format!("dataset --count 9 {options}"), expected);
    }
    workspace.run("dataset --count 3 --size 32 --recipe mine.toml --out atolls");
    assert_ne!(
        pairs(&workspace, "atolls"),
        pairs(&workspace, "datasets/islands")
    );
}

#[test]
fn a_new_dataset_is_volcanic_and_an_existing_one_keeps_its_recipe() {
    let workspace = Workspace::new();
    for recipe in ["volcanic", "natural"] {
        workspace.run(&format!(
            "dataset --count 30 --size 32 --recipe {recipe} --out {recipe}"
        ));
    }
    workspace.run("dataset --count 30 --size 32 --out new");
    assert!(pairs(&workspace, "new") == pairs(&workspace, "volcanic"));

    workspace.run("dataset --count 9 --size 32 --recipe natural --out grown");
    workspace.run("dataset --count 30 --size 32 --out grown");
    assert!(pairs(&workspace, "grown") == pairs(&workspace, "natural"));
    assert!(pairs(&workspace, "grown") != pairs(&workspace, "volcanic"));
}

#[test]
fn a_recipe_sets_the_depths_of_the_sea_bed() {
    let workspace = Workspace::new();
    let usual = workspace.run("dataset --print-recipe").stdout;
    let deep = usual
        .replace("lagoon = -20.0", "lagoon = -45.0")
        .replace("floor = -100.0", "floor = -120.0");
    workspace.write("deep.toml", &deep);
    workspace.run("dataset --count 1 --out usual");
    workspace.run("dataset --count 1 --out deep --recipe deep.toml");

    let [before, after] = ["usual", "deep"].map(|folder| {
        let samples = workspace.picture(&format!("{folder}/height/train/000000.png"));
        let metres = |&sample: &u16| f32::from(sample) / 32.0 - 128.0;
        Vec::from_iter(samples.into_luma16().iter().map(metres))
    });
    for (usual_m, expected_m) in [(-20.0, -45.0), (-100.0, -120.0), (50.0, 50.0)] {
        let cells = before.iter().zip(&after);
        let there = cells.filter(|(before, _)| (**before - usual_m).abs() < 0.5);
        let depth = mean(there.map(|(_, after)| *after));
        assert_in("the new height", depth, expected_m - 1.0..expected_m + 1.0);
    }

    workspace.write("bad.toml", deep.replace("-45.0", "-125.0"));
    workspace.refuses("dataset --count 1 --recipe bad.toml", "sea_bed.lagoon");
}

#[test]
fn detail_changes_heights_and_not_labels() {
    let workspace = Workspace::new();
    workspace.run("dataset --count 2 --out bare");
    workspace.run("dataset --count 2 --out detailed --detail 1");
    let file =
        |folder: &str, kind: &str| workspace.read(&format!("{folder}/{kind}/train/000000.png"));
    assert_eq!(file("bare", "label"), file("detailed", "label"));
    assert_ne!(file("bare", "height"), file("detailed", "height"));
}

#[test]
fn a_doodle_follows_its_seed_and_has_all_five_regions() {
    let workspace = Workspace::new();
    let [first, again, second] = [1, 1, 2].map(|seed| {
        workspace.run(&format!("doodle -o doodle.png --seed {seed}"));
        workspace.picture("doodle.png").into_rgb8()
    });
    assert!(first == again);
    assert!(first != second);
    for colour in [ISLAND, BEACH, LAGOON, REEF, ABYSS] {
        for picture in [&first, &second] {
            assert_in(
                &format!("the pixels of {colour:?}"),
                painted(picture, colour).len(),
                100..,
            );
        }
    }
}
