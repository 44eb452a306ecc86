//! The options of a moving shot.

use crate::base::{
    error::{Result, within},
    files,
    notes::Notes,
};
use crate::formats::png;
use crate::render::View;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "A moving shot")]
pub(super) struct Film {
    /// Write this many pictures, as NAME_0001.png and so on
    #[arg(long, value_name = "N")]
    frames: Option<usize>,
    /// Frames for each second of waves and swaying
    #[arg(long, default_value_t = 24.0, requires = "frames")]
    fps: f32,
    /// How far the camera circles its target, clockwise; 360 makes a turntable. With --stand it
    /// turns on the spot [default: 6 for each
    /// second]
    #[arg(long, value_name = "DEGREES", requires = "frames")]
    orbit: Option<f32>,
    /// The camera's last distance from its target, as a multiple of its first
    #[arg(
        long,
        value_name = "FACTOR",
        default_value_t = 1.0,
        requires = "frames"
    )]
    dolly: f32,
}

impl Film {
    pub fn check(&self) -> Result<()> {
        within("--frames", self.frames.unwrap_or(1), 1, 9999)?;
        within("--fps", self.fps, 0.1, 1000.0)?;
        within("--orbit", self.orbit.unwrap_or(0.0), -3600.0, 3600.0)?;
        within("--dolly", self.dolly, 0.01, 100.0)
    }

    /// The files to write. A frame's name is ours, so it never replaces a stranger's file.
    pub fn paths(&self, output: &Path, notes: &mut Notes) -> Vec<PathBuf> {
        let Some(frames) = self.frames else {
            return vec![output.to_owned()];
        };
        let stem = output.file_stem().unwrap_or_default().display();
        let name = |frame: usize| {
            let usual = output.with_file_name(format!("{stem}_{frame:04}.png"));
            let chosen = files::vacant(&usual, png::is_signed);
            notes.renamed(&usual, &chosen);
            chosen
        };
        (1..=frames).map(name).collect()
    }

    /// The view of each frame. The move ends one frame after the last, so that a turntable loops.
    pub fn views(&self, first: View) -> Vec<View> {
        const DEGREES_PER_SECOND: f32 = 6.0;

        let frames = self.frames.unwrap_or(1);
        let seconds = frames as f32 / self.fps;
        let orbit = self.orbit.unwrap_or(DEGREES_PER_SECOND * seconds);
        let view = |frame: usize| {
            let share = frame as f32 / frames as f32;
            View {
                azimuth: first.azimuth + share * orbit,
                distance: first.distance * self.dolly.powf(share),
                time: first.time + share * seconds,
                ..first
            }
        };
        (0..frames).map(view).collect()
    }
}
