//! `islandgen reef`

use super::{
    hints::Heights,
    output::{self, Output},
    print::print_notes,
};
use crate::{
    base::error::Result,
    formats::import,
    pipeline::origin,
    terrain::{detail::Detail, reef::room_for_reef},
};
use std::path::{Path, PathBuf};

/// Subside an existing height field and grow a reef along its shore
#[derive(clap::Args)]
pub(super) struct Reef {
    /// Heights as GeoTIFF, a grey picture, EXR, RAW, .r32, .npy, .asc, .hgt or a web elevation tile
    dem: PathBuf,
    #[command(flatten)]
    heights: Heights,
    #[command(flatten)]
    output: Output,
}

impl Reef {
    pub fn run(self) -> Result<()> {
        let overrides = self.output.overrides()?;
        let subsidence = overrides.subsidence.unwrap_or(0.0);
        let scale = self.heights.scale(overrides.extent);
        let mut export = self.output.export("reef", &self.dem, Path::new(""), None);
        export
            .origin
            .extend(origin::of_reef(scale, subsidence, overrides.sea));
        export.check(std::slice::from_ref(&self.dem))?;

        let (survey, mut notes) = import::read(&self.dem, scale)?.with_sea_room(room_for_reef);
        let detail = Detail::new(self.output.detail, overrides.seed.unwrap_or(0))?;
        notes.ignored(
            detail.is_off() && overrides.seed.is_some(),
            "--seed",
            "--detail is 0",
        );
        self.output.warn_if_motu_ignored(&mut notes);
        print_notes(notes.about(&self.dem));

        let side = self.output.side(&export, survey.heights.side())?;
        let detail = detail.in_sea(overrides.sea);
        output::write(export, side, &self.dem, |progress, _| {
            let terrain = survey.with_detailed_reef(subsidence, side, detail, progress);
            terrain.map_err(|error| error.in_file(&self.dem))
        })
    }
}
