//! The river draft: a landmass's relief from its coast and its rivers, with no learning.
//!
//! Training and inference both use it, so the network can tell real rivers from made-up ones by
//! nothing but their layout. The weights of a relief model mean something only with these numbers.

use super::landmass::Landmass;
use crate::base::field::{Grid, ascent::Ascent, filter::blur, mix};

/// The drained area, in cells, at which a stream starts to be gentler than a hillside.
const STREAM_HEAD: f32 = 4.0;
/// The power of the drained area by which its slope falls (Flint's law).
const CONCAVITY: f32 = 0.45;
/// Water finds a bed this many times as easy to follow as a hillside.
const BED_EASE: f32 = 12.0;

pub(crate) struct RiverDraft {
    /// Hillsides that rise from the coast and from the rivers' beds, to a peak of 1.
    pub heights: Grid<f32>,
    /// The logarithm of the area that each river drains, and 0 beside the rivers.
    pub streams: Grid<f32>,
}

impl RiverDraft {
    /// `beds` is how much of each cell is river, from 0 to 1.
    pub fn new(landmass: &Landmass, beds: &Grid<f32>) -> Self {
        // The blur makes the middle of a wide stroke its easiest way.
        let effort = blur(beds, 0.6).zip(beds, |soft, bed| 1.0 / (1.0 + BED_EASE * soft * bed));
        let area = Ascent::new(&landmass.coast, &effort).drained_area();

        let mut slope = beds.map(|_| 1.0);
        let mut streams = beds.map(|_| 0.0);
        for at in beds.places().filter(|&at| beds[at] > 0.0) {
            let stream_slope = (STREAM_HEAD / area[at].max(STREAM_HEAD)).powf(CONCAVITY);
            slope[at] = mix(slope[at], stream_slope, beds[at]);
            streams[at] = beds[at] * area[at].max(1.0).ln();
        }
        Self {
            heights: Ascent::new(&landmass.coast, &slope).heights.normalised(),
            streams,
        }
    }
}
