//! One call from an input to its terrain.

use super::{Input, Options};
use crate::{
    base::{
        error::{Error, Result, invalid, require},
        field::{
            Grid, Terrain, fit,
            limits::{SIZES, check_extent},
        },
        files::tidy,
        notes::{Notes, Provenance},
    },
    design::{painting::Painting, sketch::Sketch},
    formats::import,
    learn::Model,
    pipeline::{
        input::{Artwork, VIEWING_SIDE, paint, with_subsidence},
        origin::{self, Origin},
    },
    terrain::{detail::Detail, reef::room_for_reef, synth::Synthesizer},
};
use std::path::Path;

/// Turns a painting, or a picture file of one, into terrain. It gives the heights of the command
/// `infer`.
pub fn infer<'a>(painting: impl Into<Input<'a, Painting>>, options: &Options) -> Result<Terrain> {
    let input = painting.into();
    let overrides = options.overrides;
    let mut notes = Notes::default();
    let painting = read_painting(&input, options, &mut notes)?;
    let landform = overrides.on_landform(painting.landform);
    let painting = painting.with_landform(landform)?;

    let built_in = || Model::builtin(options.device);
    let model = options.model.clone().map_or_else(built_in, Ok)?;
    let has_no_age = overrides.age.is_some() && !model.follows_rivers();
    notes.ignored(has_no_age, "--age", "this model has no valleys of its own");
    options.warn_if_for_heights(&mut notes);

    let side = options.side(painting.regions.side(), &mut notes);
    let detail = detail(options, landform.seed, &mut notes)?;
    let progress = options.progress.start();
    let terrain = paint(&model, &painting, side, detail, progress, &mut notes)?;
    model.fallback.report(&mut notes);

    let mut origin = origin_of("infer", input.path(), options);
    origin.extend(origin::of_painting(&model, landform));
    if options.is_coast && input.path().is_some() {
        origin.insert("coast".into(), true.into());
    }
    Ok(finished(terrain, origin, notes, options))
}

fn read_painting(
    input: &Input<Painting>,
    options: &Options,
    notes: &mut Notes,
) -> Result<Painting> {
    let subsidence = options.overrides.subsidence;
    match *input {
        Input::File(path) => {
            let artwork = Artwork::open(path, options.is_coast, notes);
            let artwork = artwork.map_err(Error::in_content(path))?;
            Artwork {
                subsidence,
                ..artwork
            }
            .read(notes)
        }
        Input::Value(painting) => {
            let reason = "the painting has been read already";
            notes.ignored(options.is_coast, "--coast", reason);
            with_subsidence(painting.clone(), subsidence, notes)
        }
    }
}

/// Turns a sketch, or a sketch file, into terrain. It gives the heights of the command `generate`.
pub fn generate<'a>(sketch: impl Into<Input<'a, Sketch>>, options: &Options) -> Result<Terrain> {
    let input = sketch.into();
    let sketch = options.overrides.on_sketch(match input {
        Input::File(path) => Sketch::read(path).map_err(Error::in_content(path))?,
        Input::Value(sketch) => sketch.clone(),
    });
    let mut notes = Notes::default();
    options.warn_if_for_paintings(&mut notes);
    options.warn_if_for_heights(&mut notes);

    let mut synthesizer = match &options.synthesizer {
        Some(shared) => shared.fork(),
        None => Synthesizer::new(options.device)?,
    };
    let side = options.side(VIEWING_SIDE, &mut notes);
    let detail = seeded_detail(options, &mut notes)?;
    let terrain = synthesizer.generate_metered(&sketch, side, detail, options.progress.start())?;
    synthesizer.fallback.report(&mut notes);

    let mut origin = origin_of("generate", input.path(), options);
    origin.insert("subsidence".into(), tidy(sketch.0.subsidence).into());
    origin.extend(origin::of_sea(sketch.0.sea_in_wind()));
    Ok(finished(terrain, origin, notes, options))
}

