//! Subsidence is what the bands of an island agree on.
//!
//! Many programs have a dark green among their stock colours. A beach that is darker than its
//! island has not sunk on its own, so it counts as being as bright as that island.

use super::{ink, palette::Palette};
use crate::base::field::{Grid, Region, parts::Parts};

/// Two bands agree while their values differ by less than this share.
const AGREEMENT: f32 = 0.03;
/// Where bands disagree, the colours are stock colours, and one as bright as this is not darkened.
const STOCK_VALUE: f32 = 0.85 * FULL;
const FULL: f32 = 255.0;

/// The mean value of each band's paint in one tile, where it has any.
#[derive(Clone, Copy, Default)]
pub(super) struct Bands {
    pub island: Option<f32>,
    pub beach: Option<f32>,
    /// Of the brighter of lagoon and reef.
    pub water: Option<f32>,
}

/// What the values of a landmass's two bands are multiplied by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Gain {
    island: f32,
    beach: f32,
}

impl Gain {
    const NONE: Self = Self {
        island: 1.0,
        beach: 1.0,
    };

    pub fn for_region(self, region: Region) -> f32 {
        match region {
            Region::Island => self.island,
            Region::Beach => self.beach,
            _ => 1.0,
        }
    }

    /// For an island and a beach that have these values where they meet.
    fn between([island, beach]: [f32; 2]) -> Self {
        match brighter([island, beach]) {
            Some(value) => Self {
                island: value / island,
                beach: value / beach,
            },
            None => Self::NONE,
        }
    }
}

/// The value that two bands stand for, if they disagree.
fn brighter([a, b]: [f32; 2]) -> Option<f32> {
    let value = a.max(b);
    let disagree = a.min(b) < (1.0 - AGREEMENT) * value - 1.0;
    disagree.then_some(if value >= STOCK_VALUE { FULL } else { value })
}

/// The values of two bands at each place where they meet.
#[derive(Clone, Default)]
struct Meetings(Vec<[f32; 2]>);

impl Meetings {
    /// Adds a meeting, if both bands are there.
    fn add(&mut self, a: Option<f32>, b: Option<f32>) {
        self.0.extend(a.zip(b).map(<[f32; 2]>::from));
    }

    /// The meeting with the median ratio.
    fn typical(&mut self) -> Option<[f32; 2]> {
        self.0
            .sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
        self.0.get(self.0.len() / 2).copied()
    }
}

#[derive(Clone, Default)]
struct Landmass {
    island_and_beach: Meetings,
    island_and_water: Meetings,
    beach_and_water: Meetings,
}

/// The gain in each tile, unless all bands agree.
pub(super) fn gains(tiles: &Grid<Bands>, palette: &Palette) -> Option<Grid<Gain>> {
    let parts = Parts::find(&tiles.map(|tile| tile.island.or(tile.beach).is_some()));
    let mut landmasses = vec![Landmass::default(); parts.list.len() + 1];
    for (x, y) in tiles.places().filter(|&at| parts.ids[at] != 0) {
        let landmass = &mut landmasses[parts.ids[(x, y)] as usize];
        let here = tiles[(x, y)];
        for near in tiles.around(x, y) {
            landmass.island_and_beach.add(here.island, near.beach);
            landmass.island_and_water.add(here.island, near.water);
            landmass.beach_and_water.add(here.beach, near.water);
        }
    }

    // A beach with no island of its own has the green of the other beaches.
    let everywhere = landmasses
        .iter()
        .flat_map(|landmass| landmass.island_and_beach.0.clone());
    let swatch = |region: Region| Some(f32::from(ink::value(palette.colour(region)?)));
    let swatches = || Some([swatch(Region::Island)?, swatch(Region::Beach)?]);
    let usual = Meetings(everywhere.collect()).typical().or_else(swatches);
    let usual = usual.map(Gain::between);

    let gain_of = |landmass: &mut Landmass| {
        if let Some(meeting) = landmass.island_and_beach.typical() {
            return Gain::between(meeting);
        }
        let beside_water = |meetings: &mut Meetings| {
            let meeting = meetings.typical();
            meeting.map_or(1.0, |meeting| Gain::between(meeting).island)
        };
        // Our own yellow on its own, in bright water, has been darkened on purpose.
        let island = if palette.is_exact {
            1.0
        } else {
            beside_water(&mut landmass.island_and_water)
        };
        let beach = usual.map_or_else(
            || beside_water(&mut landmass.beach_and_water),
            |usual| usual.beach,
        );
        Gain { island, beach }
    };
    let mut gains = vec![Gain::NONE];
    gains.extend(landmasses[1..].iter_mut().map(gain_of));
    let any_disagree = gains.iter().any(|gain| *gain != Gain::NONE);
    any_disagree.then(|| parts.ids.map(|id| gains[id as usize]))
}
