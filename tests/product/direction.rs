//! Painted age and hardness, land that is kept, variations, and marks.

use crate::{
    measure::*,
    places::{Ground, level},
    workspace::*,
};
use image::{GrayImage, Luma, Rgb, RgbImage};
use islandgen::{Grid, Terrain};

fn save_grey(workspace: &Workspace, name: &str, grey: impl Fn(Cell) -> u8) {
    let picture = GrayImage::from_fn(256, 256, |x, y| Luma([grey((x as usize, y as usize))]));
    picture.save(workspace.path(name)).unwrap();
}

/// A round island of 256 pixels inside a reef, with discs of other colours on it.
fn round_island(discs: &[(Cell, f32, [u8; 3])]) -> RgbImage {
    let bands = [(120.0, REEF), (92.0, LAGOON), (76.0, BEACH), (72.0, ISLAND)];
    let bands = bands.map(|(radius, colour)| ((128, 128), radius, colour));
    RgbImage::from_fn(256, 256, |x, y| {
        let covers = |disc: &&(Cell, f32, _)| distance((x as usize, y as usize), disc.0) < disc.1;
        Rgb(bands
            .iter()
            .chain(discs)
            .rfind(covers)
            .map_or(ABYSS, |disc| disc.2))
    })
}

#[test]
fn land_that_is_painted_old_is_cut_more_deeply() {
    let workspace = Workspace::new();
    workspace.save("round.png", &round_island(&[]));
    save_grey(
        &workspace,
        "age.png",
        |(x, _)| if x < 128 { 0 } else { 255 },
    );
    let heights = workspace.make("infer round.png --age age.png");

    let relief = local_relief(&heights, VALLEY_RADIUS);
    let land = inland(&heights, 12.0);
    let [west, east] = [0..116, 140..256].map(|columns| {
        let side: Vec<Cell> = land
            .iter()
            .copied()
            .filter(|(x, _)| columns.contains(x))
            .collect();
        deviation(&relief, &side)
    });
    assert_in("the east's relief over the west's", east / west, 1.7..);
}

#[test]
fn hard_rock_stands_as_a_tower_soft_rock_wears_low_and_grey_changes_nothing() {
    const HARD: Cell = (100, 128);
    const SOFT: Cell = (165, 128);
    let workspace = Workspace::new();
    workspace.save("round.png", &round_island(&[]));
    save_grey(&workspace, "grey.png", |_| 128);
    save_grey(&workspace, "rock.png", |at| {
        match [HARD, SOFT].map(|middle| distance(at, middle)) {
            [..6.0, _] => 255,
            [_, ..14.0] => 0,
            _ => 128,
        }
    });
    let usual = workspace.make("infer round.png");
    assert!(workspace.make("infer round.png --hardness grey.png") == usual);

    let heights = workspace.make("infer round.png --hardness rock.png");
    let steps =
        around(&heights, HARD, 9.0).map(|(x, y)| (heights[(x + 1, y)] - heights[(x, y)]).abs());
    assert_in(
        "the steepest wall",
        steps.fold(0.0, f32::max) / 31.25,
        2.0..,
    );
    assert_in("the tower's height", heights[HARD] - usual[HARD], 150.0..);
    assert_in(
        "the share that soft rock keeps",
        heights[SOFT] / usual[SOFT],
        0.25..0.6,
    );
}

