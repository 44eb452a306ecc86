//! The metres that 16-bit samples stand for.

use crate::base::field::Grid;

/// The greatest sample.
pub(crate) const TOP: f64 = u16::MAX as f64;

/// The metres of samples 0 and 65535.
#[derive(Clone, Copy)]
pub(crate) struct SampleRange {
    low: f64,
    high: f64,
    samples_per_metre: f64,
}

impl SampleRange {
    pub fn new(low: f64, high: f64) -> Self {
        Self {
            low,
            high,
            samples_per_metre: TOP / (high - low),
        }
    }

    /// The tightest range for some heights. Level ground gets a range of one metre.
    pub fn around(heights: &Grid<f32>) -> Self {
        let [low, high] = heights.range().map(f64::from);
        Self::new(low, if high > low { high } else { low + 1.0 })
    }

    pub fn low(self) -> f64 {
        self.low
    }

    pub fn high(self) -> f64 {
        self.high
    }

    /// The nearest sample to a height.
    pub fn sample(self, metres: f32) -> u16 {
        ((f64::from(metres) - self.low) * self.samples_per_metre + 0.5) as u16
    }
}
