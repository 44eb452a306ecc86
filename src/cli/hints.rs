//! The options that settle what a file leaves open.

use crate::{base::notes::Notes, formats::import::scale::Scale};

#[derive(Clone, clap::Args)]
pub(super) struct Heights {
    /// Metres of black and of white, for heights that are levels of grey or run from 0 to 1
    #[arg(long, num_args = 2, value_names = ["MIN", "MAX"], action = clap::ArgAction::Set)]
    range: Option<Vec<f64>>,
    /// The metres of a height file's unit: 0.3048 for feet, or -1 for depths [default: the unit
    /// that it declares, else 1]
    #[arg(long, value_name = "METRES")]
    z_scale: Option<f64>,
    /// The height at which a height file has its sea [default: 0, or that of a level sea]
    #[arg(long, value_name = "METRES")]
    sea_level: Option<f32>,
}

impl Heights {
    pub fn scale(&self, extent: Option<f32>) -> Scale {
        Scale {
            range: self
                .range
                .as_ref()
                .and_then(|range| range.first_chunk().copied()),
            extent,
            z_scale: self.z_scale,
            sea_level: self.sea_level,
        }
    }
}

#[derive(Clone, clap::Args)]
pub(super) struct Coast {
    /// The picture is a mask or a map that shows only a coast. Land is what does not surround it,
    /// and gets a beach, a lagoon and a reef
    #[arg(long = "coast")]
    pub is_coast: bool,
}

/// The options for pairs that have no manifest.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Your own pairs, which have no manifest")]
pub(super) struct OwnPairs {
    #[command(flatten)]
    heights: Heights,
    /// Metres along a pair's longer side [default: the height file's own, else 8000]
    #[arg(long, value_name = "METRES")]
    extent: Option<f32>,
}

impl OwnPairs {
    pub fn scale(&self) -> Scale {
        self.heights.scale(self.extent)
    }

    /// Warns if any of these is given, though all pairs have a manifest.
    pub fn warn_if_ignored(&self, has_own_pairs: bool, notes: &mut Notes) {
        let scale = self.scale();
        for option in scale.options().chain(scale.extent.map(|_| "--extent")) {
            notes.ignored(
                !has_own_pairs,
                option,
                "these pairs have metres of their own",
            );
        }
    }
}
