//! The heights, in metres, at which one kind of ground gives way to another.

/// Beaches and the coastal plain lie below this, and stay smooth.
pub(super) const PLAIN: f32 = 7.0;
/// Land is at least this high and water this deep, so that no cell is at sea level.
pub(super) const CLEAR_OF_SEA: f32 = 1e-3;
