//! Subsides a height field and grows a reef along its original shore (the paper's section 4.2.3).

use super::{
    detail::guide::GUIDE_SIDE,
    synth::constants::{BEACH_HEIGHT, CREST, LAGOON},
};
use crate::base::{
    error::{Result, require, within},
    field::{
        FLOOR, Fade, Grid, Region, Terrain, distance::smooth_distance, filter::blur, fit, mix,
        smoothstep,
    },
    message::Mention,
};
use std::f32::consts::PI;

/// These two slopes are measured in reef widths out from the old shore. The flat between them
/// straddles that shore, so that it stays a closed ring where the sea floor drops away at once.
const BACK_SLOPE: Fade = Fade {
    none: -1.1,
    full: -0.5,
};
const FORE_SLOPE: Fade = Fade {
    none: 1.0,
    full: 2.5,
};
/// Coral needs light, so no reef rises from an old sea bed that lay this many metres down.
const TOO_DEEP_FOR_CORAL: Fade = Fade {
    none: -40.0,
    full: FLOOR,
};
/// Coral above this height counts as reef, and below it as lagoon or open sea.
const REEF_FOOT_M: f32 = -8.0;

/// A terrain sunk by `subsidence`, with a reef that has kept up along its original shore.
pub(crate) fn grow(terrain: &Terrain, subsidence: f32) -> Result<Terrain> {
    within("subsidence", subsidence, 0.0, 1.0)?;
    let [low, high] = terrain.heights.range();
    require!(
        high > 0.0,
        message!(
            "it holds only depths, from {low} m to {high} m, so it has no shore to grow a reef on; \
             lower the sea with {}",
            Mention::Taking("sea_level", "METRES")
        )
    );
    require!(
        low <= 0.0,
        message!(
            "it holds only land, from {low} m to {high} m, so it has no shore to grow a reef on; \
             flood it with {}, or give {} if those are depths",
            Mention::Taking("sea_level", "METRES"),
            Mention::SetTo("z_scale", "-1".into())
        )
    );

    let land = terrain.heights.map(|height| height > 0.0);
    let width = reef_width(&land, terrain.cell[0]);
    let offshore = smooth_distance(&land, 4.0 * width, (width / 4.0).max(1.4));
    let cells = Grid::par_from_fn(land.width, land.height, |x, y| {
        subsided_cell(
            terrain.heights[(x, y)],
            offshore[(x, y)] / width,
            subsidence,
        )
    });
    Ok(Terrain {
        heights: cells.map(|(height, _)| height),
        regions: Some(cells.map(|(_, region)| region)),
        cell: terrain.cell,
        georeference: terrain.georeference.clone(),
        age: terrain.age,
        swell: terrain.swell,
        substrate: None,
        provenance: Default::default(),
    })
}

/// The cells of sea that an island needs around itself for a whole reef.
pub(crate) fn room_for_reef(terrain: &Terrain) -> usize {
    let land = terrain.heights.map(|height| height > 0.0);
    ((FORE_SLOPE.full + 1.0) * reef_width(&land, terrain.cell[0])).ceil() as usize
}

/// The reef's width in cells. It is about 100 m where that suits the island's size, and never so
/// thin that the ring would break.
fn reef_width(land: &Grid<bool>, cell_m: f32) -> f32 {
    let area = land.cells.iter().filter(|&&is_dry| is_dry).count();
    let radius = (area as f32 / PI).sqrt();
    let share_of_radius = (100.0 / cell_m / radius).clamp(0.012, 0.12);
    (radius * share_of_radius).max(3.0)
}

/// The height and region of a cell that was `before` metres high, and `offshore` reef widths out.
fn subsided_cell(before: f32, offshore: f32, subsidence: f32) -> (f32, Region) {
    if before < FLOOR {
        return (before, Region::Abyss);
    }
    let land = if subsidence > 0.0 {
        mix(before, FLOOR, subsidence)
    } else {
        before
    };
    let flat = mix(LAGOON, CREST, BACK_SLOPE.at(offshore));
    let fall = FORE_SLOPE.at(offshore).max(TOO_DEEP_FOR_CORAL.at(before));
    let coral = mix(flat, FLOOR, fall);

    let region = if land > BEACH_HEIGHT {
        Region::Island
    } else if land > 0.0 {
        Region::Beach
    } else if coral > REEF_FOOT_M {
        Region::Reef
    } else if offshore < 0.0 {
        Region::Lagoon
    } else {
        Region::Abyss
    };
    (land.max(coral), region)
}

/// How much erosion land still needs: 1 for a smooth cone, 0 for a survey that has its valleys.
pub(crate) fn erosion_needed(survey: &Terrain) -> f32 {
    /// Lower ground is coastal plain, which is smooth on any island.
    const FOOT_OF_HILLS_M: f32 = 18.0;

    let heights = &survey
        .resized(fit(survey.heights.size(), GUIDE_SIDE))
        .heights;
    let mean = blur(heights, 2.0);
    let mut roughness = 0.0;
    let mut slope = 1e-6;
    for (x, y) in heights.places().filter(|&at| heights[at] > FOOT_OF_HILLS_M) {
        roughness += (heights[(x, y)] - mean[(x, y)]).abs();
        slope += mean.gradient(x, y).length();
    }
    // The relief within a few cells is compared with the rise from one cell to the next.
    smoothstep(0.55, 0.25, roughness / slope)
}
