//! The largest grid that is read.

use crate::base::error::{Result, require};

/// The most cells along a side of an image or survey.
pub(crate) const MAX_SIDE: usize = 16_384;

/// Checks a size that a header claims, before anything is allocated for it.
pub(crate) fn check_size([width, height]: [usize; 2]) -> Result<()> {
    require!(width > 0 && height > 0, "it has no pixels");
    require!(
        width.max(height) <= MAX_SIDE,
        "it is {width} x {height}, but the limit is {MAX_SIDE} on a side; scale it down"
    );
    Ok(())
}
