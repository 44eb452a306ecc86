//! The studio driven through its widgets, as a user would.

use super::*;
use crate::base::field::{Grid, Region, Terrain};
use crate::design::{
    Artwork,
    painting::{Painting, saved},
};
use crate::formats::png;
use clap::Parser;
use egui::{Key, Modifiers, Pos2};
use egui_kittest::{Harness, kittest::Queryable};
use std::time::Duration;

const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const MIDDLE: [f32; 2] = [0.5, 0.5];

struct User {
    window: Harness<'static, Studio>,
    folder: PathBuf,
}

impl User {
    fn new(folder: &Path) -> Self {
        let mut document = Document::new(command::blank_sketch());
        // Detail would only slow these tests down. Those that need it turn it on.
        document.detail_strength = 0.0;
        Self::editing(document, folder)
    }

    fn editing(document: Document, folder: &Path) -> Self {
        let create = |context: &mut eframe::CreationContext| {
            let synthesizer = Synthesizer::new(Device::Cpu).unwrap();
            let model = Model::builtin(Device::Cpu).unwrap();
            let live = Live::new(&synthesizer, model, &context.egui_ctx);
            Studio::new(context, document, live, folder.join("state"))
        };
        let builder = Harness::builder().with_size(WINDOW_SIZE).with_step_dt(0.05);
        let mut user = Self {
            window: builder.build_eframe(create),
            folder: folder.into(),
        };
        user.window.run_steps(2);
        user
    }

    fn studio(&mut self) -> &mut Studio {
        self.window.state_mut()
    }

    fn document(&mut self) -> &mut Document {
        &mut self.studio().document
    }

    fn artwork(&mut self) -> Artwork {
        match &self.document().state.design {
            Design::Painting(artwork) => (**artwork).clone(),
            other => panic!("{other:?} is not a painting"),
        }
    }

    fn click(&mut self, label: &str) {
        self.window.get_by_label(label).click();
        self.window.run_steps(3);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.window.key_press_modifiers(modifiers, key);
        self.window.run_steps(3);
    }

