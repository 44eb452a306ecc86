//! The shape of a membrane pinned along an outline and inflated from below.

use super::{
    Grid,
    lanes::dot,
    resample::{Kernel, pool, resample},
};
use fearless_simd::{Level, dispatch};

/// The right-hand side of the equation.
const PRESSURE: f32 = 4.0;
/// Steps of conjugate gradients on each grid, from the finest to the coarsest.
const ITERATIONS: [usize; 4] = [12, 24, 48, 64];
/// The cells of the finest grid along one cell of the coarsest.
const COARSEST_CELL: usize = 1 << (ITERATIONS.len() - 1);
/// Cells of the outside that are solved along with the shape.
const MARGIN: usize = 2;

/// Solves -∇²φ = 4 where `distance` (in cells) is negative, with φ = 0 on the outline. A disc of
/// radius R gives R² - r², in cells squared. Unlike a distance, φ has no creases. Where the edge of
/// the grid cuts the shape, φ slopes as if to reach zero `reach` cells further on.
pub(crate) fn inflate(distance: &Grid<f32>, reach: f32) -> Grid<f32> {
    let mut out = Grid::filled(distance.width, distance.height, 0.0);
    let Some([low, high]) = bounds_of_inside(distance) else {
        return out;
    };

    // A window of whole coarse cells can be halved without moving against the outline.
    let corner = low.map(|at| at.saturating_sub(MARGIN) / COARSEST_CELL * COARSEST_CELL);
    let size =
        [0, 1].map(|axis| (high[axis] + 1 + MARGIN - corner[axis]).next_multiple_of(COARSEST_CELL));
    let solved = cascade(&distance.window(corner, size), reach, 0);

    let on_grid = [0, 1].map(|axis| size[axis].min(out.size()[axis] - corner[axis]));
    out.paste(corner, &solved.window([0; 2], on_grid));
    out
}

/// The first and the last column and row that have a negative cell.
fn bounds_of_inside(distance: &Grid<f32>) -> Option<[[usize; 2]; 2]> {
    let mut low = [usize::MAX; 2];
    let mut high = [0; 2];
    for y in 0..distance.height {
        let row = distance.row(y);
        if let Some(first) = row.iter().position(|&cell| cell < 0.0) {
            let last = row.iter().rposition(|&cell| cell < 0.0).unwrap_or(first);
            low = [low[0].min(first), low[1].min(y)];
            high = [high[0].max(last), y];
        }
    }
    (low[0] != usize::MAX).then_some([low, high])
}

/// Starts from the solution on a grid half as fine, which leaves only local errors to remove.
fn cascade(distance: &Grid<f32>, reach: f32, level: usize) -> Grid<f32> {
    let guess = if level + 1 < ITERATIONS.len() {
        let coarse_distance = pool(distance, 2).map(|cell| cell / 2.0);
        let coarse = cascade(&coarse_distance, reach / 2.0, level + 1);
        // The solution is in cells squared, and there are twice as many cells here.
        resample(&coarse, distance.size(), Kernel::Linear).map(|cell| 4.0 * cell)
    } else {
        distance.map(|_| 0.0)
    };
    System::new(distance, reach).solve(&guess, ITERATIONS[level])
}

/// The five-point equations on a grid with a border of zeros.
struct System {
    stride: usize,
    /// Zero for cells that are not unknowns.
    diagonal: Vec<f32>,
}

impl System {
    fn new(distance: &Grid<f32>, reach: f32) -> Self {
        /// Keeps the equations well conditioned where the outline all but touches a centre.
        const STRONGEST_PULL: f32 = 50.0;

        let stride = distance.width + 2;
        let mut diagonal = vec![0.0; stride * (distance.height + 2)];
        for y in 0..distance.height {
            for (x, &here) in distance.row(y).iter().enumerate() {
                if here >= 0.0 {
                    continue;
                }
                let pull = |(x, y): (usize, usize)| {
                    if x >= distance.width || y >= distance.height {
                        return 1.0 / reach;
                    }
                    let there = distance[(x, y)];
                    if there < 0.0 {
                        return 1.0;
                    }
                    // The outline crosses between the two centres. This is the ghost-fluid rule
                    // of Gibou et al. (2002).
                    (1.0 - there / here).min(STRONGEST_PULL)
                };
                let sides = [
                    (x.wrapping_sub(1), y),
                    (x + 1, y),
                    (x, y.wrapping_sub(1)),
                    (x, y + 1),
                ];
                diagonal[(y + 1) * stride + x + 1] = sides.into_iter().map(pull).sum();
            }
        }
        Self { stride, diagonal }
    }

