//! What Unreal, Unity and Godot accept.

mod instructions;
mod square;

pub(super) use instructions::Instructions;

use crate::base::{field::Terrain, notes::Notes};
use crate::formats::{
    samples::{SampleRange, TOP},
    tile::Tiling,
};
use crate::settings::Engine;
use std::borrow::Cow;

/// Unreal's samples in a metre at a Z scale of 1, where a sample is 1/128 of a centimetre.
const UNREAL_SAMPLES_PER_METRE: f64 = 12_800.0;
/// The sample that Unreal puts at height 0.
const UNREAL_SEA_LEVEL: f64 = 32_768.0;

/// How an engine wants tiles to be cut and named.
pub(super) fn tiling(engine: Engine) -> Tiling {
    Tiling {
        shares_edges: engine == Engine::Unity,
        is_sorted_from_south: engine == Engine::Unity,
    }
}

/// A terrain as it lies in an engine, with that engine's spacing of vertices.
pub(crate) fn as_imported(engine: Engine, terrain: &Terrain, notes: &mut Notes) -> Terrain {
    let stretch = engine.stretch(terrain.heights.side());
    fitted(engine, terrain, notes)
        .into_owned()
        .stretched(stretch)
}

/// A terrain in the shape that an engine takes.
pub(super) fn fitted<'a>(
    engine: Engine,
    terrain: &'a Terrain,
    notes: &mut Notes,
) -> Cow<'a, Terrain> {
    // The other two have a scale for each axis.
    let resampled = (engine == Engine::Godot).then(|| square::with_square_cells(terrain));
    let Some(resampled) = resampled.flatten() else {
        return square::padded(Cow::Borrowed(terrain));
    };
    notes.decided(format!(
        "Terrain3D has only square cells, so those of {:.2} x {:.2} m are resampled to {:.2} m",
        terrain.cell[0], terrain.cell[1], resampled.cell[0]
    ));
    square::padded(Cow::Owned(resampled))
}

/// The range of samples that an engine needs for heights within `tightest`.
pub(super) fn sample_range(engine: Engine, tightest: SampleRange) -> SampleRange {
    if engine != Engine::Unreal {
        return tightest;
    }
    // The Z scale is a whole number, so that it can be typed in exactly.
    let above_sea = TOP - UNREAL_SEA_LEVEL;
    let furthest = tightest.low().abs().max(tightest.high().abs());
    let z_scale = (furthest * UNREAL_SAMPLES_PER_METRE / above_sea)
        .ceil()
        .max(1.0);
    let step = z_scale / UNREAL_SAMPLES_PER_METRE;
    SampleRange::new(-UNREAL_SEA_LEVEL * step, above_sea * step)
}
