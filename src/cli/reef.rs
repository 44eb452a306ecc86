//! `islandgen reef`

use super::{
    hints::Heights,
    output::{self, Output},
    tell,
};
use crate::{
    Detail,
    detail::{GUIDE_SIDE, History},
    error::Result,
    field::fit,
    files::tidy,
    formats::import,
    input::origin_of_sea,
    survey::reef::{room_for_reef, smoothness},
};
use serde_json::json;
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
        let origin = [
            ("subsidence", json!(tidy(subsidence))),
            ("range", json!(scale.range)),
            ("z_scale", json!(scale.z_scale)),
            ("sea_level", json!(scale.sea_level.map(tidy))),
        ];
        export
            .origin
            .extend(origin.map(|(key, value)| (key.into(), value)));
        export.origin.extend(origin_of_sea(overrides.sea));
        export.check(std::slice::from_ref(&self.dem))?;

        let (survey, mut notes) = import::read(&self.dem, scale)?.with_sea_room(room_for_reef);
        let detail = Detail::new(self.output.detail, overrides.seed.unwrap_or(0))?;
        notes.ignored(
            detail.is_off() && overrides.seed.is_some(),
            "--seed",
            "--detail is 0",
        );
        self.output.warn_if_motu_ignored(&mut notes);
        tell(notes.about(&self.dem));

        let side = self.output.side(&export, survey.heights.side())?;
        let guide_size = fit(survey.heights.size(), GUIDE_SIDE);
        let detail = detail
            .with_erosion(smoothness(&survey.resized(guide_size)))
            .in_sea(overrides.sea);
        output::write(export, side, &self.dem, |meter, _| {
            // The reef grows on the survey's own cells, so that every size shows the same one.
            let grown = survey
                .with_reef(subsidence)
                .map_err(|error| error.in_file(&self.dem))?;
            let mut terrain = grown.resized(fit(survey.heights.size(), side));
            detail.add(
                &mut terrain,
                &grown.resized(guide_size),
                &History::sunk_by(subsidence),
                meter.after_bare_heights(),
            );
            Ok(terrain)
        })
    }
}
