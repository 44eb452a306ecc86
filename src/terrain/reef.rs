//! Subsides a height field and grows a reef along its original shore (the paper's section 4.2.3).

use super::synth::constants::{BEACH_HEIGHT, CREST, LAGOON};
use crate::base::{
    error::{Result, require, within},
    field::{
        FLOOR, Fade, Grid, Provenance, Region, Terrain,
        distance::{signed_distance, smooth_distance},
        mix,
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
    let old_reef = OldReef::find(terrain, &offshore, width);
    let cells = Grid::par_from_fn(land.width, land.height, |x, y| {
        let before = terrain.heights[(x, y)];
        let grown = subsided_cell(before, offshore[(x, y)] / width, subsidence);
        match &old_reef {
            Some(old_reef) => old_reef.kept((x, y), before, grown),
            None => grown,
        }
    });

    let mut provenance = Provenance::default();
    if old_reef.is_some() && subsidence > 0.0 {
        provenance.notes.decided(
            "it has a reef already, which keeps up with the sea as the land sinks, and so does the \
             bed of its lagoon",
        );
    }
    Ok(Terrain {
        heights: cells.map(|(height, _)| height),
        regions: Some(cells.map(|(_, region)| region)),
        cell: terrain.cell,
        georeference: terrain.georeference.clone(),
        age: terrain.age,
        landmarks: Default::default(),
        swell: terrain.swell,
        substrate: None,
        surroundings: None,
        provenance,
    })
}

/// A reef that the heights have already, further out than the one that is grown.
struct OldReef {
    /// The water that it encloses.
    is_lagoon: Grid<bool>,
}

impl OldReef {
    /// By metres of height: coral that had this much light grows as fast as the sea rises.
    const KEEPING_UP: Fade = Fade {
        none: -16.0,
        full: -6.0,
    };

    /// `offshore` and the `width` of a new reef are in cells.
    fn find(terrain: &Terrain, offshore: &Grid<f32>, width: f32) -> Option<Self> {
        /// A gap of up to twice so many reef widths is a pass, and leaves a lagoon a lagoon.
        const PASS_WIDTHS: f32 = 2.0;

        // A level sea at 0 is no reef.
        let heights = &terrain.heights;
        let is_reef = |at: &(usize, usize)| {
            (REEF_FOOT_M..0.0).contains(&heights[*at]) && offshore[*at] > FORE_SLOPE.none * width
        };
        // A coast that shelves gently has such shallows too, but they fall away from the shore.
        let stands_out = |&(x, y): &(usize, usize)| {
            let inward = -width * offshore.gradient(x, y).normalize_or_zero();
            let inshore_m = heights.sample(x as f32 + inward.x, y as f32 + inward.y);
            inshore_m < heights[(x, y)] + 0.5
        };
        let cells = heights.places().filter(is_reef).filter(stands_out).count();
        if (cells as f32) < 4.0 * width * width {
            return None;
        }

        let reach = PASS_WIDTHS * width;
        let from_shallows =
            signed_distance(&heights.map(|height| height > REEF_FOOT_M), 2.0 * reach);
        let is_open = from_shallows.map(|cells| cells > reach).connected_to_edge();
        let from_open_sea = signed_distance(&is_open, 2.0 * reach);
        Some(Self {
            is_lagoon: from_open_sea.map(|cells| cells > 1.25 * reach),
        })
    }

    /// The height and the region of a cell that was `before` metres high, and would else be these.
    fn kept(
        &self,
        at: (usize, usize),
        before: f32,
        (height, region): (f32, Region),
    ) -> (f32, Region) {
        if before > 0.0 {
            return (height, region);
        }
        // Sand from the reef fills the lagoon about as fast as it sinks.
        let is_lagoon = self.is_lagoon[at];
        let bed = if is_lagoon {
            height.max(before.min(LAGOON))
        } else {
            height
        };
        let height = bed.max(mix(bed, before, Self::KEEPING_UP.at(before)));
        let region = match region {
            Region::Reef => region,
            _ if height > REEF_FOOT_M => Region::Reef,
            _ if is_lagoon => Region::Lagoon,
            _ => region,
        };
        (height, region)
    }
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
