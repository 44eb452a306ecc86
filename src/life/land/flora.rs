//! What each species of a scene makes of one island.
//!
//! Each species has a lattice of spots that is fixed to the island's frame. A hash gives each spot a
//! rank, and a spot is taken if that is low enough for what the species finds there. So any part of
//! the land can be planted by itself, and gets what it has in the whole.

use super::{
    clearings::Clearings,
    spots::{Lattice, Spot},
};
use crate::base::{
    error::Result,
    field::{
        Grid, Plot, Terrain, fit, mix,
        noise::gradient,
        smoothstep,
        streams::{River, Streams},
    },
    random::Random,
};
use crate::formats::gltf::Instance;
use crate::life::{
    niche::{Conditions, Niche},
    population::{Population, Variant},
    scene::{PoolEntry, Scene},
};
use crate::terrain::surface::{Surface, climate::Climate, layers::Layering};
use glam::{Quat, Vec2, Vec3};
use rayon::prelude::*;
use std::borrow::Cow;

/// The most cells across on which habitats are judged.
const SIDE: usize = 2049;
/// No plant stands lower than this many metres, where the waves would reach it.
const LOWEST_M: f32 = 0.4;

/// A spot that is taken.
#[derive(Clone, Copy)]
pub(crate) struct Plant {
    /// The index of its species in the pool.
    entry: u32,
    spot: Spot,
    /// The density at which it first appears, against the natural one.
    pub(super) rank: f32,
    height_m: f32,
}

pub(crate) struct Flora {
    scene: Scene,
    pub pool: Vec<PoolEntry>,
    pub climate: Climate,
    pub rivers: Vec<River>,
    plot: Plot,
    /// For each species, the share of its spots that it takes in each cell.
    shares: Vec<Grid<f32>>,
    clearings: Clearings,
}

fn niche(entry: &PoolEntry) -> &Niche {
    let niche = entry.species.land.as_ref();
    niche.expect("a scene on land takes only species that have one")
}

impl Flora {
    /// Surveys the island that a terrain shows, or shows a part of.
    pub fn new(scene: &Scene, terrain: &Terrain) -> Result<Self> {
        let pool = scene.read_pool()?;
        let whole = terrain.whole();
        let mut whole = Cow::Borrowed(whole.as_deref().unwrap_or(terrain));
        let (climate, rivers) =
            rayon::join(|| Climate::new(&whole), || Streams::route(&whole).rivers());
        if whole.heights.side() > SIDE {
            whole = Cow::Owned(whole.resized(fit(whole.heights.size(), SIDE)));
        }

        let surface = Surface::new(&whole);
        let layering = Layering::new(&surface, &climate, &rivers);
        let plot = Plot::from(&*whole);
        let land = whole
            .heights
            .places()
            .filter(|&cell| whole.heights[cell] > 0.0);
        let land: Vec<_> = land.collect();
        let found = land.par_iter().map(|&(x, y)| {
            let point = plot.point((x, y));
            Conditions {
                height: whole.heights[(x, y)],
                slope: whole.slope(x, y).length().atan().to_degrees(),
                wetness: climate.wetness(point),
                wind: climate.wind(point),
                shore: climate.inland_m(point),
                layers: layering.at(x, y),
            }
        });
        let found: Vec<Conditions> = found.collect();

        let shares = pool.par_iter().enumerate().map(|(number, entry)| {
            let stand_seed = Random::new(scene.seed, "stands", number as u64).word();
            let mut shares = whole.heights.map(|_| 0.0);
            for (&cell, found) in land.iter().zip(&found) {
                let in_stands = in_stands(niche(entry), plot.point(cell), stand_seed);
                shares[cell] = entry.habitat().bias * niche(entry).share(found) * in_stands;
            }
            shares
        });
        let shares = shares.collect();
        Ok(Self {
            scene: scene.clone(),
            clearings: Clearings::new(&whole, &rivers),
            pool,
            climate,
            rivers,
            plot,
            shares,
        })
    }

    /// Every shape of every species, whether or not some part of the island has it. So a mesh has
    /// the same name in all windows.
    pub fn grow(&self) -> Result<Population> {
        let mut variants = Vec::new();
        for (entry, member) in self.pool.iter().enumerate() {
            variants.extend((0..member.variants).map(|shape| Variant {
                entry,
                shape,
                thickness: 1.0,
            }));
        }
        Population::grow(&self.scene, &self.pool, &variants)
    }

    /// The number of the first mesh of a species.
    pub fn first_mesh(&self, entry: usize) -> usize {
        self.pool[..entry].iter().map(|entry| entry.variants).sum()
    }

