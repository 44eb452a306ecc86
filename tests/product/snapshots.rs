//! Pins what the commands give, so that no change to it goes unseen.
//!
//! After a change that is meant, this renews tests/snapshots/:
//!
//!     ISLANDGEN_RENEW=1 scripts/test.sh --test product snapshots
//!
//! Either way, each snapshot that differs gets a picture in target/tmp/snapshots/. It shows the
//! stored values, the new ones, and in red and blue where they have risen and fallen.

use crate::{measure::*, workspace::*};
use image::{Rgb, RgbImage};
use islandgen::Grid;
use std::{
    env,
    fs::{self, File},
    path::{Path, PathBuf},
};
use tiff::{
    decoder::{Decoder, DecodingResult},
    encoder::{TiffEncoder, colortype::Gray32Float},
};

/// A larger output is thinned to this many cells a side. Single cells still show its finest detail.
const MOST_CELLS: usize = 96;

/// Vector units round differently, and a few cells lie so close to a threshold that they follow.
#[derive(Clone, Copy)]
struct Tolerance {
    /// What a cell may differ by.
    each: f32,
    /// The share of the cells that may differ by more.
    outliers: f32,
}

const METRES: Tolerance = Tolerance {
    each: 0.01,
    outliers: 0.001,
};
/// For the whole numbers of a picture.
const LEVELS: Tolerance = Tolerance {
    each: 1.0,
    outliers: 0.001,
};
/// Adapters differ in how they filter textures and cover edges.
const RENDERED_LEVELS: Tolerance = Tolerance {
    each: 4.0,
    outliers: 0.02,
};

fn inputs() -> Workspace {
    Workspace::with(&[
        "examples/lagoon.png",
        "examples/atoll.toml",
        "examples/barrier-reef.toml",
        "examples/wind-bent.toml",
        "models/refiner-0.1.safetensors",
        "tests/inputs/heights/clean.tif",
        "tests/released/0.2/painting.png",
        "tests/released/0.2/run",
    ])
}

macro_rules! snapshots_of_heights {
    ($($name:ident: $command:literal,)*) => {$(
        #[test]
        fn $name() {
            let heights = inputs().make(concat!($command, " --device cpu"));
            assert_matches(stringify!($name), &heights, METRES);
        }
    )*};
}

snapshots_of_heights! {
    painting: "infer lagoon.png",
    painting_bare: "infer lagoon.png --detail 0",
    painting_from_close_by: "infer lagoon.png --size 1500 --extent 3000 --seed 2",
    window: "infer lagoon.png --window 100 600 300 --size 600",
    refined: "refine clean.tif --size 400",
    painting_sunken: "infer lagoon.png --subsidence 0.5 --size 700",
    painting_with_settings_and_floor: "infer painting.png",
    model_rivers: "infer painting.png --model rivers --detail 0",
    model_draft: "infer lagoon.png --model draft --peak 600 --subsidence 0.2",
    model_of_first_release: "infer lagoon.png --model refiner-0.1.safetensors --detail 0",
    model_of_a_run: "infer painting.png --model run/best.safetensors --detail 0",
    sketch: "generate barrier-reef.toml --size 600",
    sketch_bare: "generate wind-bent.toml --size 200 --detail 0",
    sketch_sunken_with_floor: "generate atoll.toml --floor -2500 --swell 20",
    survey: "reef clean.tif --subsidence 0.4 --size 400",
}

#[test]
fn masks() {
    let workspace = inputs();
    workspace.run("infer lagoon.png --size 384 --masks masks -o island.npy");
    for mask in ["colour", "exposure", "coral"] {
        let levels = levels(&workspace, &format!("masks/{mask}.png"));
        assert_matches(&format!("mask_{mask}"), &levels, LEVELS);
    }
}

#[test]
fn pairs() {
    let workspace = inputs();
    workspace.run("dataset --count 1 --size 96 --recipe natural --out made --device cpu");
    workspace.run("label clean.tif --count 2 --size 96 --out cut");
    for (name, folder) in [("pair_natural", "made"), ("pair_of_survey", "cut")] {
        let first = &workspace.files(&format!("{folder}/height"))[0];
        let levels = levels(&workspace, &format!("{folder}/height/{first}"));
        assert_matches(name, &levels, LEVELS);
    }
}

#[test]
fn doodle() {
    let workspace = Workspace::new();
    workspace.run("doodle --seed 3 --size 96 -o doodle.png");
    assert_matches("doodle", &levels(&workspace, "doodle.png"), LEVELS);
}

