//! The options for the sea around an island.

use crate::base::field::Sea;

#[derive(Clone, Copy, clap::Args)]
pub(super) struct SeaOptions {
    /// The bearing that the swell comes from. Cliffs, spurs and islets face it [default: the
    /// input's own, else a sketch's wind, else 135]
    #[arg(long, value_name = "DEGREES")]
    swell: Option<f32>,
    /// How many islets a barrier reef or an atoll has [default: the input's own, else more as the
    /// island sinks]
    #[arg(long, value_name = "0..1")]
    motu: Option<f32>,
    /// Below -100, the ocean floor that the island's flank falls toward [default: the input's own,
    /// else -100]
    #[arg(long, value_name = "METRES")]
    floor: Option<f32>,
}

impl From<SeaOptions> for Sea {
    fn from(SeaOptions { swell, motu, floor }: SeaOptions) -> Self {
        Self { swell, motu, floor }
    }
}
