//! Makes a terrain the square that engines want.

use crate::base::field::{Grid, Region, Substrate, Terrain, mix, smoothstep};
use std::borrow::Cow;

/// Cells whose sides differ by less than this share count as square.
const SQUARE_ENOUGH: f32 = 0.002;

/// The same ground on square cells, with as many along its longer side, if its own are not square.
pub(super) fn with_square_cells(terrain: &Terrain) -> Option<Terrain> {
    let [across, down] = terrain.cell;
    if (across / down - 1.0).abs() < SQUARE_ENOUGH {
        return None;
    }
    let cell = terrain.span().max_element() / terrain.heights.side() as f32;
    let size = terrain
        .span()
        .to_array()
        .map(|metres| (metres / cell).round().max(1.0) as usize);
    Some(Terrain {
        cell: [cell; 2],
        ..terrain.resized(size)
    })
}

/// A terrain that is not square gets open sea on two sides.
pub(super) fn padded(terrain: Cow<'_, Terrain>) -> Cow<'_, Terrain> {
    /// The share of the side over which the old edge falls to the sea floor.
    const SLOPE_WIDTH: f32 = 0.06;

    let [width, height] = terrain.heights.size();
    if width == height {
        return terrain;
    }
    let side = terrain.heights.side();
    let left = (side - width) / 2;
    let top = (side - height) / 2;

    let [floor, _] = terrain.heights.range();
    let heights = Grid::par_from_fn(side, side, |x, y| {
        let column = x.clamp(left, left + width - 1);
        let row = y.clamp(top, top + height - 1);
        let beyond = (x.abs_diff(column) + y.abs_diff(row)) as f32;
        let fallen = smoothstep(0.0, SLOPE_WIDTH * side as f32, beyond);
        mix(terrain.heights[(column - left, row - top)], floor, fallen)
    });
    let regions = terrain.regions.as_ref();
    let regions = regions.map(|regions| regions.squared(Region::Abyss));
    let substrate = terrain.substrate.as_ref();
    let corner = [-(left as f64), -(top as f64)];
    let georeference = terrain
        .georeference
        .as_ref()
        .map(|place| place.part([width, height], corner, [side; 2]));
    Cow::Owned(Terrain {
        heights,
        regions,
        georeference,
        cell: terrain.cell,
        age: terrain.age,
        swell: terrain.swell,
        substrate: substrate.map(|substrate| substrate.squared(Substrate::SAND)),
        landmarks: terrain.landmarks.clone(),
        surroundings: terrain.surroundings.clone(),
        provenance: terrain.provenance.clone(),
    })
}
