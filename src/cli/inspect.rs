//! `islandgen inspect`

use super::{
    flags::{Flags, Takes},
    print::print_notes,
};
use crate::base::{
    error::Result,
    field::{Grid, Mark, Region, Rgb, Terrain, parts::Parts},
    files,
    notes::Notes,
};
use crate::design::{Design, painting::Painting, sketch::Sketch};
use crate::formats::png;
use crate::settings::{Request, Setting, Settings};
use crate::terrain::{surface::preview, synth::Synthesizer};
use std::path::PathBuf;

/// Cells across the picture of a sketch.
const SKETCH_SIDE: usize = 512;

/// Say how a painting, a map, a sketch or a height file is read
#[derive(clap::Args)]
pub(super) struct Inspect {
    file: PathBuf,
    /// Also draw it as it is read: a painting's regions and marks, or heights in colour
    #[arg(short, long, value_name = "FILE.png")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Takes for Inspect {
    fn takes(setting: &Setting) -> bool {
        setting.group == "reading" || setting.name == "extent"
    }
}

impl Inspect {
    pub fn run(self) -> Result<()> {
        let request = self.flags.request()?;
        if let Some(output) = &self.output {
            files::expect_extension(output, &["png"])?;
            files::check_outputs(
                std::slice::from_ref(output),
                &request.files_with(&self.file),
            )?;
        }

        let mut notes = Notes::default();
        let picture = match Design::open(&self.file, &request.settings, &mut notes)? {
            Design::Painting(artwork) => {
                let painting = artwork.read();
                notes.append(painting.notes_on_reading());
                describe_painting(&painting, &request)
            }
            Design::Sketch(sketch) => describe_sketch(*sketch, &request)?,
            Design::Heights(terrain) => describe_heights(&terrain),
        };
        print_notes(notes.about(&self.file));

        if let Some(output) = &self.output {
            png::save(output, &picture, png::Effort::Fast)?;
            say!("{}", output.display());
        }
        Ok(())
    }
}

fn describe_painting(painting: &Painting, request: &Request) -> Grid<Rgb> {
    let regions = &painting.regions;
    let kind = if request.settings.is_coast() {
        "a coast"
    } else {
        "a painting"
    };
    say!("{kind} of {} x {} pixels", regions.width, regions.height);
    describe_regions(regions);
    say!(
        "subsidence: {}",
        painting.subsidence_in_words().unwrap_or("0".into())
    );
    describe_settings(&request.over(painting.settings.clone()));

    let subsidence = painting.subsidence.nearest(regions.size());
    let mut picture = regions.zip(&subsidence, Region::colour);
    if let Some(marks) = &painting.marks {
        for (mark, name) in [(Mark::River, "rivers"), (Mark::Crest, "ridges and summits")] {
            say!(
                "{name}: {}",
                Parts::find(&marks.map(|own| own == Some(mark))).list.len()
            );
        }
        picture = picture.zip(marks, |colour, mark| mark.map_or(colour, Mark::colour));
    }
    picture
}

fn describe_sketch(sketch: Sketch, request: &Request) -> Result<Grid<Rgb>> {
    let settings = request.over(sketch.settings());
    let mut synthesizer = Synthesizer::new(crate::base::device::Device::Cpu)?;
    let terrain = synthesizer.generate(&sketch.with_settings(&settings), SKETCH_SIDE)?;
    say!("a sketch");
    describe_regions(terrain.regions.as_ref().expect("a sketch has regions"));
    describe_settings(&settings);
    Ok(preview(&terrain))
}

fn describe_heights(terrain: &Terrain) -> Grid<Rgb> {
    let heights = &terrain.heights;
    let [across, down] = terrain.cell;
    let [low, high] = heights.range();
    say!(
        "heights on {} x {} cells of {across:.2} x {down:.2} m",
        heights.width,
        heights.height
    );
    say!("range: {low:.1} m to {high:.1} m");
    describe_land(&heights.map(|height| height > 0.0));
    if let Some([east, north]) = terrain.georeference.as_ref().map(|place| place.corner) {
        say!("north-west corner: {east}, {north}");
    }
    preview(terrain)
}

fn percent(is_counted: impl ExactSizeIterator<Item = bool>) -> f32 {
    let all = is_counted.len();
    100.0 * is_counted.filter(|&is_counted| is_counted).count() as f32 / all as f32
}

fn describe_land(is_land: &Grid<bool>) {
    let pieces = Parts::find(is_land).list.len();
    let ending = if pieces == 1 { "" } else { "s" };
    say!(
        "land: {:.1}%, in {pieces} piece{ending}",
        percent(is_land.cells.iter().copied())
    );
}

fn describe_regions(regions: &Grid<Region>) {
    describe_land(&regions.map(|region| region <= Region::Beach));
    let shares = Region::ALL.map(|wanted| {
        let share = percent(regions.cells.iter().map(|&region| region == wanted));
        format!("{} {share:.1}%", wanted.name())
    });
    say!("regions: {}", shares.join(", "));
}

fn describe_settings(settings: &Settings) {
    for (name, value) in settings.to_map() {
        match value
            .as_array()
            .filter(|list| list.iter().all(|entry| entry.is_object()))
        {
            Some(places) => say!("{name}: {} given", places.len()),
            None => say!("{name}: {value}"),
        }
    }
}