#[test]
fn kept_land_is_identical_and_new_land_meets_it_without_a_crease_or_a_dam() {
    const MIDDLE: Cell = (110, 110);
    const RADIUS: f32 = 36.0;
    let workspace = level();
    save_grey(&workspace, "change.png", |at| {
        255 * u8::from(distance(at, MIDDLE) < RADIUS)
    });
    workspace.run("infer level.png --extent 6000 --size 1024 -o approved.exr");
    // A sculpting program writes no sidecar.
    workspace.remove("approved.json");
    let approved = workspace.heights("approved.exr");

    let command = "infer level.png --extent 6000 --keep approved.exr --change change.png";
    let heights = workspace.make(&format!(
        "{command} --seed 5 --age 1 --summit at=[-400,-400],height=450"
    ));
    let from_border = |&(x, y): &Cell| distance((x / 4, y / 4), MIDDLE) - RADIUS;
    let mut outside = cells(&heights).filter(|cell| from_border(cell) >= 0.0);
    assert!(outside.all(|cell| heights[cell] == approved[cell]));
    let inside = cells(&heights).filter(|cell| from_border(cell) < -5.0);
    assert_in(
        "the mean change",
        mean(inside.map(|cell| (heights[cell] - approved[cell]).abs())),
        15.0..,
    );
    let terrain = Terrain::open(workspace.path("made.npy")).unwrap();
    let summit_m = Ground(&terrain)
        .within([-400.0, -400.0], 10.0)
        .fold(0.0, f32::max);
    assert_in("the new summit", summit_m, 447.0..=453.0);

    for band in [-1.0..1.0, -4.0..0.0] {
        let crease = |land: &Grid<f32>| {
            mean(
                cells(land)
                    .filter(|cell| band.contains(&from_border(cell)))
                    .map(|(x, y)| {
                        let sides = land[(x - 1, y)]
                            + land[(x + 1, y)]
                            + land[(x, y - 1)]
                            + land[(x, y + 1)];
                        (sides - 4.0 * land[(x, y)]).abs()
                    }),
            )
        };
        assert_in(
            "the crease over the approved land's",
            crease(&heights) / crease(&approved),
            ..=1.4,
        );
    }
    // Small ponds are left at the border. A dammed valley would be about 100 m deep.
    assert_in("the deepest hollow", deepest_hollow(&heights), ..10.0);

    let unchanged = workspace.make(command);
    assert_in(
        "the change without a cause",
        mean(differences(&unchanged, &approved)),
        ..0.02,
    );
}

#[test]
fn land_that_cannot_be_kept_is_refused_or_warned_of() {
    let workspace = level();
    save_grey(&workspace, "change.png", |(x, _)| 255 * u8::from(x < 128));
    workspace.run("infer level.png --size 128 -o whole.exr");
    workspace.run("infer level.png --size 128 --window 0 0 900 -o part.exr");
    let keep = |rest: &str| format!("infer level.png --change change.png --keep {rest}");
    workspace.refuses(
        "infer level.png --keep whole.exr",
        "--keep and --change go together",
    );
    workspace.refuses(&keep("part.exr"), "only a window");
    workspace.refuses(
        &keep("whole.exr --extent 5000"),
        "span 8000 m, but the frame spans 5000 m",
    );
    workspace.refuses(&keep("whole.exr -o whole.exr"), "whole.exr");

    let (_, notes) =
        workspace.make_with_notes(&keep("whole.exr --size 200 --summit at=[900,0],height=900"));
    assert_contains(&notes, "has 128 cells across, so it is resampled");
    assert_contains(
        &notes,
        "summit 1 at [900, 0] lies in or beside land that is kept",
    );
}

#[test]
fn variations_really_differ_and_their_files_make_them() {
    let workspace = level();
    for (command, input) in [("infer", "lagoon.png"), ("generate", "fringing-reef.toml")] {
        let printed = workspace.run(&format!(
            "{command} {input} --variations 6 -o {command}/sheet.png"
        ));
        let files: Vec<&str> = printed.stdout.lines().collect();
        assert_eq!(workspace.picture(files[0]).width(), 3 * 386 + 2);

        let make = |file: &&str| {
            workspace.make(&format!("{command} {input} --settings {file} --size 128"))
        };
        let islands: Vec<Grid<f32>> = files[1..].iter().map(make).collect();
        let land = inland(&islands[0], 1.0);
        let pairs = (0..6).flat_map(|first| (0..first).map(move |second| (first, second)));
        let likeness =
            pairs.map(|(first, second)| correlation(&islands[first], &islands[second], &land));
        assert_in(
            &format!("{command}: the mean correlation"),
            mean(likeness),
            ..0.85,
        );
    }
}

#[test]
fn variations_keep_what_is_set_and_a_file_that_was_edited() {
    let workspace = level();
    let command =
        "infer level.png --form ridge --age level-age.png --detail 0 --variations 2 --out-dir out";
    workspace.run(command);
    assert_contains(
        &workspace.text("out/level.variations.02.toml"),
        "form = \"ridge\"",
    );
    workspace.run("infer level.png --settings out/level.variations.02.toml --size 32");

    workspace.write("out/level.variations.01.toml", "seed = 7");
    assert_contains(&workspace.run(command).stdout, "level.variations.2.01.toml");
    assert_eq!(workspace.text("out/level.variations.01.toml"), "seed = 7");
    workspace.refuses("infer level.png --variations 101", "from 1 to 100");
}

