//! `islandgen doodle`

use crate::base::{
    error::{Result, within},
    field::limits::SIZES,
    files,
};
use crate::design::painting::doodle::doodle;
use crate::formats::{MAX_SIDE, png};
use std::path::PathBuf;

/// Make a random painting from thresholded noise
#[derive(clap::Args)]
pub(super) struct Doodle {
    /// The painting to write
    #[arg(short, long, value_name = "FILE.png")]
    output: PathBuf,
    /// Picks the painting
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Pixels along a side
    #[arg(long, value_name = "N", default_value_t = 256)]
    size: usize,
    /// How far the land has sunk, from 0 to 1
    #[arg(long, value_name = "L", default_value_t = 0.0)]
    subsidence: f32,
}

impl Doodle {
    pub fn run(self) -> Result<()> {
        within("--size", self.size, SIZES[0], MAX_SIDE)?;
        within("--subsidence", self.subsidence, 0.0, 1.0)?;
        files::expect_extension(&self.output, &["png"])?;
        files::check_outputs(std::slice::from_ref(&self.output), &[])?;

        let pixels = doodle(self.seed, self.size).map(|region| region.colour(self.subsidence));
        png::save(&self.output, &pixels, png::Effort::Small)?;
        say!("{}", self.output.display());
        Ok(())
    }
}
