//! Carries a change to coarse land over to the cells of any view.

use crate::base::field::{
    Grid, View,
    resample::{Kernel, Rows},
    smoothstep,
};

pub(super) struct Change {
    /// Metres over the frame: the land as it was, and what is added to it.
    before: Grid<f32>,
    added: Grid<f32>,
}

impl Change {
    pub fn new(before: &Grid<f32>, after: &Grid<f32>) -> Self {
        Self {
            before: before.map(|height| height.max(0.0)),
            added: after.zip(before, |after, before| after - before),
        }
    }

    /// A view has a finer coast than the coarse cells. Where its land is lower than theirs, it gets
    /// less of the change, so that coast stays where it is.
    pub fn apply(&self, heights: &mut Grid<f32>, view: View) {
        /// Lowered land keeps at least this share of its height.
        const LEAST_SHARE: f32 = 0.01;

        let before = Rows::new(&self.before, view, Kernel::Smooth);
        let added = Rows::new(&self.added, view, Kernel::Sharp);
        heights.par_rows(|y, row| {
            let added = added.row(y);
            if added.iter().all(|&metres| metres == 0.0) {
                return;
            }
            for ((height, added_m), before_m) in row.iter_mut().zip(added).zip(before.row(y)) {
                if *height > 0.0 {
                    let share = smoothstep(0.0, 0.7, *height / before_m.max(0.5));
                    *height = (*height + share * added_m).max(LEAST_SHARE * *height);
                }
            }
        });
    }
}
