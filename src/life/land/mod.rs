//! Plants and boulders on an island.

mod clearings;
mod flora;
mod spots;

pub(crate) use flora::Flora;

use super::{
    population::Population,
    scene::{MAX_COUNT, Scene},
};
use crate::base::{
    error::{Result, require},
    field::Terrain,
    message::{Mention, message},
};
use flora::Plant;
use rayon::prelude::*;

/// A count may crowd the land to this many times its natural density.
const MOST_CROWDING: f32 = 4.0;

/// Scatters a scene's plants over a terrain, and grows their meshes.
pub(super) fn populate(scene: &Scene, terrain: &Terrain) -> Result<Population> {
    let flora = Flora::new(scene, terrain)?;
    let mut population = flora.grow()?;
    let count = scene.count.unwrap_or(MAX_COUNT);
    let most_density = scene.count.map_or(1.0, |_| MOST_CROWDING);

    // A sparse sowing shows about what density gives the count.
    let mut density = 1.0 / 256.0;
    let mut plants = scatter(&flora, terrain, density)?;
    while plants.len() < count && density < most_density {
        let shortfall = (count + 100) as f32 / (plants.len() + 1) as f32;
        density = (1.15 * density * shortfall.min(2048.0)).min(most_density);
        plants = scatter(&flora, terrain, density)?;
    }
    require!(
        !plants.is_empty(),
        "no land here suits any species of the pool"
    );

    match scene.count {
        None if plants.len() > count => population.notes.decided(message!(
            "the land holds more than a million plants, so they are thinned to that; a {} has all \
             of its own",
            Mention::Setting("window")
        )),
        Some(_) if plants.len() < count => population.notes.warn(format!(
            "the land has room for only {} of {count} plants",
            plants.len()
        )),
        _ => {}
    }
    keep_first_ranked(&mut plants, count);
    let instances = plants
        .par_iter()
        .map(|plant| flora.instance(plant, terrain));
    population.assembly.instances = instances.collect();
    Ok(population)
}

/// The plants of every species on all of a terrain.
fn scatter(flora: &Flora, terrain: &Terrain, density: f32) -> Result<Vec<Plant>> {
    let corner = terrain.span() / 2.0;
    let mut rows = Vec::new();
    for entry in 0..flora.pool.len() {
        rows.extend(flora.scatter(entry, terrain, [-corner, corner], density)?);
    }
    Ok(rows.concat())
}

/// Keeps the `count` plants of lowest rank, in their order.
fn keep_first_ranked(plants: &mut Vec<Plant>, count: usize) {
    if plants.len() <= count {
        return;
    }
    // The bits of positive floats sort as the floats do.
    let mut ranks: Vec<u32> = plants.iter().map(|plant| plant.rank.to_bits()).collect();
    let (lower, &mut last, _) = ranks.select_nth_unstable(count - 1);
    let mut ties = 1 + lower.iter().filter(|&&rank| rank == last).count();
    plants.retain(|plant| {
        let is_kept_tie = plant.rank.to_bits() == last && ties > 0;
        ties -= usize::from(is_kept_tie);
        plant.rank.to_bits() < last || is_kept_tie
    });
}
