//! The `[lsystem]` table of a species file.

use super::action::Action;
use crate::base::error::{Keys, Result};
use serde::Deserialize;
use std::collections::BTreeMap;

/// Lengths are metres and angles degrees.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Lsystem {
    pub(super) axiom: String,
    pub(super) rules: Vec<Rule>,
    /// What symbols mean, where that differs from the usual.
    pub(super) symbols: BTreeMap<String, Action>,
    pub(super) iterations: usize,
    /// The length of a component without a number.
    pub(super) step: f32,
    /// The turn of a rotation without a number, and how far either way it may vary.
    pub(super) angle: f32,
    pub(super) angle_variance: f32,
    /// The most that `~` turns.
    pub(super) wander: f32,
    /// The direction that `T` bends toward. Its length is the share of the way.
    pub(super) tropism: [f32; 3],
    /// How much of a `T` follows every branch segment by itself.
    pub(super) bending: f32,
    /// The diameter of a branch, and the share by which it may vary.
    pub(super) thickness: f32,
    pub(super) thickness_variance: f32,
    pub(super) filament_thickness: f32,
    /// A leaf's width, and how far its tip hangs down, as shares of its length.
    pub(super) leaf_width: f32,
    pub(super) leaf_droop: f32,
    /// The share by which the base is thicker.
    pub(super) thickening: f32,
    /// Over this length before a tip, a branch loses the share `taper` and takes the tip colour.
    pub(super) tip_length: f32,
    pub(super) taper: f32,
    /// A branch stops when it comes this close to another; 0 lets them cross.
    pub(super) clearance: f32,
    pub(super) stop_at_ground: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Rule {
    pub from: String,
    pub to: String,
    /// Against the other rules for the same symbol.
    #[serde(default = "default_weight")]
    pub weight: f32,
    /// A comparison of the parameters, without which the rule does not apply.
    pub when: Option<String>,
}

fn default_weight() -> f32 {
    1.0
}

impl Default for Lsystem {
    fn default() -> Self {
        Self {
            axiom: String::new(),
            rules: Vec::new(),
            symbols: BTreeMap::new(),
            iterations: 4,
            step: 0.05,
            angle: 30.0,
            angle_variance: 0.0,
            wander: 30.0,
            tropism: [0.0, 0.2, 0.0],
            bending: 0.0,
            thickness: 0.015,
            thickness_variance: 0.0,
            filament_thickness: 0.001,
            leaf_width: 0.4,
            leaf_droop: 0.1,
            thickening: 0.0,
            tip_length: 0.05,
            taper: 0.0,
            clearance: 0.0,
            stop_at_ground: false,
        }
    }
}

impl Lsystem {
    pub(super) fn validate_numbers(&self) -> Result<()> {
        let keys = Keys::in_table("lsystem");
        keys.within("iterations", self.iterations, 0, 500)?;
        keys.within("step", self.step, 1e-4, 10.0)?;
        keys.within("angle", self.angle, -360.0, 360.0)?;
        keys.within("angle_variance", self.angle_variance, 0.0, 360.0)?;
        keys.within("wander", self.wander, 0.0, 180.0)?;
        keys.within("bending", self.bending, 0.0, 1.0)?;
        keys.within("thickness", self.thickness, 1e-5, 10.0)?;
        keys.within("thickness_variance", self.thickness_variance, 0.0, 0.9)?;
        keys.within("filament_thickness", self.filament_thickness, 1e-5, 1.0)?;
        keys.within("leaf_width", self.leaf_width, 0.001, 4.0)?;
        keys.within("leaf_droop", self.leaf_droop, -1.0, 1.0)?;
        keys.within("thickening", self.thickening, 0.0, 20.0)?;
        keys.within("tip_length", self.tip_length, 1e-4, 100.0)?;
        keys.within("taper", self.taper, 0.0, 0.95)?;
        keys.within("clearance", self.clearance, 0.0, 10.0)?;
        keys.each_within("tropism", &self.tropism, -1.0, 1.0)
    }
}
