//! What a run shows of itself: metrics, a loss plot and sample sheets.

use super::{halved, objective::Losses};
use crate::base::{error::Result, field::Terrain, files, notes::Notes};
use crate::formats::sheet;
use crate::learn::{Architecture, Model, dataset::Pair, metrics::Given};
use crate::terrain::surface::preview;
use serde::{Deserialize, Serialize};
use std::path::Path;

const COLUMNS: &str =
    "step,samples,seconds,l1,slope,adversarial,discriminator,val_error_m,draft_error_m";
/// Pairs on a sample sheet, and its pictures in a row.
const SAMPLES: usize = 6;
const SHEET_COLUMNS: usize = 6;

const SVG_START: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="1050" height="290" "#;
/// Pixels of one chart, and from one chart to the next.
const CHART_WIDTH: f64 = 280.0;
const CHART_HEIGHT: f64 = 220.0;
const CHART_PITCH: usize = 345;
/// The intervals on a chart's scale.
const TICKS: u8 = 4;

/// The state of a run at one validation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub step: u64,
    /// Of training, over all resumptions.
    pub seconds: f64,
    /// Means since the record before; zeros at step 0.
    pub losses: Losses,
    /// Mean absolute errors on the validation pairs, in metres: the model's, and that of the draft
    /// that it starts from.
    pub error: f64,
    pub draft_error: f64,
}

pub(super) fn write_metrics(
    folder: &Path,
    history: &[Record],
    batch: usize,
    notes: &mut Notes,
) -> Result<()> {
    let mut text = format!("{COLUMNS}\n");
    for record in history {
        let Losses {
            l1,
            slope,
            adversarial,
            discriminator,
        } = record.losses;
        let samples = record.step * batch as u64;
        text += &format!("{},{samples},{:.1},", record.step, record.seconds);
        text += &format!("{l1:.6},{slope:.6},{adversarial:.4},{discriminator:.4},");
        text += &format!("{:.4},{:.4}\n", record.error, record.draft_error);
    }
    for (name, start, text) in [
        ("metrics.csv", COLUMNS, text),
        ("loss.svg", SVG_START, plot(history)),
    ] {
        let is_ours = |path: &Path| files::starts_with(path, start);
        files::write_beside_if_held(&folder.join(name), text.as_bytes(), is_ours, notes)?;
    }
    Ok(())
}

/// A name, and the value that is plotted under it.
type Curve = (&'static str, fn(&Record) -> f64);

/// Three charts against the step, each with two curves.
fn plot(history: &[Record]) -> String {
    // No loss is known before the first step.
    let trained = history.get(1..).unwrap_or_default();
    let errors: [Curve; 2] = [
        ("validation error (m)", |record| record.error),
        ("draft (m)", |record| record.draft_error),
    ];
    let paired: [Curve; 2] = [
        ("L1", |record| record.losses.l1.into()),
        ("slope", |record| record.losses.slope.into()),
    ];
    let adversarial: [Curve; 2] = [
        ("adversarial", |record| record.losses.adversarial.into()),
        ("discriminator", |record| record.losses.discriminator.into()),
    ];

    let mut svg = String::from(SVG_START);
    svg += "font-family=\"sans-serif\" font-size=\"12\">\n";
    svg += r##"<rect width="1050" height="290" fill="#fff"/>"##;
    let charts = [
        chart(history, errors),
        chart(trained, paired),
        chart(trained, adversarial),
    ];
    for (index, chart) in charts.iter().enumerate() {
        let left = 60 + CHART_PITCH * index;
        svg += &format!("<g transform=\"translate({left},35)\">{chart}</g>\n");
    }
    svg + "</svg>\n"
}

fn chart(records: &[Record], curves: [Curve; 2]) -> String {
    let last_step = records.last().map_or(1, |record| record.step.max(1));
    let values = curves
        .iter()
        .flat_map(|(_, value)| records.iter().map(value));
    let top = 1.1 * values.fold(1e-9, f64::max);
    let label = |x: f64, y: f64, text: String| {
        format!(r#"<text x="{x}" y="{y}" text-anchor="end">{text}</text>"#)
    };

    let mut svg = format!(r#"<rect width="{CHART_WIDTH}" height="{CHART_HEIGHT}" "#);
    svg += r##"fill="none" stroke="#888"/>"##;
    let below = CHART_HEIGHT + 18.0;
    svg += &format!(r#"<text y="{below}">0</text>"#);
    svg += &label(CHART_WIDTH, below, format!("step {last_step}"));
    for tick in 0..=TICKS {
        let share = f64::from(tick) / f64::from(TICKS);
        svg += &label(
            -5.0,
            CHART_HEIGHT * (1.0 - share) + 4.0,
            format!("{:.3}", top * share),
        );
    }
    for ((name, value), (colour, left)) in curves.iter().zip([("#06c", 0), ("#d60", 160)]) {
        let point = |record: &Record| {
            let x = CHART_WIDTH * record.step as f64 / last_step as f64;
            let y = CHART_HEIGHT * (1.0 - value(record) / top);
            format!("{x:.1},{y:.1} ")
        };
        let points: String = records.iter().map(point).collect();
        svg += &format!(r#"<text x="{left}" y="-10" fill="{colour}">{name}</text>"#);
        svg += &format!(r#"<polyline points="{points}" fill="none" stroke="{colour}" "#);
        svg += r#"stroke-width="2"/>"#;
    }
    svg
}

/// Writes a sheet of painting, prediction and truth for a few pairs. The detail network has a cubic
/// spline in the place of the painting.
pub(super) fn write_samples(
    folder: &Path,
    step: u64,
    model: &Model,
    architecture: Architecture,
    pairs: &[Pair],
    notes: &mut Notes,
) -> Result<()> {
    let mut pictures = Vec::new();
    let given = Given::in_training(architecture);
    for (index, pair) in pairs.iter().enumerate().take(SAMPLES) {
        if architecture == Architecture::Detail {
            let cell_m = pair.scale.extent / pair.heights.side() as f32;
            let shade = |heights| preview(&Terrain::from_cells(heights, [cell_m; 2]));
            pictures.extend(halved::comparison(model, pair, index)?.map(shade));
            continue;
        }
        let predicted = model.heights_for(pair, &given.painting(pair))?;
        pictures.extend([
            pair.label.clone(),
            pair.preview(predicted),
            pair.preview(pair.heights.clone()),
        ]);
    }
    let path = folder.join("samples").join(format!("step-{step:07}.png"));
    sheet::save(&path, &sheet::arrange(&pictures, SHEET_COLUMNS), notes)
}
