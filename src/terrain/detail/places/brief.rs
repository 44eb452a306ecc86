//! All that the settings ask of the land.

use crate::base::{field::Grid, random::Random};
use crate::settings::{
    PlaceName, Settings,
    places::{Crater, Fall, Flat, Footpath, Lake, Summit},
};
use crate::terrain::detail::pattern::Patterns;
use glam::Vec2;
use std::sync::Arc;

/// The grey of usual rock, and how far from it a lossy file may stray.
const USUAL_HARDNESS: f32 = 0.5;
const GREY_NOISE: f32 = 0.03;

pub(crate) struct Brief {
    pub(super) summits: Vec<Summit>,
    pub(super) flats: Vec<Flat>,
    pub(super) craters: Vec<Crater>,
    pub(super) lakes: Vec<Lake>,
    pub(super) paths: Vec<Footpath>,
    pub(super) falls: Vec<Fall>,
    /// From -1 for the softest rock to 1 for the hardest, over the frame.
    pub(crate) hardness: Option<Arc<Grid<f32>>>,
    /// The highest point that the user has set. Without it, the highest summit is that.
    pub(super) peak_m: Option<f32>,
    seed: u32,
}

/// The ground that a place holds at some height. A summit's has no radius, and a crater's is its rim.
#[derive(Clone, Copy)]
pub(crate) struct Core {
    pub name: PlaceName,
    pub radius_m: f32,
    pub height_m: f32,
}

impl Core {
    /// The metres from its edge to a point, which are 0 inside it.
    pub fn gap_m(&self, point: Vec2) -> f32 {
        (self.name.at.distance(point) - self.radius_m).max(0.0)
    }
}

impl Brief {
    /// There is none if the settings ask for nothing. Their files must have been read.
    pub fn new(settings: &Settings) -> Option<Self> {
        let direction = settings.direction.clone();
        let hardness = direction.hardness.as_ref().and_then(|share| share.field());
        let hardness = hardness
            .map(|greys| greys.map(departure_from_usual))
            .filter(|hardness| hardness.range() != [0.0, 0.0]);
        let is_empty = direction.place_count() == 0 && hardness.is_none();
        (!is_empty).then(|| Self {
            summits: direction.summit.unwrap_or_default(),
            flats: direction.flat.unwrap_or_default(),
            craters: direction.crater.unwrap_or_default(),
            lakes: direction.lake.unwrap_or_default(),
            paths: direction.path.unwrap_or_default(),
            falls: direction.fall.unwrap_or_default(),
            hardness: hardness.map(Arc::new),
            peak_m: settings.land.peak,
            seed: Random::new(settings.seed(), "places", 0).word(),
        })
    }

    /// Patterns that are the same on cells of every size.
    pub(super) fn patterns(&self) -> Patterns {
        Patterns {
            cell: 0.1,
            seed: self.seed,
        }
    }

    /// Those of its summits, craters, lakes and flats.
    pub fn cores(&self) -> Vec<Core> {
        let core = |kind, index, at, radius_m, height_m| Core {
            name: PlaceName::new(kind, index, at),
            radius_m,
            height_m,
        };
        let mut cores = Vec::new();
        for (index, summit) in self.summits.iter().enumerate() {
            cores.push(core("summit", index, summit.at, 0.0, summit.height));
        }
        for (index, crater) in self.craters.iter().enumerate() {
            cores.push(core("crater", index, crater.at, crater.radius, crater.rim));
        }
        for (index, lake) in self.lakes.iter().enumerate() {
            cores.push(core("lake", index, lake.at, lake.radius, lake.level));
        }
        for (index, flat) in self.flats.iter().enumerate() {
            cores.push(core("flat", index, flat.at, flat.radius, flat.height));
        }
        cores
    }

    /// Every point that it names.
    pub(super) fn points(&self) -> Vec<PlaceName> {
        let mut names: Vec<PlaceName> = self.cores().iter().map(|core| core.name).collect();
        for (index, fall) in self.falls.iter().enumerate() {
            names.push(PlaceName::new("fall", index, fall.at));
        }
        for (index, path) in self.paths.iter().enumerate() {
            names.extend((path.through.iter()).map(|&at| PlaceName::new("path", index, at)));
        }
        names
    }

    pub(super) fn crater_around(&self, point: Vec2) -> Option<&Crater> {
        self.craters.iter().find(|crater| crater.contains(point))
    }
}

fn departure_from_usual(grey: f32) -> f32 {
    let departure = grey - USUAL_HARDNESS;
    let beyond_noise = (departure.abs() - GREY_NOISE).max(0.0);
    departure.signum() * beyond_noise / (USUAL_HARDNESS - GREY_NOISE)
}
