//! Keeps an island's highest point at its height, whatever the detail has done there.
//!
//! Scaling all land would do that too, but a window does not know how high the whole has come out.

use super::levels::PLAIN;
use crate::base::field::{Grid, View, fit, smoothstep};
use glam::{DVec2, Vec2};

/// The highest point is sought within this distance of where it was, and the change that it needs
/// fades out over a few times as far.
const RADIUS_M: f32 = 70.0;
const FADED_RADII: f32 = 4.0;
/// It is sought on no finer cells, which hardly raise it any more.
const FINEST_CELL_M: f32 = 1.9;

pub(super) struct Summit {
    /// Metres from the north-west corner, and above the sea.
    point: Vec2,
    peak_m: f32,
    span_m: Vec2,
}

impl Summit {
    /// The highest point of heights that cover a frame, if they have hills.
    pub fn find(heights: &Grid<f32>, span_m: Vec2) -> Option<Self> {
        let peak_m = heights.range()[1];
        let (x, y) = heights.places().find(|&at| heights[at] == peak_m)?;
        let whole = View::from(heights.size());
        (peak_m > PLAIN).then(|| Self {
            point: whole.centre(x, y) * whole.cell_m(span_m),
            peak_m,
            span_m,
        })
    }

    fn radius_m(&self, view: View) -> f32 {
        RADIUS_M.max(2.0 * view.cell_m(self.span_m).max_element())
    }

    /// The cells of a lattice that lie within some metres of it, east and south.
    fn square(&self, lattice: View, metres: f32) -> View {
        let cell = lattice.cell_m(self.span_m);
        let [low, high] = [-metres, metres].map(|offset| ((self.point + offset) / cell).as_dvec2());
        lattice.between(low, high)
    }

    /// The cells among which the highest is sought for a view, unless the view is too far to care.
    pub fn top_for(&self, view: View) -> Option<View> {
        let changed = self.square(view, FADED_RADII * self.radius_m(view));
        let end = |view: View| view.corner + DVec2::from(view.size.map(|cells| cells as f64));
        if changed.corner.cmpge(end(view)).any() || view.corner.cmpge(end(changed)).any() {
            return None;
        }
        let most = (self.span_m.max_element() / FINEST_CELL_M) as usize;
        let lattice = if view.side() > most {
            fit(view.across.as_usizevec2().into(), most.max(1)).into()
        } else {
            view
        };
        Some(self.square(lattice, self.radius_m(view)))
    }

    /// Moves the top of a view's land, which has come out at `highest_m`, back to the peak.
    pub fn restore(&self, heights: &mut Grid<f32>, view: View, highest_m: f32) {
        let cell = view.cell_m(self.span_m);
        let radius_m = self.radius_m(view);
        let growth = (self.peak_m - PLAIN) / (highest_m - PLAIN).max(1e-3) - 1.0;
        heights.par_rows(|y, row| {
            for (x, height) in row.iter_mut().enumerate().filter(|(_, h)| **h > PLAIN) {
                let radii = (view.centre(x, y) * cell).distance(self.point) / radius_m;
                *height += growth * (*height - PLAIN) * smoothstep(FADED_RADII, 1.5, radii);
            }
        });
    }

    /// No other summit may outgrow it.
    pub fn cap(&self, heights: &mut Grid<f32>) {
        heights.par_rows(|_, row| {
            for height in row {
                *height = height.min(self.peak_m);
            }
        });
    }
}