/// Sinks a height field by the subsidence of `options`, and grows a reef along its old shore. It
/// gives the heights of the command `reef`.
///
/// A grid is read as a file of its numbers would be. NaN marks a cell without data, and a sea that
/// is level or has no data gets a floor.
pub fn reef<'a>(heights: impl Into<Input<'a, Grid<f32>>>, options: &Options) -> Result<Terrain> {
    let input = heights.into();
    let scale = options.scale();
    let imported = match input {
        Input::File(path) => import::read(path, scale).map_err(Error::in_content(path))?,
        Input::Value(numbers) => import::from_numbers(numbers.clone(), scale)?,
    };
    let (survey, mut notes) = imported.with_sea_room(room_for_reef);
    options.warn_if_for_paintings(&mut notes);

    let sea = options.overrides.sea;
    let subsidence = options.overrides.subsidence.unwrap_or(0.0);
    let side = options.side(survey.heights.side(), &mut notes);
    let detail = seeded_detail(options, &mut notes)?.in_sea(sea);
    let terrain = survey.with_detailed_reef(subsidence, side, detail, options.progress.start());
    let terrain = terrain.map_err(|error| match input.path() {
        Some(path) => Error::in_content(path)(error.in_file(path)),
        None => error,
    })?;

    let mut origin = origin_of("reef", input.path(), options);
    origin.extend(origin::of_reef(scale, subsidence, sea));
    Ok(finished(terrain, origin, notes, options))
}

fn detail(options: &Options, seed: u64, notes: &mut Notes) -> Result<Detail> {
    let detail = Detail::new(options.strength(), seed)?;
    let has_no_motu = detail.is_off() && options.overrides.sea.motu.is_some();
    notes.ignored(has_no_motu, "--motu", "there is no detail");
    Ok(detail)
}

/// The detail for an input that has no other use for a seed.
fn seeded_detail(options: &Options, notes: &mut Notes) -> Result<Detail> {
    let seed = options.overrides.seed;
    let detail = detail(options, seed.unwrap_or(0), notes)?;
    notes.ignored(
        detail.is_off() && seed.is_some(),
        "--seed",
        "there is no detail",
    );
    Ok(detail)
}

fn origin_of(command: &str, input: Option<&Path>, options: &Options) -> Origin {
    let overrides = options.overrides;
    let strength = options.strength();
    origin::of_command(
        command,
        input,
        overrides.seed,
        strength,
        overrides.subsidence,
    )
}

fn finished(terrain: Terrain, mut origin: Origin, notes: Notes, options: &Options) -> Terrain {
    origin.extend(origin::of_size(&terrain));
    options.progress.start().finish();
    Terrain {
        provenance: Provenance { notes, origin },
        ..terrain
    }
}

impl Terrain {
    /// A terrain of exactly these heights, in metres above the sea. Its longer side spans `extent`
    /// metres, and each side has from 2 to 16,385 cells.
    pub fn from_heights(heights: Grid<f32>, extent: f32) -> Result<Self> {
        /// A mesh needs two.
        const FEWEST_CELLS: usize = 2;

        check_extent(extent).map_err(Error::in_setting("extent"))?;
        let [width, height] = heights.size();
        require!(
            width.min(height) >= FEWEST_CELLS && heights.side() <= SIZES[1],
            "the heights are {width} x {height}, but a side must have {FEWEST_CELLS} to {} cells",
            SIZES[1]
        );
        let is_height = |metres: f32| f64::from(metres).abs() <= import::scale::FURTHEST;
        if let Some((x, y)) = heights.places().find(|&at| !is_height(heights[at])) {
            return Err(invalid!(
                "the height in column {x} of row {y} is {}, but must be within {} m of sea level",
                heights[(x, y)],
                import::scale::FURTHEST
            ));
        }
        Ok(Self::new(heights, None, extent))
    }

    /// Like [`Terrain::open`], with the range, unit, sea level, extent and swell of `options` in
    /// place of the file's own. It is resampled if they ask for a size.
    pub fn open_with(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        let imported = import::read(path, options.scale()).map_err(Error::in_content(path))?;
        let (mut terrain, mut notes) = imported.with_sea_floor();
        options.warn_if_for_paintings(&mut notes);
        options.warn_if_for_making(&mut notes);

        let side = options.side(terrain.heights.side(), &mut notes);
        if side != terrain.heights.side() {
            terrain = terrain.resized(fit(terrain.heights.size(), side));
        }
        terrain.swell = options.overrides.sea.swell.unwrap_or(terrain.swell);
        terrain.provenance.notes = notes;
        Ok(terrain)
    }
}