#[test]
fn the_largest_dab_is_the_highest_wherever_it_lies() {
    let workspace = Workspace::new();
    for (large, small) in [
        ((160, 128), (128, 128)),
        ((128, 165), (125, 135)),
        ((90, 100), (120, 112)),
    ] {
        workspace.save(
            "dabs.png",
            &round_island(&[(large, 4.8, CREST), (small, 3.2, CREST)]),
        );
        for age in [0.3, 1.0] {
            let heights = workspace.make(&format!("infer dabs.png --age {age}"));
            assert_in(
                "the cells from the large dab",
                distance(summit(&heights), large),
                ..4.0,
            );
        }
    }
}

#[test]
fn beach_on_the_reef_is_a_low_wooded_motu_however_far_the_island_has_sunk() {
    const MOTU: Cell = (128, 22);
    let workspace = Workspace::new();
    workspace.save("motu.png", &round_island(&[(MOTU, 5.0, BEACH)]));
    for subsidence in [0.0, 0.5] {
        let heights = workspace.make(&format!(
            "infer motu.png --subsidence {subsidence} --masks masks"
        ));
        let plants = workspace.picture("masks/vegetation.png").into_luma8();
        for (x, y) in around(&heights, MOTU, 2.5) {
            assert_in("its height", heights[(x, y)], 0.5..7.0);
            assert_in(
                "its plants",
                plants.get_pixel(x as u32, y as u32).0[0],
                200..,
            );
        }
    }
}

#[test]
fn lime_makes_low_hills_and_no_pillars() {
    const LIME: [u8; 3] = [128, 255, 0];
    const ISLET: Cell = (128, 22);
    let workspace = Workspace::new();
    workspace.save("lime.png", &round_island(&[(ISLET, 5.0, LIME)]));
    let heights = workspace.make("infer lime.png");
    let highest_m = around(&heights, ISLET, 8.0)
        .map(|at| heights[at])
        .fold(0.0, f32::max);
    assert_in(
        "the islet's height over its radius",
        highest_m / 156.0,
        0.02..0.25,
    );
}

#[test]
fn a_dab_of_beach_among_hills_is_hills() {
    let workspace = Workspace::new();
    workspace.save("plain.png", &round_island(&[]));
    workspace.save("dab.png", &round_island(&[((128, 115), 5.0, BEACH)]));
    let (heights, notes) = workspace.make_with_notes("infer dab.png");
    assert_contains(&notes, "beach that has hills all round is read as hills");
    assert!(heights == workspace.make("infer plain.png"));
}

#[test]
fn a_small_frame_holds_a_low_islet_and_a_vast_one_an_earthly_peak() {
    let workspace = level();
    let heights = workspace.make("infer lagoon.png --extent 500");
    let beach = painted(&workspace.picture("lagoon.png").into_rgb8(), BEACH);
    let mut slopes = Vec::new();
    for (x, y) in beach.into_iter().filter(|&at| heights[at] > 0.0) {
        let rise = (heights[(x + 1, y)] - heights[(x - 1, y)])
            .hypot(heights[(x, y + 1)] - heights[(x, y - 1)]);
        slopes.push((rise / (2.0 * 500.0 / 512.0)).atan().to_degrees());
    }
    slopes.sort_by(f32::total_cmp);
    assert_in(
        "the beach's median degrees",
        slopes[slopes.len() / 2],
        ..8.0,
    );
    assert_in("the peak", peak(&heights), 10.0..45.0);

    let (_, notes) =
        workspace.make_with_notes("infer lagoon.png --detail 0 --floor -3000 --extent 100");
    assert_contains(
        &notes,
        "the frame ends before the flank can fall toward --floor",
    );
    let vast = workspace.make("infer lagoon.png --detail 0 --extent 10000000");
    assert_in("the peak of a continent", peak(&vast), 3000.0..9000.0);
}