    /// The plants of one species that stand on a terrain, in and around a rectangle of its own
    /// places, row by row. A `density` of 1 is the natural one.
    pub fn scatter(
        &self,
        entry: usize,
        terrain: &Terrain,
        rectangle: [Vec2; 2],
        density: f32,
    ) -> Result<Vec<Vec<Plant>>> {
        let species = &self.pool[entry].species;
        let seed = Random::new(self.scene.seed, &species.name, entry as u64).word();
        let lattice = Lattice::new(species.habitat.spacing, seed);
        let corner = terrain.span() / 2.0;
        let rectangle = rectangle.map(|place| terrain.in_frame(place.clamp(-corner, corner)));
        let rows = lattice.blocks(rectangle)?.map(|blocks| {
            let mut plants = Vec::new();
            for block in blocks {
                let most = density * self.greatest_share(entry, lattice.bounds(block));
                let spots = lattice.spots(block, most);
                plants.extend(spots.filter_map(|spot| self.plant(entry, spot, terrain, density)));
            }
            plants
        });
        Ok(rows.collect())
    }

    /// No share of a species in a rectangle of the frame is above this.
    fn greatest_share(&self, entry: usize, [low, high]: [Vec2; 2]) -> f32 {
        let mut greatest: f32 = 0.0;
        let (left, top) = self.plot.cell(low - self.plot.cell_m());
        let (right, bottom) = self.plot.cell(high + self.plot.cell_m());
        for y in top..=bottom {
            let shares = &self.shares[entry].row(y)[left..=right];
            greatest = shares.iter().copied().fold(greatest, f32::max);
        }
        let mut brushes = self.scene.brush.iter();
        let is_brushed = brushes.any(|brush| {
            let centre = Vec2::from(brush.centre);
            centre.clamp(low, high).distance(centre) <= brush.radius
        });
        if is_brushed {
            greatest.max(1.0)
        } else {
            greatest
        }
    }

    /// The share of its spots that the last brush over a point gives a species, if there is one.
    fn brushed_share(&self, entry: usize, point: Vec2) -> Option<f32> {
        let mut brushes = self.scene.brush.iter();
        let brush = brushes.rfind(|brush| point.distance(brush.centre.into()) <= brush.radius)?;
        let sown = self.pool.iter().filter(|entry| brush.sows(entry)).count();
        let spacing_m = self.pool[entry].habitat().spacing;
        let share = (brush.density * spacing_m * spacing_m / sown as f32).min(1.0);
        Some(if brush.sows(&self.pool[entry]) {
            share
        } else {
            0.0
        })
    }

    /// The plant that takes a spot, if one does.
    fn plant(&self, entry: usize, spot: Spot, terrain: &Terrain, density: f32) -> Option<Plant> {
        let member = &self.pool[entry];
        let shares = &self.shares[entry];
        let brushed = self.brushed_share(entry, spot.point);
        // Shares blend between cells, but never into a cell that does not suit the species.
        let is_suited = shares[self.plot.cell(spot.point)] > 0.0;
        let share = brushed.or_else(|| is_suited.then(|| self.plot.sample(shares, spot.point)))?;
        let place = terrain.in_own_frame(spot.point);
        if spot.rank >= density * share || !terrain.contains(place) {
            return None;
        }
        let height_m = terrain.height_at(place);
        let is_borne = brushed.is_some() || niche(member).bears_height(height_m);
        if height_m < LOWEST_M || !is_borne || self.clearings.contains(spot.point) {
            return None;
        }

        Some(Plant {
            entry: entry as u32,
            spot,
            rank: spot.rank / share,
            height_m,
        })
    }

    /// A plant's mesh, place, turn and size on the terrain that it was scattered over.
    pub fn instance(&self, plant: &Plant, terrain: &Terrain) -> Instance {
        let Plant { spot, height_m, .. } = *plant;
        let entry = plant.entry as usize;
        let member = &self.pool[entry];
        let place = terrain.in_own_frame(spot.point);

        let [size, shape, pitch, yaw, roll] = spot.draws();
        let mut rotation = member.turned([pitch, yaw, roll].map(|draw| 2.0 * draw - 1.0));
        if niche(member).faces_sea {
            let seaward = self.climate.seaward(spot.point);
            rotation = Quat::from_rotation_y(-seaward.to_angle()) * rotation;
        }
        if member.habitat().follow_slope {
            let (x, y) = Plot::from(terrain).cell(place);
            rotation = Quat::from_rotation_arc(Vec3::Y, terrain.normal(x, y)) * rotation;
        }
        let [smallest, largest] = member.habitat().size;
        // The wind keeps a plant on a crest low.
        let stunting = niche(member).stunting * self.climate.wind(spot.point).powi(2);
        Instance {
            mesh: self.first_mesh(entry) + (shape * member.variants as f32) as usize,
            position: Vec3::new(place.x, height_m, place.y),
            rotation,
            scale: mix(smallest, largest, size) * (1.0 - stunting),
        }
    }
}

/// Seeds fall near their parents, so a species is dense in some places and rare between them.
fn in_stands(niche: &Niche, point: Vec2, seed: u32) -> f32 {
    if niche.stands < 1.0 {
        return 1.0;
    }
    mix(
        0.12,
        1.0,
        smoothstep(-0.3, 0.3, gradient(point / niche.stands, seed)),
    )
}