#[test]
fn picture() {
    let workspace = inputs();
    workspace.run("render lagoon.png --size 257 --width 96 --height 64 -o view.png");
    let levels = levels(&workspace, "view.png");
    assert_matches("picture", &levels, RENDERED_LEVELS);
}

#[test]
fn reef_life() {
    let workspace = inputs();
    workspace.run("populate barrier-reef.toml --size 257 --count 40 -o reef.glb --device cpu");
    let list = workspace.text("reef.csv");
    let fields = list.lines().skip(1).flat_map(|line| line.split(','));
    let numbers: Vec<f32> = fields.filter_map(|field| field.parse().ok()).collect();
    let table = Grid::new(numbers.len() / 40, 40, numbers).unwrap();
    assert_matches("reef_life", &table, METRES);
}

/// The samples of a picture of 16 bits, or the brightness of one of 8.
fn levels(workspace: &Workspace, name: &str) -> Grid<f32> {
    let picture = workspace.picture(name);
    let levels = match picture.as_luma16() {
        Some(samples) => samples.iter().map(|&level| f32::from(level)).collect(),
        None => picture
            .to_luma8()
            .iter()
            .map(|&level| f32::from(level))
            .collect(),
    };
    Grid::new(picture.width() as usize, picture.height() as usize, levels).unwrap()
}

fn assert_matches(name: &str, output: &Grid<f32>, tolerance: Tolerance) {
    let path = project(&format!("tests/snapshots/{name}.tif"));
    let new = thinned(output);
    let stored = read(&path).filter(|stored| size(stored) == size(&new));

    let complaint = match &stored {
        None => format!("{} is missing, or has another size", path.display()),
        Some(stored) => {
            let is_outlier = |difference: f32| difference > tolerance.each || difference.is_nan();
            let outliers = share(differences(stored, &new).map(is_outlier));
            if outliers <= tolerance.outliers {
                return;
            }
            format!(
                "{name}: {:.1}% of the cells have changed, by up to {}; see {}",
                100.0 * outliers,
                worst_difference(stored, &new),
                draw_difference(name, stored, &new).display()
            )
        }
    };
    assert!(env::var_os("ISLANDGEN_RENEW").is_some(), "{complaint}");
    write(&path, &new);
}

fn thinned(grid: &Grid<f32>) -> Grid<f32> {
    let [width, height] = size(grid).map(|cells| cells.min(MOST_CELLS));
    Grid::from_fn(width, height, |x, y| {
        grid[(x * grid.width() / width, y * grid.height() / height)]
    })
}

fn read(path: &Path) -> Option<Grid<f32>> {
    let mut decoder = Decoder::new(File::open(path).ok()?).unwrap();
    let (width, height) = decoder.dimensions().unwrap();
    let DecodingResult::F32(values) = decoder.read_image().unwrap() else {
        return None;
    };
    Grid::new(width as usize, height as usize, values).ok()
}

fn write(path: &Path, grid: &Grid<f32>) {
    let [width, height] = size(grid).map(|cells| cells as u32);
    let encoder = TiffEncoder::new(File::create(path).unwrap()).unwrap();
    let compression = tiff::encoder::Compression::Deflate(Default::default());
    encoder
        .with_compression(compression)
        .write_image::<Gray32Float>(width, height, grid.cells())
        .unwrap();
}

fn draw_difference(name: &str, stored: &Grid<f32>, new: &Grid<f32>) -> PathBuf {
    const PIXELS_PER_CELL: usize = 4;

    let lowest = stored.cells().iter().copied().fold(f32::MAX, f32::min);
    let span = peak(stored) - lowest;
    let worst = worst_difference(stored, new);

    let panel_width = PIXELS_PER_CELL * stored.width();
    let height = PIXELS_PER_CELL * stored.height();
    let picture = RgbImage::from_fn(3 * panel_width as u32, height as u32, |x, y| {
        let column = x as usize % panel_width / PIXELS_PER_CELL;
        let at = (column, y as usize / PIXELS_PER_CELL);
        if let Some(grid) = [stored, new].get(x as usize / panel_width) {
            return Rgb([(255.0 * (grid[at] - lowest) / span) as u8; 3]);
        }
        // The square root keeps small changes in sight beside the worst.
        let rise = new[at] - stored[at];
        let pale = (255.0 * (1.0 - (rise.abs() / worst).sqrt())) as u8;
        Rgb(if rise > 0.0 {
            [255, pale, pale]
        } else {
            [pale, pale, 255]
        })
    });

    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("snapshots");
    fs::create_dir_all(&folder).unwrap();
    let path = folder.join(format!("{name}.png"));
    picture.save(&path).unwrap();
    path
}
