//! `islandgen dataset`

use super::{print::print_notes, progress};
use crate::base::{
    device::{self, Device},
    error::{Result, within},
    field::limits::SIZES,
    files,
    notes::Notes,
};
use crate::learn::dataset::{
    Folder, Recipe, Sampler, Shard,
    folder::Manifest,
    writer::{MAX_COUNT, MAX_SIZE, Writer},
};
use crate::terrain::synth::Synthesizer;
use std::{path::PathBuf, time::Instant};

/// Write label and height pairs to train on
///
/// Run it again to resume, or with a larger --count to grow the dataset.
#[derive(clap::Args)]
pub(super) struct Dataset {
    /// Pairs in the whole dataset
    #[arg(long, value_name = "N", required_unless_present = "print_recipe")]
    count: Option<u64>,
    /// The dataset's folder
    #[arg(long, value_name = "DIR", default_value = super::folders::DATASET)]
    out: PathBuf,
    /// Seeds every layout
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Pixels along a side
    #[arg(long, value_name = "N", default_value_t = 256)]
    size: usize,
    /// volcanic, natural, paper, or FILE.toml [default: that of the dataset in --out, else volcanic]
    #[arg(long)]
    recipe: Option<String>,
    /// Write only part I of N, counted from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Strength of erosion and reef texture, from 0 to 1. Far slower than the bare model
    #[arg(long, value_name = "0..1", default_value_t = 0.0)]
    #[arg(num_args = 0..=1, default_missing_value = "1")]
    detail: f32,
    /// Print the recipe, to copy and edit, and write nothing
    #[arg(long)]
    print_recipe: bool,
}

impl Dataset {
    pub fn run(self, device: Device) -> Result<()> {
        let start = Instant::now();
        let name = self.recipe.as_deref().unwrap_or(Recipe::DEFAULT);
        let named = Recipe::open(name)?;
        // What is wrong with an existing dataset is reported when it is joined.
        let existing = self
            .recipe
            .is_none()
            .then(|| Folder::open(&self.out).ok()?.manifest.recipe);
        let recipe = existing.flatten().unwrap_or(named.clone());
        let Some(count) = self.count.filter(|_| !self.print_recipe) else {
            // A built-in recipe is printed with its comments.
            let text = match Recipe::built_in(name).filter(|_| recipe == named) {
                Some(text) => text.into(),
                None => files::to_toml(&recipe)?,
            };
            say!("{}", text.trim_end());
            return Ok(());
        };
        within("--count", count, 1, MAX_COUNT)?;
        within("--size", self.size, SIZES[0], MAX_SIZE)?;
        within("--detail", self.detail, 0.0, 1.0)?;

        let synth = Synthesizer::new(device)?;
        let mut manifest = Manifest::new(self.seed, self.size);
        manifest.recipe = Some(recipe.clone());
        manifest.detail = self.detail;
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let folder = Folder::create(&self.out, manifest, shard)?;
        let sampler = Sampler {
            recipe,
            seed: self.seed,
            size: self.size,
        };
        let writer = Writer {
            sampler: &sampler,
            folder: &folder,
            count,
            shard,
        };

        let total = writer.total();
        let adapter = device.adapter()?.filter(|_| synth.uses_adapter());
        note!("writing {total} pairs on {}", device::describe(adapter));
        let bar = progress::bar(Some(total), "pairs");
        let written = writer.run(&synth, |pairs| bar.inc(pairs))?;
        bar.finish_and_clear();
        let mut notes = Notes::default();
        synth.fallback.report(&mut notes);
        if writer.shard.index == 0 {
            writer.write_contact_sheet(&mut notes)?;
        }
        print_notes(notes);

        let seconds = start.elapsed().as_secs_f64();
        say!(
            "{}: {written} pairs written in {seconds:.1} s ({:.0} a second), {} were there already",
            self.out.display(),
            written as f64 / seconds,
            total - written
        );
        Ok(())
    }
}