    /// Types into the number field that has a label.
    fn enter(&mut self, label: &str, text: &str) {
        self.window
            .get_by_role_and_label(egui::Role::SpinButton, label)
            .focus();
        self.window.run_steps(2);
        self.press(Modifiers::COMMAND, Key::A);
        self.window.event(egui::Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Drags through places given as shares of a canvas, and returns while the button is still
    /// down.
    fn hold(&mut self, canvas: &str, path: &[[f32; 2]]) -> Pos2 {
        let rect = self.window.get_by_label(canvas).rect();
        self.window.hover_at(rect.lerp_inside(path[0]));
        self.window.step();
        self.window.drag_at(rect.lerp_inside(path[0]));
        for &place in path {
            self.window.hover_at(rect.lerp_inside(place));
            self.window.step();
        }
        rect.lerp_inside(path[path.len() - 1])
    }

    fn drag(&mut self, canvas: &str, path: &[[f32; 2]]) {
        let end = self.hold(canvas, path);
        self.window.drop_at(end);
        self.window.run_steps(2);
    }

    fn paint(&mut self, paint: &str, path: &[[f32; 2]]) {
        self.click(paint);
        self.drag("Painting canvas", path);
    }

    /// Types a name into the open file dialog, and accepts it.
    fn name_file(&mut self, name: &str) -> PathBuf {
        let path = self.folder.join(name);
        self.window.get_by_label("Path").focus();
        self.press(Modifiers::COMMAND, Key::A);
        self.window
            .get_by_label("Path")
            .type_text(path.to_str().unwrap());
        self.press(Modifiers::NONE, Key::Enter);
        path
    }

    fn save_as(&mut self, name: &str) -> PathBuf {
        self.press(Modifiers::COMMAND, Key::S);
        self.name_file(name)
    }

    /// Waits for the detail and for exports.
    fn wait(&mut self) {
        for _ in 0..6000 {
            self.window.step();
            let live = &self.studio().live;
            if !live.is_adding_detail() && live.exports == 0 {
                return self.window.run_steps(2);
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        panic!("the studio never finished");
    }

    fn terrain(&mut self) -> Terrain {
        self.studio().live.shown.as_ref().unwrap().terrain.clone()
    }

    /// Metres at a place given as shares of the frame.
    fn height(&mut self, place: [f32; 2]) -> f32 {
        let terrain = self.terrain();
        terrain.height_at((glam::Vec2::from(place) - 0.5) * terrain.span())
    }

    #[track_caller]
    fn assert_height(&mut self, place: [f32; 2], range: impl std::ops::RangeBounds<f32>) {
        let height = self.height(place);
        assert!(range.contains(&height), "{place:?} is at {height} m");
    }

    /// Checks that a command gives the same bytes for a saved file as the studio's export did.
    fn assert_command_gives(&self, exported: &Path, command: &[&str], saved: &Path) {
        let output = self
            .folder
            .join("command")
            .with_extension(exported.extension().unwrap());
        let files = [saved.to_str().unwrap(), "-o", output.to_str().unwrap()];
        let arguments = [&["islandgen", "--device", "cpu"], command, &files].concat();
        crate::cli::Cli::parse_from(arguments).run().unwrap();
        assert!(std::fs::read(exported).unwrap() == std::fs::read(output).unwrap());
    }

    /// Exports for Unreal with detail, and compares that with a command's output.
    fn assert_export_matches(&mut self, command: &str, saved: &Path) {
        self.document().detail_strength = 1.0;
        self.press(Modifiers::COMMAND, Key::E);
        self.click("Unreal");
        let exported = self.name_file("studio.png");
        self.wait();
        let scale = format!(
            "Scale X {:.4}",
            100.0 * f64::from(self.terrain().span().x) / 1008.0
        );
        assert!(
            self.window.query_by_label_contains(&scale).is_some(),
            "no {scale}"
        );
        self.assert_command_gives(&exported, &[command, "--engine", "unreal"], saved);
        self.click("OK");
    }

    /// Saves open sea over a file as another program would, and waits for the studio to notice.
    fn overwrite(&mut self, path: &Path) {
        let sea = Grid::filled(64, 64, Region::Abyss.colour(0.0));
        png::save(path, &sea, png::Effort::Fast).unwrap();
        self.window.run_steps(15);
    }
}

#[test]
fn a_sketch_is_dragged_blown_undone_saved_reopened_and_exported() {
    const CAPE: [f32; 2] = [0.74, 0.5];
    const LEE: [f32; 2] = [0.5, 0.285];
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    user.assert_height(CAPE, ..0.0);
    user.assert_height(LEE, ..0.0);

    // The bare terrain follows the pointer.
    let end = user.hold("Outlines canvas", &[[0.68, 0.5], [0.73, 0.5], [0.78, 0.5]]);
    user.assert_height(CAPE, 10.0..);
    assert_eq!(user.terrain().heights.width, 256);
    user.window.drop_at(end);
    user.drag(
        "Wind canvas",
        &[[0.5, 0.45], [0.5, 0.3], [0.5, 0.2], [0.5, 0.1]],
    );
    user.assert_height(LEE, 0.0..);
    user.drag("Profile canvas", &[[0.028, 0.25], [0.028, 0.14]]);
    user.assert_height([0.5, 0.49], 700.0..);

    user.press(Modifiers::COMMAND, Key::Z);
    user.press(Modifiers::COMMAND, Key::Z);
    user.assert_height(LEE, ..0.0);
    user.assert_height(CAPE, 10.0..);
    user.assert_height(MIDDLE, ..510.0);
    user.press(SHIFTED, Key::Z);
    user.drag("Resistance to wind canvas", &[[0.6, 0.5], [0.6, 0.4]]);
    user.assert_height(LEE, 0.0..);
    assert!(!user.document().can_redo());

    let saved = user.save_as("island.toml");
    let state = user.document().state.clone();
    user.press(Modifiers::COMMAND, Key::N);
    user.assert_height(CAPE, ..0.0);
    user.press(Modifiers::COMMAND, Key::O);
    user.name_file("island.toml");
    user.assert_height(CAPE, 10.0..);
    assert_eq!(user.document().state, state);
    user.assert_export_matches("generate", &saved);
    assert_eq!(
        user.terrain().heights.width,
        1025,
        "the detail has not arrived"
    );
}

#[test]
fn a_painting_is_painted_sunk_undone_saved_reloaded_and_exported() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    user.press(SHIFTED, Key::N);
    assert_eq!(user.height(MIDDLE), -100.0);
    user.paint("island", &[[0.4, 0.5], [0.6, 0.5]]);
    user.assert_height(MIDDLE, 100.0..);
    let high = user.height(MIDDLE);

    user.click("Fill");
    user.paint("subsidence", &[MIDDLE]);
    user.assert_height(MIDDLE, ..0.75 * (high + 100.0) - 100.0);
    user.press(Modifiers::COMMAND, Key::Z);
    user.paint("lagoon", &[[0.1, 0.1]]);
    user.assert_height(MIDDLE, 0.9 * high..);
    user.assert_height([0.1, 0.1], -21.0..-19.0);

    let saved = user.save_as("island.png");
    user.assert_export_matches("infer", &saved);
    user.overwrite(&saved);
    user.assert_height(MIDDLE, ..0.0);
    assert!(!user.document().is_dirty());
    user.press(Modifiers::COMMAND, Key::Z);
    user.assert_height(MIDDLE, 0.0..);
}

/// A user with a square island from about 0.24 to 0.76 of the frame.
fn with_square_island(folder: &Path) -> User {
    let mut user = User::new(folder);
    user.press(SHIFTED, Key::N);
    let rows = [0.3, 0.4, 0.5, 0.6, 0.7].map(|y| [[0.3, y], [0.7, y], [0.3, y]]);
    user.paint("island", rows.as_flattened());
    user
}

#[test]
fn the_river_and_ridge_brushes_shape_the_land_and_leave_the_sea_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = with_square_island(folder.path());
    let before = Painting::from_canvas(&user.artwork().pixels);
    user.paint("river", &[[0.5, 0.6], [0.95, 0.6]]);
    user.paint("ridge", &[[0.36, 0.36]]);

    assert_eq!(
        Painting::from_canvas(&user.artwork().pixels).regions,
        before.regions
    );
    assert_eq!(user.artwork().pixels[(460, 307)], Region::Abyss.colour(0.0));
    let banks = user.height([0.65, 0.575]).min(user.height([0.65, 0.625]));
    user.assert_height([0.65, 0.6], ..banks);
    let peak = user.studio().live.peak();
    user.assert_height([0.36, 0.36], 0.9 * peak..);
}

#[test]
fn a_form_is_chosen_from_a_menu_and_saved_with_the_painting() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = with_square_island(folder.path());
    let before = user.terrain();
    let choose = |user: &mut User, choice| {
        user.window
            .get_by_role_and_label(egui::accesskit::Role::ComboBox, "Form")
            .click();
        user.window.run_steps(3);
        user.window
            .get_by_role_and_label(egui::accesskit::Role::Button, choice)
            .click();
        user.window.run_steps(3);
    };

    choose(&mut user, "caldera");
    assert_ne!(user.terrain(), before);
    let saved = saved::read(&user.save_as("island.png")).unwrap().unwrap();
    assert_eq!(saved.land.form, Some(crate::settings::Form::Caldera));

    choose(&mut user, "automatic");
    assert_eq!(user.terrain(), before);
}

#[test]
fn age_extent_peak_and_seed_are_undone_saved_with_the_painting_and_used_by_infer() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = with_square_island(folder.path());
    user.click("Set peak");
    for (label, text) in [
        ("Age", "0.25"),
        ("Extent", "4032"),
        ("Peak", "222"),
        ("Seed", "7"),
    ] {
        let before = user.terrain();
        user.enter(label, text);
        assert_ne!(user.terrain(), before, "{label} changed nothing");
    }
    let settings = user.artwork().settings;
    assert_eq!(settings.age(), 0.25);
    assert_eq!(settings.extent(), 4032.0);
    assert_eq!(settings.land.peak, Some(222.0));
    assert_eq!(settings.seed(), 7);
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.artwork().settings.seed(), 0);
    user.press(SHIFTED, Key::Z);

    let saved = user.save_as("island.png");
    assert_eq!(saved::read(&saved).unwrap().as_ref(), Some(&settings));
    assert_eq!(
        Document::open(&saved, Request::default()).unwrap().state,
        user.document().state
    );
    user.assert_export_matches("infer", &saved);

    // An editor that drops the settings does not take them from the studio.
    user.overwrite(&saved);
    assert_eq!(user.artwork().settings, settings);
    assert!(user.document().is_dirty());
}

