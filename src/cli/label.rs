//! `islandgen label`

use super::{
    flags::{Flags, Takes},
    own_pairs::reads_heights,
    print::print_notes,
    progress,
};
use crate::base::{
    error::{Result, require, within},
    field::{Terrain, limits::SIZES},
    files::{self, tidy},
    notes::Notes,
};
use crate::formats::{
    import::{self, Imported, scale::Scale},
    png,
};
use crate::learn::{
    dataset::{
        Folder, Pair, Shard,
        folder::Manifest,
        pair::HEIGHTS,
        writer::{MAX_SIZE, SHEET_PAIRS, write_contact_sheet},
    },
    survey::{
        flood::{Flooder, Survey, cut_away},
        label::{Cutter, split_of, validation_divide},
    },
};
use crate::settings::Setting;
use rayon::prelude::*;
use serde_json::json;
use std::path::PathBuf;

/// Without --hold-out, one survey in this many is kept for validation.
const SURVEYS_PER_VALIDATION: usize = 10;

/// Make label and height pairs of surveys, for `train` and `eval`
///
/// Several surveys, or a folder of them, are flooded into islands. One survey is cut into squares
/// along its own coast, unless it has none or --flood is given.
#[derive(clap::Args)]
pub(super) struct Label {
    /// Height files of any kind that `reef` reads, or folders of them
    #[arg(value_name = "SURVEY", required = true)]
    surveys: Vec<PathBuf>,
    /// The dataset's folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Pairs to make
    #[arg(long, value_name = "N", default_value_t = 200)]
    count: u64,
    /// Pixels along a pair's side
    #[arg(long, value_name = "N", default_value_t = 256)]
    size: usize,
    /// Seeds where they are cut or flooded
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Flood a single survey too
    #[arg(long)]
    flood: bool,
    /// Surveys, by their names without the extension, that serve validation alone. Their land is
    /// also cut out of the others [default: every tenth]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    hold_out: Vec<String>,
    /// Multiplies the heights of land [default: 1, or what fits the peak into a pair's 1,919 m]
    #[arg(long, value_name = "FACTOR")]
    height_scale: Option<f32>,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Takes for Label {
    const HAS_FILE: bool = false;

    fn takes(setting: &Setting) -> bool {
        reads_heights(setting)
    }
}

/// A survey with the file that it came from.
struct Named {
    path: PathBuf,
    terrain: Terrain,
}

impl Named {
    fn name(&self) -> String {
        self.path
            .file_stem()
            .unwrap_or_default()
            .display()
            .to_string()
    }
}

impl Label {
    pub fn run(self) -> Result<()> {
        within("--count", self.count, 2, 10_000_000)?;
        within("--size", self.size, SIZES[0], MAX_SIZE)?;
        let paths = import::survey_files(&files::expand_wildcards(&self.surveys)?)?;
        let scale = Scale::from(&self.flags.request()?.settings);
        let read = |path: &PathBuf| import::read(path, scale.clone());
        let read: Vec<Imported> = paths.par_iter().map(read).collect::<Result<_>>()?;

        let asks_to_flood = self.flood || !self.hold_out.is_empty() || self.surveys[0].is_dir();
        let is_cut =
            matches!(&read[..], [only] if only.terrain.heights.range()[0] <= 0.0) && !asks_to_flood;
        let is_unsounded = read.iter().any(Imported::is_unsounded);
        let mut surveys = Vec::new();
        for (path, imported) in paths.into_iter().zip(read) {
            // Flooding uses only the land.
            let (terrain, notes) = if is_cut {
                imported.with_sea_floor()
            } else {
                (imported.terrain, imported.notes)
            };
            print_notes(notes.about(&path));
            surveys.push(Named { path, terrain });
        }
        if is_cut {
            self.cut(&surveys[0], is_unsounded)
        } else {
            self.flood(surveys)
        }
    }

    fn cut(&self, survey: &Named, is_unsounded: bool) -> Result<()> {
        let heights = &survey.terrain.heights;
        let most = (1000.0 * HEIGHTS[1] / heights.range()[1].max(1.0)).floor() / 1000.0;
        let scale = self.height_scale.unwrap_or(most.min(1.0));
        within("--height-scale", scale, 0.001, most)?;
        if scale != 1.0 {
            let limit = HEIGHTS[1].floor();
            note!("heights of land are multiplied by {scale}, as a pair holds up to {limit} m");
        }
        let cutter = Cutter::new(heights, scale, self.size, self.seed);
        let source = json!({ "checksum": survey.terrain.checksum(), "height_scale": tidy(scale) });
        self.write(source, |index| {
            let pair = cutter.pair(index);
            let mut pair = pair.map_err(|error| error.in_file(&survey.path))?;
            pair.scale.is_unsounded = is_unsounded;
            Ok(pair)
        })
    }

