//! The numbers that the synthesis shaders and their CPU twins share.
//!
//! Each is written here once, and [`wgsl`] puts it in front of every shader under the same name.
//! Lengths are in frame units unless a comment says metres.

use crate::base::field::lanes;

/// Declares constants for Rust, and a function that declares the same ones in WGSL.
macro_rules! shared {
    ($($(#[$doc:meta])* const $name:ident: f32 = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: f32 = $value;)*

        /// Every constant of this file as WGSL source.
        pub(super) fn wgsl() -> String {
            [$(format!("const {} = {:?};\n", stringify!($name), $name)),*].concat()
        }
    };
}

shared! {
    // Labels, and the parametric distance t, which counts regions from the summit.

    /// A label is its region plus this many times the number of its island.
    const REGIONS: f32 = 5.0;
    /// The t at which the reef begins.
    const REEF_T: f32 = 3.0;
    /// The t at which the abyss begins, which is also that region's number.
    const ABYSS_T: f32 = 4.0;
    /// The greatest t.
    const LAST_T: f32 = 5.0;
    /// From the reef's outline to the greatest t.
    const OUTER_BAND: f32 = 0.15;

    // Tables.

    /// Texels in a row of a table's texture.
    const TABLE_WIDTH: f32 = 1024.0;

    // Arithmetic.

    /// Stands in for zero in a divisor.
    const TINY: f32 = 1e-20;
    /// A distance that takes no part in a minimum or maximum.
    const FAR: f32 = 9.0;
    const DECAY_LIMIT: f32 = lanes::DECAY_LIMIT;
    const SERIES_BELOW: f32 = lanes::SERIES_BELOW;
    /// The factors of the odd powers of x in a polynomial for atan(x) / 2π, for x from 0 to 1.
    const ATAN_1: f32 = 0.159_151_32;
    const ATAN_3: f32 = -0.052_938_67;
    const ATAN_5: f32 = 0.030_803_4;
    const ATAN_7: f32 = -0.018_530_87;
    const ATAN_9: f32 = 0.008_380_04;
    const ATAN_11: f32 = -0.001_865_49;

    // Wind.

    /// How much faster than the wind itself the weights of the mean tangent fall off.
    const TANGENT_FALLOFF: f32 = 4.0;
    /// A mean of unit tangents that is shorter than this shows a bend.
    const STRAIGHT: f32 = 0.997;
    /// By how much more it shortens before it has wholly replaced the closest tangent.
    const BEND_RAMP: f32 = 0.009;

    // The shelf's cross-section.

    /// Metres, of the sea floor.
    const FLOOR: f32 = crate::base::field::FLOOR;
    /// Metres, of the lagoon floor.
    const LAGOON: f32 = -20.0;
    /// Metres, of the reef flat.
    const CREST: f32 = -2.0;
    /// Metres, of the top of the beach.
    const BEACH_HEIGHT: f32 = crate::base::field::BEACH_HEIGHT;
    /// From the shore to the top of the beach.
    const BEACH_RUN: f32 = 0.05;
    /// From the shore to the lagoon floor. No outline changes a height from further away.
    const REACH: f32 = 0.11;
    /// The distance inside the island's outline over which its hills fade in.
    const FOOTHILLS: f32 = 0.012;
    /// How hollow a hill's flanks are. At 0 it would be a paraboloid.
    const CONCAVITY: f32 = 2.5;
    /// The narrowest band that counts fully as reef: just under a cell at 256.
    const THINNEST: f32 = 0.005;
    /// How far into the lagoon the reef's back slope starts.
    const BACK_SLOPE: f32 = 0.02;
    /// How far out to sea its fore slope ends.
    const FORE_SLOPE: f32 = 0.06;
    /// The most that either slope takes of the reef band, as a share of its width.
    const SLOPE_SHARE: f32 = 0.3;
    /// The most that the back slope and the fore slope take of a wide reef band.
    const BACK_LIP: f32 = 0.016;
    const FORE_LIP: f32 = 0.008;
    /// Per metre, of the smooth maximum of land and coral.
    const CORAL_SHARPNESS: f32 = 5.0;

    // The shelf's outlines.

    /// The least radius of a coast, which keeps the middle of an atoll finite.
    const SMALLEST_COAST: f32 = 1e-3;
    /// The share of the coast's raggedness that the reef is spared.
    const REEF_CALM: f32 = 0.7;
    /// The distance from the shore over which that share is reached.
    const CALM_RUN: f32 = 0.12;
    /// The share by which a stamp's radius changes for each frame unit of raggedness.
    const WOBBLE: f32 = 20.0;
    const MOST_WOBBLE: f32 = 0.3;
}