#[test]
fn a_sketch_turns_into_a_painting_and_stale_detail_is_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    user.document().detail_strength = 1.0;
    user.window.step();
    user.click("Edit");
    user.click("Turn sketch into painting");
    user.click("Fill");
    user.paint("abyss", &[MIDDLE]);
    // The sketch's detail is still on its way, and must never replace the emptied painting.
    while user.studio().live.is_adding_detail() {
        user.assert_height(MIDDLE, ..-90.0);
        user.window.step();
        std::thread::sleep(Duration::from_millis(10));
    }
    user.assert_height(MIDDLE, ..-90.0);
    user.assert_height([0.5, 0.11], -10.0..);
}

#[test]
fn closing_asks_and_a_crash_loses_nothing_older_than_half_a_minute() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    user.drag("Outlines canvas", &[[0.68, 0.5], [0.78, 0.5]]);
    let window = user
        .window
        .input_mut()
        .viewports
        .entry(egui::ViewportId::ROOT);
    window.or_default().events.push(egui::ViewportEvent::Close);
    user.window.run_steps(3);
    user.click("Cancel");
    assert!(!user.studio().is_leaving);

    // Steps are a twentieth of a second.
    user.window.run_steps(300);
    let other = User::new(folder.path());
    assert!(
        other.window.query_by_label("Restore").is_none(),
        "a living studio's work is its own"
    );
    drop((user, other));

    let mut user = User::new(folder.path());
    user.click("Restore");
    user.assert_height([0.74, 0.5], 10.0..);
    assert!(user.document().is_dirty());
    user.press(Modifiers::COMMAND, Key::Q);
    user.click("Don't save");
    assert!(user.studio().is_leaving);
    assert_eq!(
        std::fs::read_dir(folder.path().join("state"))
            .unwrap()
            .count(),
        0
    );
}

