//! Writes a dataset's pairs.
//!
//! Each worker takes a few layouts through sampling, dispatch, read-back, encoding and writing,
//! with buffers of its own. While one waits for the adapter the others encode, so the stages
//! overlap, and memory depends on the number of workers alone.

use super::{
    Folder, Pair, Sampler, Shard,
    sampler::{LAYOUTS_PER_VOLCANO, Level},
};
use crate::base::{
    error::{Result, invalid},
    notes::Notes,
};
use crate::formats::{png, sheet};
use crate::terrain::synth::{CELLS_PER_DISPATCH, Synthesizer, tables::MAX_LEVELS};
use rayon::prelude::*;
use std::{
    ops::Range,
    sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
};

/// The largest pair. All levels of one layout must fit in a buffer of 128 MiB.
pub(crate) const MAX_SIZE: usize = 2048;
/// The most pairs in a dataset.
pub(crate) const MAX_COUNT: u64 = 1_000_000_000;
/// More workers than this gain nothing against one disk, and each costs memory.
const MAX_WORKERS: usize = 16;
/// Workers beyond the cores, which keep an adapter busy.
const SPARE_WORKERS: usize = 2;
const MOST_LAYOUTS_PER_DISPATCH: usize = 64;
/// The contact sheet's pairs, the pixels across each picture, and its pictures in a row.
pub(crate) const SHEET_PAIRS: usize = 32;
const SHEET_PICTURE: usize = 192;
const SHEET_COLUMNS: usize = 8;

/// The pairs below `count` that one shard writes to a folder.
pub(crate) struct Writer<'a> {
    pub sampler: &'a Sampler,
    pub folder: &'a Folder,
    pub count: u64,
    pub shard: Shard,
}

impl Writer<'_> {
    /// This shard's layouts, from its `skip`th on.
    fn layouts(&self, skip: u64) -> impl Iterator<Item = u64> {
        let all = (skip..).map(|nth| nth * self.shard.count + self.shard.index);
        all.take_while(|&layout| self.sampler.pairs_of(layout).start < self.count)
    }

    fn pairs(&self, layout: u64) -> Range<u64> {
        let pairs = self.sampler.pairs_of(layout);
        pairs.start..pairs.end.min(self.count)
    }

    fn count_pairs(&self, layouts: impl Iterator<Item = u64>) -> u64 {
        layouts
            .map(|layout| self.pairs(layout).count() as u64)
            .sum()
    }

    /// How many pairs are this shard's.
    pub fn total(&self) -> u64 {
        self.count_pairs(self.layouts(0))
    }

    /// Writes the pairs that are missing and returns their number. `advance` is told of every
    /// pair, written or found.
    pub fn run(&self, synth: &Synthesizer, advance: impl Fn(u64) + Sync) -> Result<u64> {
        let is_ours = |pair| self.sampler.layout_of(pair) % self.shard.count == self.shard.index;
        self.folder.remove_partial(is_ours)?;

        // An adapter wants long dispatches and spare workers. The CPU wants to stay in its cache.
        let mut workers = rayon::current_num_threads();
        let mut layouts_at_once = 1;
        if synth.uses_adapter() {
            workers += SPARE_WORKERS;
            let fitting = CELLS_PER_DISPATCH / 2 / (MAX_LEVELS * self.sampler.size.pow(2));
            layouts_at_once = fitting.clamp(1, MOST_LAYOUTS_PER_DISPATCH);
        }
        // Layouts that are made together erode the volcanoes that they share only once.
        if self.sampler.recipe.volcanic.is_some() {
            layouts_at_once = LAYOUTS_PER_VOLCANO as usize;
        }
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(workers.min(MAX_WORKERS))
            .build()
            .map_err(|error| invalid!("cannot start threads: {error}"))?;

        let next = AtomicU64::new(0);
        let has_failed = AtomicBool::new(false);
        let work = || {
            let mut synth = synth.fork();
            let mut written = 0;
            loop {
                let first = next.fetch_add(layouts_at_once as u64, Relaxed);
                let layouts: Vec<u64> = self.layouts(first).take(layouts_at_once).collect();
                if layouts.is_empty() || has_failed.load(Relaxed) {
                    return Ok(written);
                }
                written += self.write_layouts(&mut synth, &layouts)?;
                advance(self.count_pairs(layouts.into_iter()));
            }
        };
        let counts = pool.broadcast(|_| work().inspect_err(|_| has_failed.store(true, Relaxed)));
        counts.into_iter().sum()
    }

    fn write_layouts(&self, synth: &mut Synthesizer, layouts: &[u64]) -> Result<u64> {
        let mut unfinished = Vec::new();
        let mut missing = Vec::new();
        for &layout in layouts {
            let is_missing = |&pair: &u64| !self.folder.has(Sampler::split(layout), pair);
            let pairs: Vec<u64> = self.pairs(layout).filter(is_missing).collect();
            if !pairs.is_empty() {
                unfinished.push(layout);
                missing.push(pairs);
            }
        }
        if unfinished.is_empty() {
            return Ok(0);
        }

        self.sampler
            .draw(synth, &unfinished, None, |nth, mut drawn| {
                let layout = unfinished[nth];
                let levels = self.pairs(layout).zip(std::mem::take(&mut drawn.levels));
                for (pair, Level { palette, heights }) in levels {
                    if missing[nth].contains(&pair) {
                        let strength = self.folder.manifest.detail;
                        let heights = self.sampler.detailed(heights, &drawn, layout, strength)?;
                        let rows = heights.cells.chunks(heights.width);
                        let label = |out: &mut _| png::indexed(out, &drawn.labels, &palette);
                        self.folder.write(
                            Sampler::split(layout),
                            pair,
                            rows,
                            drawn.scale,
                            label,
                        )?;
                    }
                }
                Ok(())
            })?;
        Ok(missing.iter().map(|pairs| pairs.len() as u64).sum())
    }

    /// Writes `contact-sheet.png`, with one pair of each of this shard's first layouts.
    pub fn write_contact_sheet(&self, notes: &mut Notes) -> Result<()> {
        let layouts: Vec<u64> = self.layouts(0).take(SHEET_PAIRS).collect();
        let pairs = layouts.par_iter().map(|&layout| {
            // Every fourth shows subsidence. More would hide the islands.
            let pairs = self.pairs(layout);
            let shown = if layout % 4 == 3 {
                pairs.end - 1
            } else {
                pairs.start
            };
            self.folder.read(Sampler::split(layout), shown)
        });
        write_contact_sheet(self.folder, &pairs.collect::<Result<Vec<Pair>>>()?, notes)
    }
}

/// Writes each pair's label beside its shaded heights.
pub(crate) fn write_contact_sheet(
    folder: &Folder,
    pairs: &[Pair],
    notes: &mut Notes,
) -> Result<()> {
    let side_by_side = |pair: &Pair| {
        let small = pair.resized(SHEET_PICTURE);
        [small.label.clone(), small.preview(small.heights.clone())]
    };
    let pictures: Vec<_> = pairs.par_iter().flat_map_iter(side_by_side).collect();
    let path = folder.root().join("contact-sheet.png");
    sheet::save(&path, &sheet::arrange(&pictures, SHEET_COLUMNS), notes)
}