    /// Multiplies a vector by the system's matrix.
    #[inline(always)]
    fn apply(&self, vector: &[f32], out: &mut [f32]) {
        let stride = self.stride;
        let count = vector.len() - 2 * stride;
        let from = |start: usize| &vector[start..][..count];
        let north = from(0);
        let west = from(stride - 1);
        let here = from(stride);
        let east = from(stride + 1);
        let south = from(2 * stride);
        let diagonal = &self.diagonal[stride..][..count];
        let out = &mut out[stride..][..count];

        for at in 0..count {
            let value = diagonal[at] * here[at] - (north[at] + south[at] + west[at] + east[at]);
            out[at] = if diagonal[at] > 0.0 { value } else { 0.0 };
        }
    }

    fn solve(&self, guess: &Grid<f32>, iterations: usize) -> Grid<f32> {
        let invert = |&diagonal: &f32| if diagonal > 0.0 { 1.0 / diagonal } else { 0.0 };
        let inverse: Vec<f32> = self.diagonal.iter().map(invert).collect();

        let mut solution = Grid::filled(self.stride, guess.height + 2, 0.0);
        solution.paste([1, 1], guess);
        for (cell, &inverse) in solution.cells.iter_mut().zip(&inverse) {
            *cell = if inverse > 0.0 { *cell } else { 0.0 };
        }

        dispatch!(Level::new(), _ => {
            self.conjugate_gradients(&mut solution.cells, &inverse, iterations);
            self.remove_ripples(&mut solution.cells, &inverse);
        });
        solution.window([1, 1], guess.size())
    }

    /// Improves a solution by conjugate gradients, with the diagonal's inverse as preconditioner.
    #[inline(always)]
    fn conjugate_gradients(&self, solution: &mut [f32], inverse: &[f32], iterations: usize) {
        const CONVERGED: f32 = 1e-9;

        let mut product = vec![0.0; solution.len()];
        self.apply(solution, &mut product);
        let mut residual: Vec<f32> = product.iter().map(|product| PRESSURE - product).collect();

        let mut preconditioned = vec![0.0; solution.len()];
        let mut direction = vec![0.0; solution.len()];
        let mut previous_norm = f32::INFINITY;
        for _ in 0..iterations {
            for ((out, residual), inverse) in preconditioned.iter_mut().zip(&residual).zip(inverse)
            {
                *out = residual * inverse;
            }
            let norm = dot::<16>(&preconditioned, &residual);
            if norm < CONVERGED {
                break;
            }

            let kept = norm / previous_norm;
            for (direction, preconditioned) in direction.iter_mut().zip(&preconditioned) {
                *direction = preconditioned + kept * *direction;
            }
            self.apply(&direction, &mut product);

            let step = norm / dot::<16>(&direction, &product);
            for (cell, direction) in solution.iter_mut().zip(&direction) {
                *cell += step * direction;
            }
            for (residual, product) in residual.iter_mut().zip(&product) {
                *residual -= step * product;
            }
            previous_norm = norm;
        }
    }

    /// Damped Jacobi sweeps, which smooth away what unfinished conjugate gradients leave.
    #[inline(always)]
    fn remove_ripples(&self, solution: &mut [f32], inverse: &[f32]) {
        const SWEEPS: usize = 3;
        const DAMPING: f32 = 0.8;

        let mut product = vec![0.0; solution.len()];
        for _ in 0..SWEEPS {
            self.apply(solution, &mut product);
            for ((cell, product), inverse) in solution.iter_mut().zip(&product).zip(inverse) {
                *cell += DAMPING * (PRESSURE - product) * inverse;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disc_inflates_to_a_paraboloid() {
        let radius = |x: usize, y: usize| (x as f32 - 70.3).hypot(y as f32 - 60.0);
        let solved = inflate(&Grid::from_fn(131, 125, |x, y| radius(x, y) - 50.0), 1e4);
        let exact = Grid::from_fn(131, 125, |x, y| (2500.0 - radius(x, y).powi(2)).max(0.0));
        let worst = solved.zip(&exact, |a, b| (a - b).abs()).range()[1];
        assert!(worst < 25.0, "off by {worst} of 2500");
    }

    #[test]
    fn land_without_a_coast_is_a_gentle_dome() {
        let [low, high] = inflate(&Grid::filled(40, 24, -9.0), 30.0).range();
        assert!(low > 0.0, "{low}");
        assert!(high < 2.0 * low, "{low} to {high}");
    }
}