#[test]
fn a_brushed_reef_with_a_current_is_what_populate_gives_for_the_saved_scene() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    user.click("Reef life");
    user.wait();
    user.drag("Reef canvas", &[MIDDLE]);
    user.click("Current");
    user.drag("Reef canvas", &[[0.5, 0.7], [0.5, 0.55], [0.5, 0.4]]);
    user.wait();

    let scene = user.document().state.scene.clone().unwrap();
    assert_eq!(scene.brush.len(), 1);
    assert_eq!(scene.current.len(), 1);
    assert!(scene.current[0].direction[2] < -0.9, "{:?}", scene.current);
    let organisms = user.studio().live.reef.as_ref().unwrap().instances.len();
    assert!((30..1000).contains(&organisms), "{organisms}");
    assert!(user.studio().viewport.diving);

    let saved = user.save_as("island.toml").with_extension("reef.toml");
    user.press(Modifiers::COMMAND, Key::E);
    let exported = user.name_file("studio.glb");
    user.wait();
    user.assert_command_gives(&exported, &["populate"], &saved);

    user.click("OK");
    user.press(Modifiers::COMMAND, Key::E);
    user.click("Unity");
    let exported = user.name_file("unity.glb");
    user.wait();
    user.assert_command_gives(&exported, &["populate", "--engine", "unity"], &saved);
    assert_eq!(
        Document::open(&saved, Request::default())
            .unwrap()
            .state
            .scene
            .unwrap()
            .brush,
        scene.brush
    );
}

impl User {
    fn open(&mut self, name: &str) -> PathBuf {
        self.press(Modifiers::COMMAND, Key::O);
        self.name_file(name)
    }
}

