//! Rivers as lines with widths, for an engine's spline tools.

use crate::base::field::streams::River;
use serde::Serialize;
use std::io::{self, Write};

/// The name of the file among the masks.
pub(crate) const FILE: &str = "rivers.json";
/// How a file of ours begins.
pub(crate) const START: &str = r#"{"format":"islandgen-rivers","#;
const FORMAT: &str = "islandgen-rivers";
const VERSION: u32 = 1;

#[derive(Serialize)]
struct File {
    format: &'static str,
    version: u32,
    rivers: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    joins: Option<usize>,
    points: Vec<[f64; 3]>,
    widths: Vec<f64>,
}

fn to_centimetres(metres: f32) -> f64 {
    (f64::from(metres) * 100.0).round() / 100.0
}

/// `stretch` is the factor by which an engine's terrain is wider than ours.
pub(crate) fn write(out: &mut impl Write, rivers: &[River], stretch: f32) -> io::Result<()> {
    let scale = glam::Vec3::new(stretch, 1.0, stretch);
    let line = |river: &River| Line {
        joins: river.joins,
        points: (river.points.iter())
            .map(|point| (point * scale).to_array().map(to_centimetres))
            .collect(),
        widths: river.widths.iter().copied().map(to_centimetres).collect(),
    };
    let file = File {
        format: FORMAT,
        version: VERSION,
        rivers: rivers.iter().map(line).collect(),
    };
    serde_json::to_writer(&mut *out, &file)?;
    writeln!(out)
}
