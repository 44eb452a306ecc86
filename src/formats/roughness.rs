//! Tells a right reading of a file's numbers from a wrong one. Terrain is smooth and continuous, and a
//! wrong byte order, width, sign or channel is not.

/// About so many cells are looked at, however many there are.
const LOOKED_AT: usize = 20_000;
/// One reading wins over another that is this many times as rough.
pub(super) const CLEARLY: f64 = 1.5;

/// The usual step from a cell to the one that lies `stride` further on, over the spread of all
/// `count` cells. It is about 1.4 for noise, and near 0 for terrain.
///
/// Steps count by their squares, so the few cliffs that a wrong sign makes are not lost among them.
pub(super) fn roughness(count: usize, stride: usize, cell: impl Fn(usize) -> f32) -> f64 {
    of_pairs(count, stride, |at| [cell(at), cell(at + stride)])
}

/// `pair` gives a cell and its neighbour. It is left out unless both are finite.
fn of_pairs(count: usize, stride: usize, pair: impl Fn(usize) -> [f32; 2]) -> f64 {
    let starts = count.saturating_sub(stride);
    let [mut looked_at, mut sum, mut squares, mut steps] = [0f64; 4];
    for nth in 0..starts.min(LOOKED_AT) {
        // A large prime spreads them over all rows and columns.
        let at = if starts > LOOKED_AT {
            nth * 1_000_003 % starts
        } else {
            nth
        };
        let [here, next] = pair(at).map(f64::from);
        if here.is_finite() && next.is_finite() {
            looked_at += 1.0;
            sum += here;
            squares += here * here;
            steps += (next - here).powi(2);
        }
    }
    let variance = squares / looked_at - (sum / looked_at).powi(2);
    // A reading that is level all over, or has no numbers, shows no terrain.
    if variance > 1e-12 * squares / looked_at {
        (steps / looked_at / variance).sqrt()
    } else {
        f64::INFINITY
    }
}

/// The greater of that along the rows of a grid and down its columns.
pub(super) fn of_grid(count: usize, width: usize, cell: impl Fn(usize) -> f32) -> f64 {
    // The end of a row does not lie beside the start of the next.
    let in_row = |at: usize| match (at + 1) % width {
        0 => [f32::NAN; 2],
        _ => [cell(at), cell(at + 1)],
    };
    of_pairs(count, 1, in_row).max(roughness(count, width, &cell))
}
