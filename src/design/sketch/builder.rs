//! Builds a sketch in code.

use super::{Coral, Drawing, Outlines, Sketch, WindStroke};
use crate::base::error::{Error, Result};

impl Sketch {
    /// A sketch of four outlines, with every other setting at its default.
    ///
    /// Each lists a region's outer radius at equal angles, counter-clockwise from east. One radius
    /// makes a circle. The frame runs from -1 to 1, with x east and y north.
    ///
    /// ```
    /// use islandgen::Sketch;
    ///
    /// let sketch = Sketch::from_outlines(&[0.35, 0.2, 0.3], &[0.38], &[0.6], &[0.75])?
    ///     .with_profile(&[[0.0, 700.0], [1.0, 6.0], [2.0, 0.0], [4.0, -100.0]])?
    ///     .with_wind(&[[0.8, -0.8], [-0.2, 0.1]], 0.1, 0.25)?
    ///     .with_subsidence(0.3)?;
    /// assert_eq!(Sketch::from_toml(&sketch.to_toml()?)?, sketch);
    /// # Ok::<(), islandgen::Error>(())
    /// ```
    pub fn from_outlines(
        island: &[f32],
        beach: &[f32],
        lagoon: &[f32],
        reef: &[f32],
    ) -> Result<Self> {
        let outlines = Outlines {
            island: island.into(),
            beach: beach.into(),
            lagoon: lagoon.into(),
            reef: reef.into(),
        };
        Self::new(Drawing::new(outlines)).map_err(Error::in_setting("outlines"))
    }

    /// This sketch with heights that pass through these points of `[t, metres]`. t is 0 at the
    /// summit, and rises by 1 to each outline.
    pub fn with_profile(mut self, points: &[[f32; 2]]) -> Result<Self> {
        self.0.profile = points.into();
        Self::new(self.0).map_err(Error::in_setting("profile"))
    }

    /// This sketch with points of `[t, share]` that say how much of the wind the ground resists.
    pub fn with_resistance(mut self, points: &[[f32; 2]]) -> Result<Self> {
        self.0.resistance = points.into();
        Self::new(self.0).map_err(Error::in_setting("resistance"))
    }

    /// This sketch with one more stroke of wind, which blows through `points`. It moves the ground
    /// under it by `strength`, and fades over `width`. All are in the units of the frame.
    pub fn with_wind(mut self, points: &[[f32; 2]], strength: f32, width: f32) -> Result<Self> {
        self.0.wind.push(WindStroke {
            points: points.into(),
            strength,
            width,
        });
        Self::new(self.0).map_err(Error::in_setting("wind"))
    }

    /// This sketch with another cross-section for its reef. Start from [`Coral::default`].
    pub fn with_coral(mut self, coral: Coral) -> Result<Self> {
        self.0.coral = coral;
        Self::new(self.0).map_err(Error::in_setting("coral"))
    }
}