    fn flood(&self, surveys: Vec<Named>) -> Result<()> {
        let height_scale = self.height_scale.unwrap_or(1.0);
        within("--height-scale", height_scale, 0.001, 1000.0)?;
        let (mut training, validation) = self.split(surveys)?;
        for survey in &mut training {
            for held_out in validation
                .iter()
                .filter(|held_out| held_out.path != survey.path)
            {
                let cells = cut_away(&mut survey.terrain, &held_out.terrain);
                if cells > 0 {
                    note!(
                        "{}: {cells} cells of {} are cut out",
                        survey.path.display(),
                        held_out.name()
                    );
                }
            }
        }

        let describe = |surveys: &[Named]| -> Vec<serde_json::Value> {
            surveys
                .iter()
                .map(|survey| json!([survey.name(), survey.terrain.checksum()]))
                .collect()
        };
        let source = json!({
            "flooded": { "training": describe(&training), "validation": describe(&validation) },
            "height_scale": tidy(height_scale),
        });
        let prepare = |surveys: Vec<Named>| {
            surveys
                .into_par_iter()
                .map(|survey| Survey::new(&survey.terrain))
                .collect()
        };
        let flooder = Flooder {
            training: prepare(training),
            validation: prepare(validation),
            height_scale,
            size: self.size,
            seed: self.seed,
        };
        let all = || flooder.training.iter().chain(&flooder.validation);
        note!(
            "flooding {} surveys for training and {} for validation; {} are too small to use",
            flooder.training.len(),
            flooder.validation.len(),
            all().filter(|survey| !survey.is_usable()).count()
        );
        self.write(source, |index| flooder.pair(split_of(index), index))
    }

    /// The surveys for training and those for validation.
    fn split(&self, mut surveys: Vec<Named>) -> Result<(Vec<Named>, Vec<Named>)> {
        for name in &self.hold_out {
            require!(
                surveys.iter().any(|survey| survey.name() == *name),
                "--hold-out names `{name}`, but no survey is called that; give a file's name \
                 without its folder and its extension"
            );
        }
        if !self.hold_out.is_empty() {
            return Ok(surveys
                .into_iter()
                .partition(|survey| !self.hold_out.contains(&survey.name())));
        }
        if let [only] = &surveys[..] {
            let [west, east] = halves(&only.terrain).map(|terrain| Named {
                path: only.path.clone(),
                terrain,
            });
            return Ok((vec![west], vec![east]));
        }
        let mut validation = Vec::new();
        for index in (1..surveys.len()).step_by(SURVEYS_PER_VALIDATION).rev() {
            validation.push(surveys.remove(index));
        }
        Ok((surveys, validation))
    }

    /// Writes the dataset. `source` says in its manifest what the pairs are made of.
    fn write(
        &self,
        source: serde_json::Value,
        make: impl Fn(u64) -> Result<Pair> + Sync,
    ) -> Result<()> {
        // These come first, so that an unfit survey leaves no folder behind.
        let shown = (0..self.count.min(SHEET_PAIRS as u64))
            .into_par_iter()
            .map(&make);
        let shown: Vec<Pair> = shown.collect::<Result<_>>()?;

        let mut manifest = Manifest::new(self.seed, self.size);
        manifest.survey = Some(source);
        let folder = Folder::create(&self.out, manifest, Shard::WHOLE)?;
        folder.remove_partial(|_| true)?;
        let bar = progress::bar(Some(self.count), "pairs");
        (0..self.count).into_par_iter().try_for_each(|index| {
            let pair = make(index)?;
            bar.inc(1);
            let rows = pair.heights.cells.chunks(self.size);
            folder.write(split_of(index), index, rows, pair.scale, |out| {
                png::rgb(out, &pair.label, png::Effort::Fast)
            })
        })?;
        bar.finish_and_clear();
        let mut notes = Notes::default();
        write_contact_sheet(&folder, &shown, &mut notes)?;
        print_notes(notes);
        say!("{}: {} pairs written", self.out.display(), self.count);
        Ok(())
    }
}

/// One survey as two: the west for training, and the east for validation.
fn halves(terrain: &Terrain) -> [Terrain; 2] {
    let heights = &terrain.heights;
    let divide = validation_divide(heights);
    [0..divide, divide..heights.width].map(|columns| {
        let half = heights.window([columns.start, 0], [columns.len().max(1), heights.height]);
        Terrain::from_cells(half, terrain.cell)
    })
}