#[test]
fn a_changed_sketch_keeps_its_comments() {
    let folder = tempfile::tempdir().unwrap();
    let text = "# Drawn for level 3\nextent = 5000 # to match the map\n\n[outlines]\n\
                # Keep these round\nisland = 0.36\nbeach = 0.41\nlagoon = 0.6 # wide\nreef = 0.8\n";
    std::fs::write(folder.path().join("level.toml"), text).unwrap();
    let mut user = User::new(folder.path());
    let path = user.open("level.toml");
    user.document().drawing().unwrap().extent = 6000.0;
    user.press(Modifiers::COMMAND, Key::S);
    assert_eq!(
        std::fs::read_to_string(&path).unwrap(),
        text.replace("5000", "6000.0")
    );

    user.drag("Outlines canvas", &[[0.68, 0.5], [0.78, 0.5]]);
    let drawn = user.document().state.design.clone();
    user.press(Modifiers::COMMAND, Key::S);
    assert_eq!(
        Document::open(&path, Request::default())
            .unwrap()
            .state
            .design,
        drawn
    );
    assert!(
        std::fs::read_to_string(&path)
            .unwrap()
            .contains("# Keep these round\nisland = [")
    );
}

#[test]
fn a_krita_file_is_followed_as_it_is_saved_and_is_never_written_to() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("island.kra");
    let save_in_krita = |region: Region, seconds: u64| {
        let mut archive = zip::ZipWriter::new(std::fs::File::create(&path).unwrap());
        archive
            .start_file("mergedimage.png", zip::write::SimpleFileOptions::default())
            .unwrap();
        png::labels(&mut archive, &Grid::filled(64, 64, region), 0.0).unwrap();
        let file = archive.finish().unwrap();
        file.set_modified(std::time::UNIX_EPOCH + Duration::from_secs(seconds))
            .unwrap();
    };
    save_in_krita(Region::Abyss, 1000);
    let mut user = User::new(folder.path());
    user.open("island.kra");
    user.assert_height(MIDDLE, ..-90.0);

    save_in_krita(Region::Island, 2000);
    user.window.run_steps(20);
    user.assert_height(MIDDLE, 10.0..);
    assert_eq!(user.document().own_path(), None);
}

#[test]
fn work_is_offered_again_after_the_system_ends_the_studio_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    user.drag("Outlines canvas", &[[0.68, 0.5], [0.78, 0.5]]);
    eframe::App::on_exit(user.studio());
    drop(user);

    let mut user = User::new(folder.path());
    user.click("Restore");
    user.assert_height([0.74, 0.5], 10.0..);
}

#[test]
fn saving_a_reef_leaves_a_strangers_scene_alone() {
    let folder = tempfile::tempdir().unwrap();
    let strangers = folder.path().join("island.reef.toml");
    std::fs::write(&strangers, "count = 5").unwrap();
    let mut user = User::new(folder.path());
    user.document().state.scene = Some(Scene {
        count: Some(70),
        ..Scene::default()
    });
    let saved = user.save_as("island.toml");

    assert_eq!(std::fs::read_to_string(strangers).unwrap(), "count = 5");
    let reopened = Document::open(&saved, Request::default()).unwrap();
    assert_eq!(reopened.state.scene.unwrap().count, Some(70));
}

#[test]
fn the_sea_is_set_saved_and_exported() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    user.enter("Swell", "300");
    user.enter("Floor", "-900");
    user.click("Set motu");
    user.assert_height([0.01, 0.01], -900.0..-500.0);

    let saved = user.save_as("island.toml");
    let sea = crate::design::sketch::Sketch::open(&saved).unwrap().0.sea;
    assert_eq!(
        [sea.swell, sea.floor, sea.motu],
        [300.0, -900.0, 0.5].map(Some)
    );
    user.assert_export_matches("generate", &saved);
}

