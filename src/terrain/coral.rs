//! Where a painting's coral stands: on its reefs, and not in its passes.

use crate::base::field::{Grid, Region, distance::signed_distance, filter::blur, smoothstep};

/// Coral keeps this share of the frame away from the mouth of a pass.
const MOUTH_REACH: f32 = 0.03;

/// Where coral stands, from 0 to 1.
///
/// `lagoon` and `reef` are the distances to those outlines and `thinnest` is the narrowest full
/// band, in frame units. `sigma` is the pixels over which the outlines were smoothed.
pub(super) fn coral_presence(
    regions: &Grid<Region>,
    lagoon: &Grid<f32>,
    reef: &Grid<f32>,
    sigma: f32,
    thinnest: f32,
) -> Grid<f32> {
    // Around the tip of a reef the band closes within a cell, which would leave a wall in a pass.
    let openness = lagoon.zip(reef, |lagoon, reef| {
        ((lagoon - reef) / thinnest).clamp(0.0, 1.0)
    });
    let openness = blur(&openness, 1.2 * sigma);

    // A painted reef counts even where it is too thin for its blur to show it.
    let painted = regions.map(|region| f32::from(region == Region::Reef));
    let on_reef = blur(&painted, 0.6 * sigma).zip(&painted, |soft, crisp| soft.max(0.68 * crisp));
    let present = openness.zip(&on_reef, |open, on_reef| {
        1.0 - (1.0 - open * open) * smoothstep(0.45, 0.0, on_reef)
    });

    let passes = narrow_passes(lagoon, sigma).zip(&mouths(regions, &on_reef), f32::max);
    present.zip(&passes, |present, pass| present * (1.0 - pass))
}

/// From 0 to 1 in passes that the back reef's slopes would silt up. There the lagoon's distance
/// lies well below its own blur, which it does not along an even edge.
fn narrow_passes(lagoon: &Grid<f32>, sigma: f32) -> Grid<f32> {
    let scale = 2.0 * sigma / lagoon.side() as f32;
    lagoon.zip(&blur(lagoon, 1.5 * sigma), |distance, mean| {
        let is_narrow = smoothstep(0.08, 0.4, (mean - distance) / scale);
        let is_inside = smoothstep(0.5, 0.0, distance / scale);
        is_narrow * is_inside
    })
}

/// From 0 to 1 around the places where lagoon meets abyss, however narrow they are.
fn mouths(regions: &Grid<Region>, on_reef: &Grid<f32>) -> Grid<f32> {
    let is_mouth = |x, y| {
        let is_abyss = |&(dx, dy): &(isize, isize)| regions.near(x, y, dx, dy) == Region::Abyss;
        regions[(x, y)] == Region::Lagoon && [(1, 0), (-1, 0), (0, 1), (0, -1)].iter().any(is_abyss)
    };
    let reach = MOUTH_REACH * regions.side() as f32;
    let from_mouth = signed_distance(
        &Grid::from_fn(regions.width, regions.height, is_mouth),
        reach,
    );
    from_mouth.zip(on_reef, |pixels, on_reef| {
        smoothstep(reach, 0.45 * reach, pixels) * smoothstep(0.75, 0.45, on_reef)
    })
}
