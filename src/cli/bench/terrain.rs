//! Figures for synthesis, datasets and inference.

use super::report::{Report, timed};
use crate::base::{
    device::{Device, Gpu},
    error::{Error, Result},
    random::Random,
};
use crate::design::{
    painting::{Painting, doodle::doodle},
    sketch::{Drawing, Sketch, WindStroke},
};
use crate::learn::{
    Model,
    dataset::{Folder, Recipe, Sampler, Shard, folder::Manifest, writer::Writer},
};
use crate::settings::Form;
use crate::terrain::{
    detail::Detail,
    erosion::{ROUNDS, Volcano, to_grid},
    synth::{Synthesizer, batch::Batch, reference},
};
use glam::Vec2;

pub(super) const SIDE: usize = 256;
/// The plain evaluations of an island with wind, and of one without.
const BASELINE: &str = "scalar equations";
const CALM_BASELINE: &str = "scalar equations, no wind";
/// Layouts in one dispatch.
const LAYOUTS: usize = 16;
/// Pairs in one run to disk.
const PAIRS: usize = 400;

/// The island that the baseline and the shaders both compute: four strokes of wind.
pub(super) fn windy() -> Result<Drawing> {
    const POINTS: [[f32; 2]; 3] = [[-0.7, 0.1], [-0.2, 0.3], [0.3, 0.35]];
    const RADIANS_APART: f32 = 1.3;

    let mut drawing = Sketch::from_toml(include_str!("../../../examples/barrier-reef.toml"))?.0;
    let stroke = |number: u8| {
        let turn = Vec2::from_angle(RADIANS_APART * f32::from(number));
        WindStroke {
            points: POINTS.map(|point| turn.rotate(point.into()).into()).into(),
            strength: 0.1,
            width: 0.2,
        }
    };
    drawing.wind = (0..4).map(stroke).collect();
    Ok(drawing)
}

pub(super) fn baseline(report: &mut Report) -> Result<()> {
    let drawing = windy()?;
    let row = report.measure(BASELINE, 1, || {
        timed(|| Ok(reference::heights(&drawing, SIDE)))
    })?;
    row.note = "one thread, 4 strokes of 32 segments".into();

    let calm = Drawing {
        wind: Vec::new(),
        ..drawing
    };
    let row = report.measure(CALM_BASELINE, 1, || {
        timed(|| Ok(reference::heights(&calm, SIDE)))
    })?;
    row.note = "one thread".into();
    Ok(())
}

pub(super) fn synthesizer(report: &Report) -> Result<Synthesizer> {
    Ok(Synthesizer::on(report.adapter.map(Gpu::open).transpose()?))
}

fn sampler(recipe: &str) -> Result<Sampler> {
    Ok(Sampler {
        recipe: Recipe::open(recipe)?,
        seed: 0,
        size: SIDE,
    })
}

pub(super) fn synthesis(report: &mut Report) -> Result<()> {
    let copies = Batch::from_copies(&windy()?, SIDE, LAYOUTS);

    let natural = sampler("natural")?;
    let layouts = natural.batch(&Vec::from_iter(0..LAYOUTS as u64));
    let pairs = natural.pairs_of(LAYOUTS as u64).start as usize;

    let mut synth = synthesizer(report)?;
    let clock = if synth.has_timestamps() {
        "adapter's timestamps"
    } else {
        "wall clock"
    };
    for (name, batch, items, baseline) in [
        ("baseline's island", &copies, LAYOUTS, BASELINE),
        ("natural pair", &layouts, pairs, CALM_BASELINE),
    ] {
        let row = report.measure(&format!("synthesis: {name}"), items, || synth.time(batch))?;
        row.note = clock.into();
        report.compare_with(baseline);

        let task = format!("synthesis with read-back: {name}");
        report.measure(&task, items, || timed(|| synth.evaluate(batch).map(drop)))?;
        report.compare_with(baseline);
    }
    Ok(())
}

pub(super) fn erosion(report: &mut Report) -> Result<()> {
    let synth = synthesizer(report)?;
    let volcanoes = || {
        let random = &mut Random::new(0, "bench", 0);
        Form::ALL.map(|form| Volcano::new(form, 0.8, 1.0, random).bedrock())
    };
    let built = volcanoes();
    let row = report.measure("erosion: rounds alone", built.len(), || {
        timed(|| synth.erode(&built.each_ref()))
    })?;
    row.note = format!("{ROUNDS} rounds on 128 x 128 points, from one thread");

    let row = report.measure("erosion: whole landmass", built.len(), || {
        timed(|| {
            let eroded = synth.erode(&volcanoes().each_ref())?;
            Ok(Vec::from_iter(
                eroded.iter().map(|heights| to_grid(heights)),
            ))
        })
    })?;
    row.note = "with building the volcano, and returning to a grid".into();
    Ok(())
}

pub(super) fn dataset(report: &mut Report) -> Result<()> {
    let synth = synthesizer(report)?;
    for name in ["volcanic", "natural", "paper"] {
        let sampler = sampler(name)?;
        report.measure(&format!("pairs written to disk: {name}"), PAIRS, || {
            let root = tempfile::tempdir().map_err(Error::io("write in", &std::env::temp_dir()))?;
            let folder = Folder::create(root.path(), Manifest::new(0, SIDE), Shard::WHOLE)?;
            let writer = Writer {
                sampler: &sampler,
                folder: &folder,
                count: PAIRS as u64,
                shard: Shard::WHOLE,
            };
            timed(|| writer.run(&synth, |_| {}))
        })?;
        // The paper's recipe has from no strokes to several, so the faster baseline is the fair one.
        report.compare_with(CALM_BASELINE);
    }
    Ok(())
}

pub(super) fn inference(report: &mut Report) -> Result<()> {
    let pixels = doodle(1, SIDE).map(|region| region.colour(0.0));
    let infer = |model: &Model, side| {
        model
            .predict(&Painting::from_pixels(&pixels)?)?
            .terrain(side)
    };

    let model = Model::builtin(Device::Cpu)?.moved_to(report.adapter)?;
    let row = report.measure("inference", 1, || timed(|| infer(&model, SIDE)))?;
    row.note = "pixels to heights, built-in model".into();
    // The rest never uses an adapter.
    if report.adapter.is_some() {
        return Ok(());
    }

    report.measure("inference: rivers", 1, || {
        timed(|| infer(&Model::rivers(), SIDE))
    })?;
    report.measure("inference: draft", 1, || {
        timed(|| infer(&Model::draft(), SIDE))
    })?;

    let bare = infer(&model, 1009)?;
    let guide = infer(&model, SIDE)?;
    let detail = Detail::new(1.0, 0)?;
    let add_detail = || {
        let mut terrain = bare.clone();
        detail.apply(&mut terrain, &guide);
        Ok(terrain)
    };
    report.measure("detail at 1009 x 1009", 1, || timed(add_detail))?;
    Ok(())
}