#[test]
fn an_export_has_the_files_and_the_warnings_of_the_command() {
    const SETTINGS: &str = "size = 200\nengine = 'unity'\nextent = 5000.125\nsubsidence = 0.2\n\
                            detail = 0.8\nseed = 3\npeak = 300\nfloor = -700\nsea-level = 1";
    for (command, input) in [
        ("infer", "tests/released/0.2/painting.png"),
        ("generate", "examples/wind-bent.toml"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("look.toml");
        std::fs::write(&file, SETTINGS).unwrap();
        let mut request = Request::default();
        request.read_file(&file).unwrap();

        let document = Document::open(input.as_ref(), request).unwrap();
        let mut user = User::editing(document, folder.path());
        user.press(Modifiers::COMMAND, Key::E);
        user.enter("Tiles a side", "3");
        user.name_file("studio/a.raw");
        user.wait();
        let Some(Dialog::Message(report)) = &user.studio().dialog else {
            panic!("the export has made no report");
        };
        let mut expected = vec![
            "warning: --sea-level is ignored, as this is not a height file",
            "note: --size 200 does not suit the engine, so the size is 193",
        ];
        if command == "generate" {
            expected.insert(
                0,
                "warning: --peak is ignored, as it changes only paintings",
            );
        }
        assert!(report.contains(&expected.join("\n")), "{report}");

        let output = folder.path().join("command/a.raw");
        let files = [
            "--settings",
            file.to_str().unwrap(),
            "-o",
            output.to_str().unwrap(),
        ];
        let arguments = [
            "islandgen",
            command,
            input,
            "--tiles",
            "3",
            "--device",
            "cpu",
        ];
        crate::cli::Cli::parse_from(arguments.iter().chain(&files))
            .run()
            .unwrap();
        let written = Vec::from_iter(output.parent().unwrap().read_dir().unwrap().flatten());
        assert_eq!(written.len(), 2 * 9);
        for file in written {
            let ours = folder.path().join("studio").join(file.file_name());
            let [ours, theirs] = [ours, file.path()].map(|path| std::fs::read(path).unwrap());
            assert!(
                ours == theirs,
                "{file:?}: {}",
                String::from_utf8_lossy(&ours)
            );
        }
    }
}

#[test]
fn a_species_regrows_as_it_is_edited_and_is_saved_with_the_reef() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("twig.toml");
    let grammar = "[lsystem]\niterations = 1\naxiom = 'F'\nrules = []\nstep = 0.1 # metres\n";
    std::fs::write(&file, grammar).unwrap();
    let mut user = User::new(folder.path());
    user.press(Modifiers::COMMAND, Key::O);
    user.name_file("twig.toml");
    let height = |user: &mut User| {
        user.wait();
        let organism = user.studio().live.organism.as_ref().unwrap();
        organism.parts[0].mesh.bounds()[1].y
    };
    let first = height(&mut user);

    user.enter("step", "0.5");
    let longer = height(&mut user);
    assert!(longer > 3.0 * first, "{longer} against {first}");

    let retype = |user: &mut User, text: &str| {
        user.window
            .get_by_role(egui::Role::MultilineTextInput)
            .focus();
        user.window.run_steps(2);
        user.press(Modifiers::COMMAND, Key::A);
        user.window.event(egui::Event::Text(text.into()));
        user.window.run_steps(2);
    };
    let edited = user.document().scene().text_of("twig.toml").unwrap();
    assert!(edited.contains("step = 0.5 # metres"), "{edited}");
    retype(&mut user, &edited.replace("'F'", "'F[F'"));
    assert!(
        user.window
            .query_by_label_contains("lsystem.axiom")
            .is_some()
    );
    assert_eq!(height(&mut user), longer);
    let edited = edited.replace("'F'", "'FF'");
    retype(&mut user, &edited);
    assert!(height(&mut user) > 1.5 * longer);

    user.click("Export species…");
    let exported = user.name_file("longer.toml");
    assert_eq!(std::fs::read_to_string(exported).unwrap(), edited);
    let saved = user.save_as("elsewhere/island.toml");
    let scene = Scene::open(&saved.with_extension("reef.toml")).unwrap();
    assert_eq!(scene.text_of(&scene.names()[0]).unwrap(), edited);
    assert_eq!(std::fs::read_to_string(file).unwrap(), grammar);
}

