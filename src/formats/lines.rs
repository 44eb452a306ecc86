//! Rivers, lakes and paths as lines, for an engine's spline tools.

use crate::base::field::{landmarks::Landmarks, streams::River};
use glam::{Vec2, Vec3};
use serde::Serialize;
use serde_json::{Value, json};
use std::io::{self, Write};

const VERSION: u32 = 1;

/// One of the files among the masks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lines {
    Rivers,
    Lakes,
    Paths,
}

#[derive(Serialize)]
struct RiverLine {
    joins: Option<usize>,
    points: Vec<[f64; 3]>,
    widths: Vec<f64>,
}

fn to_centimetres(metres: f32) -> f64 {
    (f64::from(metres) * 100.0).round() / 100.0
}

impl Lines {
    pub const ALL: [Self; 3] = [Self::Rivers, Self::Lakes, Self::Paths];

    /// The stem of its file, and the key of its list.
    pub fn name(self) -> &'static str {
        ["rivers", "lakes", "paths"][self as usize]
    }

    /// How a file of ours begins.
    pub fn start(self) -> String {
        format!(r#"{{"format":"islandgen-{}","#, self.name())
    }

    /// `stretch` is the factor by which an engine's terrain is wider than ours.
    pub fn write(
        self,
        out: &mut impl Write,
        rivers: &[River],
        landmarks: &Landmarks,
        stretch: f32,
    ) -> io::Result<()> {
        let scale = Vec3::new(stretch, 1.0, stretch);
        let place = |point: &Vec3| (point * scale).to_array().map(to_centimetres);
        let places = |points: &[Vec3]| points.iter().map(place).collect::<Vec<_>>();

        let mut list: Vec<Value> = Vec::new();
        write!(
            out,
            r#"{}"version":{VERSION},"{}":"#,
            self.start(),
            self.name()
        )?;
        match self {
            Self::Rivers => {
                let line = |river: &River| RiverLine {
                    joins: river.joins,
                    points: places(&river.points),
                    widths: river.widths.iter().copied().map(to_centimetres).collect(),
                };
                serde_json::to_writer(&mut *out, &Vec::from_iter(rivers.iter().map(line)))?;
                if landmarks.falls.is_empty() {
                    return writeln!(out, "}}");
                }
                write!(out, r#","falls":"#)?;
                for [top, foot] in &landmarks.falls {
                    let drop = to_centimetres(top.y - foot.y);
                    list.push(json!({ "top": place(top), "foot": place(foot), "drop": drop }));
                }
            }
            Self::Lakes => {
                for lake in &landmarks.lakes {
                    let on_water = |point: Vec2| place(&Vec3::new(point.x, lake.level_m, point.y));
                    list.push(json!({
                        "level": to_centimetres(lake.level_m),
                        "centre": on_water(lake.shore.centre),
                        "outlet": lake.outlet.map(on_water),
                        "shore": Vec::from_iter(lake.shore.points().map(on_water)),
                    }));
                }
            }
            Self::Paths => {
                for path in &landmarks.paths {
                    let width = to_centimetres(path.width_m);
                    list.push(json!({ "points": places(&path.points), "width": width }));
                }
            }
        }
        serde_json::to_writer(&mut *out, &list)?;
        writeln!(out, "}}")
    }
}
