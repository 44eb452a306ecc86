//! How the land that a model was shown differs from what the rule expects.
//!
//! The network is told how deeply cut and how bulky each training island is, so it cannot know
//! which of those are usual. A model therefore learns that too, as a straight line through a few
//! clues. Without it, a model of table mountains would be asked for the rule's pointed ones.

use super::landmass::Landmass;
use glam::{Mat3, Vec3};

/// Artists want the bold end. A quarter of real islands stand more than 1.5 times as high as
/// the trend, and a tenth more than 2.2 times.
pub(super) const BOLDNESS: f32 = 1.8;

/// The peaks of 76 surveyed islands follow this trend, at a `boldness` of 1.
pub(crate) fn peak_by_area_m(square_km: f32, boldness: f32) -> f32 {
    boldness * 169.0 * square_km.powf(0.29)
}

/// What can be told of a landmass without its heights. Each is about 0 for a usual island, and
/// about 1 for an unusual one. Stored models mean something only with these scalings.
#[derive(Clone, Copy, Default)]
pub(crate) struct Clues(pub Vec3);

impl Clues {
    /// `narrowness` and `bulk` are the rule's: see [`super::style::Style`].
    pub(super) fn new(landmass: &Landmass, narrowness: f32, bulk: f32) -> Self {
        let size = (landmass.square_km() / 20.0).ln().clamp(-4.0, 4.0);
        Self(Vec3::new(size / 2.0, 4.0 * narrowness, 4.0 * (bulk + 1.3)))
    }
}

/// Logarithms of a landmass's measures over the rule's, for the default age.
#[derive(Clone, Copy, Default)]
pub(crate) struct Departure {
    pub dissection: f32,
    pub bulk: f32,
    pub peak: f32,
}

impl Departure {
    /// In the order of a habit's rows.
    pub fn to_array(self) -> [f32; 3] {
        [self.dissection, self.bulk, self.peak]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Habit {
    pub usual: Vec3,
    pub per_clue: Mat3,
}

impl Habit {
    pub(super) fn departure(&self, clues: Clues) -> Departure {
        /// No land that is worth a model departs further, but a damaged file may say so.
        const FURTHEST: f32 = 4.0;

        let line = (self.usual + self.per_clue * clues.0).to_array();
        let [dissection, bulk, peak] = line.map(|value| value.clamp(-FURTHEST, FURTHEST));
        Departure {
            dissection,
            bulk,
            peak,
        }
    }
}