#[test]
fn places_are_added_dragged_typed_undone_saved_and_used_by_the_command() {
    const CANVAS: &str = "Direction canvas";
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    user.click("Direction");
    user.drag(CANVAS, &[[0.45, 0.45]]);
    user.enter("Height", "640");
    user.drag(CANVAS, &[[0.45, 0.45], [0.44, 0.48], [0.43, 0.5]]);
    user.assert_height([0.43, 0.5], 610.0..=641.0);

    user.click("lake");
    user.drag(CANVAS, &[[0.58, 0.5]]);
    user.enter("Level", "120");
    user.assert_height([0.58, 0.5], 105.0..119.0);
    assert_eq!(user.terrain().lakes()[0].centre[1], 120.0);

    // A place in the sea is named in the status bar, and stops nothing.
    user.drag(CANVAS, &[[0.58, 0.5], [0.7, 0.5], [0.95, 0.5]]);
    let problem = user.studio().live.problem.clone().unwrap();
    assert!(
        problem.starts_with("lake 1 at [") && problem.contains("in the sea"),
        "{problem}"
    );
    assert!(user.studio().dialog.is_none());
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.studio().live.problem, None);

    user.click("path");
    user.drag(CANVAS, &[[0.5, 0.6], [0.5, 0.55], [0.5, 0.42]]);
    assert_eq!(user.terrain().paths().len(), 1);

    let saved = user.save_as("level.toml");
    let reopened = Document::open(&saved, Request::default()).unwrap();
    assert_eq!(reopened.state, user.document().state);
    user.assert_export_matches("generate", &saved);
}

#[test]
fn painted_rock_and_locked_land_are_recovered_and_saved() {
    const CANVAS: &str = "Direction canvas";
    const WEST: [f32; 2] = [0.4, 0.47];
    const EAST: [f32; 2] = [0.6, 0.47];
    let folder = tempfile::tempdir().unwrap();
    let mut document = Document::new(command::Template::ExamplePainting.design().unwrap());
    document.detail_strength = 0.0;
    let mut user = User::editing(document, folder.path());
    user.click("Direction");
    user.wait();
    let [west_m, east_m] = [WEST, EAST].map(|place| user.height(place));

    user.click("lock");
    user.drag(CANVAS, &[[0.4, 0.35], WEST, [0.4, 0.6]]);
    user.click("hardness");
    user.drag(CANVAS, &[WEST, [0.5, 0.47], EAST]);
    user.click("age");
    user.drag(CANVAS, &[WEST, EAST]);
    user.wait();
    assert_eq!(user.height(WEST), west_m);
    user.assert_height(EAST, east_m + 100.0..);

    let state = user.document().state.clone();
    user.studio().keep_safe(f64::INFINITY).unwrap();
    let recovered = user.studio().recovery.as_ref().unwrap().restore().unwrap();
    assert!(recovered.state == state);

    // A stranger's file keeps its name, and a second save replaces our own.
    std::fs::write(folder.path().join("level.age.png"), "notes").unwrap();
    let saved = user.save_as("level.png");
    user.drag(CANVAS, &[[0.5, 0.35], [0.5, 0.4]]);
    user.press(Modifiers::COMMAND, Key::S);
    assert_eq!(
        std::fs::read(folder.path().join("level.age.png")).unwrap(),
        b"notes"
    );
    assert!(!folder.path().join("level.age.3.png").exists());
    let reopened = Document::open(&saved, Request::default()).unwrap();
    assert!(reopened.state == user.document().state);

    user.press(Modifiers::COMMAND, Key::Z);
    assert!(user.document().state == state);
}

#[test]
fn a_variation_is_picked_and_undone() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path());
    let before = user.document().state.clone();
    user.click("Direction");
    user.click("Suggest islands");
    while user.studio().live.is_varying {
        std::thread::sleep(Duration::from_millis(20));
        user.window.step();
    }
    user.window.run_steps(3);

    user.click("Variation 3");
    let settings = user.document().state.design.settings();
    assert_eq!(settings.seed(), 3);
    let summit = settings.direction.summit.unwrap()[0];
    let height_m = user.terrain().height_at(summit.at);
    assert!(
        (height_m - summit.height).abs() < 20.0,
        "{height_m} for {summit:?}"
    );
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.document().state, before);
}
