//! What a user says about a height file that the file does not say itself.

use crate::base::{
    error::{Result, require, within},
    wording::name_of,
};

/// The most metres from sea level of a number that the user gives.
pub(crate) const FURTHEST: f64 = 1e5;

/// What a height file may not say about itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Scale {
    /// Metres of the darkest and the brightest level of grey.
    pub range: Option<[f64; 2]>,
    /// Metres along the longer side.
    pub extent: Option<f32>,
    /// Metres upward of the file's unit, in place of the one that it declares.
    pub z_scale: Option<f64>,
    /// The metres at which the file has the sea.
    pub sea_level: Option<f32>,
}

impl Scale {
    /// The options that give what this says about heights.
    pub fn options(&self) -> impl Iterator<Item = &'static str> {
        let options = [
            self.range.map(|_| "--range"),
            self.z_scale.map(|_| "--z-scale"),
            self.sea_level.map(|_| "--sea-level"),
        ];
        options.into_iter().flatten()
    }

    pub fn check(&self) -> Result<()> {
        let z_scale = self.z_scale.unwrap_or(1.0);
        within("--z-scale", z_scale, -FURTHEST, FURTHEST)?;
        require!(z_scale != 0.0, "`{}` must not be 0", name_of("--z-scale"));
        within(
            "--sea-level",
            self.sea_level.unwrap_or(0.0).into(),
            -FURTHEST,
            FURTHEST,
        )
    }
}

/// Checks the metres of black and of white.
pub(crate) fn check_range([low, high]: [f64; 2]) -> Result<()> {
    within("range MIN", low, -FURTHEST, FURTHEST)?;
    require!(
        high > low && high <= FURTHEST,
        "the range's MAX is {high}, but must be above its MIN and at most {FURTHEST}"
    );
    Ok(())
}
