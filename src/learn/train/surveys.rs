//! Whole surveys as a source of crops, for the detail network.

use super::halved::CROP_SIDE;
use crate::base::{
    error::{Result, require},
    field::{
        Chart, Grid, Terrain,
        filter::blur,
        resample::{Kernel, interpolate},
    },
    notes::Notes,
    random::Random,
};
use crate::formats::import::{self, scale::Scale};
use crate::learn::dataset::{Pair, Split, folder::Manifest};
use glam::Vec2;
use serde_json::json;
use std::path::{Path, PathBuf};

/// The key of a manifest's `survey` that says that its source is of this kind.
const MANIFEST_KEY: &str = "whole";
/// The southern part of each survey that training never sees is one in so many.
const HELD_BACK_PARTS: usize = 8;
/// A survey needs this many cells along each side, so that both of its parts have some land forms.
const LEAST_SIDE: usize = 128;
/// A crop's cells are up to this many times as wide as the survey's.
const MOST_COARSENING: f32 = 2.6;
/// Finer surveys are coarsened to this first, as rules make all that is smaller.
const FINEST_CELL_M: f32 = 5.0;
/// Some crops are steepened by up to this factor, since artists make steeper land than nature does.
const STEEPENED_CHANCE: f32 = 0.2;
const MOST_STEEPENING: f32 = 3.0;
/// Places that are tried for one on land.
const ATTEMPTS: usize = 64;

pub(crate) struct Surveys {
    pub root: PathBuf,
    pub manifest: Manifest,
    surveys: Vec<Survey>,
}

struct Survey {
    training: Grid<f32>,
    validation: Grid<f32>,
    cell_m: f32,
}

impl Surveys {
    /// Opens the height files in a folder, or one such file.
    pub fn open(root: &Path, scale: Scale, notes: &mut Notes) -> Result<Self> {
        let mut surveys = Vec::new();
        let mut checksums = Vec::new();
        for path in import::survey_files(&[root.to_owned()])? {
            let imported = import::read(&path, scale.clone())?;
            notes.append(imported.notes.about(&path));
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            checksums.push(json!([name, imported.terrain.checksum()]));
            surveys.push(Survey::new(&imported.terrain).map_err(|error| error.in_file(&path))?);
        }

        let mut manifest = Manifest::for_own_pairs(scale);
        manifest.survey = Some(json!({ MANIFEST_KEY: checksums }));
        Ok(Self {
            root: root.to_owned(),
            manifest,
            surveys,
        })
    }

    /// Whether a run's record of a source is one of surveys.
    pub fn are_in(manifest: &Manifest) -> bool {
        let survey = manifest.survey.as_ref();
        survey.is_some_and(|survey| survey.get(MANIFEST_KEY).is_some())
    }

    pub fn count(&self) -> usize {
        self.surveys.len()
    }

    /// A square of land at any angle and scale. It has no painting, as none is learned from.
    pub fn crop(&self, split: Split, random: &mut Random) -> Pair {
        let survey = &self.surveys[random.below(self.surveys.len())];
        let heights = match split {
            Split::Training => &survey.training,
            Split::Validation => &survey.validation,
        };
        let coarsening = random.log_range([1.0, MOST_COARSENING]);
        let mut crop = turned_crop(heights, coarsening, random);
        if split == Split::Training && random.chance(STEEPENED_CHANCE) {
            let factor = random.log_range([1.0, MOST_STEEPENING]);
            crop = crop.map(|height| factor * height);
        }

        let mut pair = Pair::new(crop.map(|_| [0; 3]), crop);
        pair.scale.extent = CROP_SIDE as f32 * coarsening * survey.cell_m;
        pair
    }
}

impl Survey {
    fn new(terrain: &Terrain) -> Result<Self> {
        let finest_side = (terrain.span().max_element() / FINEST_CELL_M) as usize;
        let chart = Chart::covering(terrain, finest_side.max(1));
        let [width, height] = chart.size;
        require!(
            width.min(height) >= LEAST_SIDE,
            "it has {width} x {height} cells of {:.1} m, and training needs {LEAST_SIDE} along each \
             side",
            chart.cell
        );
        require!(
            terrain.heights.range()[1] > 0.0,
            "it has no land, so there is nothing to learn from it"
        );

        let heights = chart.fitted(&terrain.heights);
        let divide = height - height / HELD_BACK_PARTS;
        Ok(Self {
            training: heights.window([0, 0], [width, divide]),
            validation: heights.window([0, divide], [width, height - divide]),
            cell_m: chart.cell,
        })
    }
}

/// A crop whose cells are `coarsening` times as wide. Past its edges, the survey is mirrored.
fn turned_crop(heights: &Grid<f32>, coarsening: f32, random: &mut Random) -> Grid<f32> {
    let mut centre = (0, 0);
    for _ in 0..ATTEMPTS {
        centre = (random.below(heights.width), random.below(heights.height));
        if heights[centre] > 0.0 {
            break;
        }
    }

    let reach = (coarsening * CROP_SIDE as f32 * std::f32::consts::FRAC_1_SQRT_2) as usize + 4;
    let around = Grid::from_fn(2 * reach + 1, 2 * reach + 1, |x, y| {
        let column = mirrored(centre.0 + x, reach, heights.width);
        heights[(column, mirrored(centre.1 + y, reach, heights.height))]
    });
    // This blur spreads a cell as far as the mean over a wider cell would.
    let around = blur(&around, ((coarsening * coarsening - 1.0) / 12.0).sqrt());

    let east = coarsening * random.direction();
    let south = east.perp() * if random.chance(0.5) { 1.0 } else { -1.0 };
    Grid::from_fn(CROP_SIDE, CROP_SIDE, |x, y| {
        let offset = Vec2::new(x as f32, y as f32) - CROP_SIDE as f32 / 2.0;
        let place = reach as f32 + offset.x * east + offset.y * south;
        interpolate(&around, place, Kernel::Sharp)
    })
}

/// The cell `back` cells before `at`, on an axis of `cells` that is mirrored at both ends.
fn mirrored(at: usize, back: usize, cells: usize) -> usize {
    let folded = (at as isize - back as isize).rem_euclid(2 * cells as isize) as usize;
    folded.min(2 * cells - 1 - folded)
}
