//! Where each organism stands: brushes, zoning, and growth into territories.

use super::{
    framework::{Bed, Framework},
    patch::{Patch, pick_patch, swell},
};
use crate::base::{
    error::{Result, require},
    field::{Terrain, noise::gradient, smoothstep},
    random::Random,
};
use crate::life::{
    current::Flow,
    scene::{Brush, MAX_COUNT, PoolEntry, Scene},
    search::{PointIndex, Search},
    species::Habitat,
};
use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use std::f32::consts::PI;

const DEFAULT_COUNT: usize = 3000;
/// Organisms for each square metre of a patch that no brush describes.
const DENSITY: f32 = 2.0;
/// Two organisms stand at least this share of their two spacings apart, so they may overlap a
/// little.
const CLOSEST: f32 = 0.4;

/// One organism on the seabed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Individual {
    /// The index of its species in the pool.
    pub entry: usize,
    /// Metres.
    pub position: Vec3,
    pub rotation: Quat,
    pub scale: f32,
    /// The sum over all currents.
    pub exposure: f32,
}

/// The seabed, with the organisms that have been placed on it so far.
struct Settlement<'a> {
    terrain: &'a Terrain,
    framework: Framework<'a>,
    pool: &'a [PoolEntry],
    currents: Vec<Flow<'a>>,
    individuals: Vec<Individual>,
    /// The individuals seen from above.
    taken: PointIndex,
    /// The metres of room that each individual claims.
    rooms: Vec<f32>,
    /// Metres: the most room that any individual claims.
    widest: f32,
    /// The most individuals that there may be.
    limit: usize,
    /// Whether species that live on rock are kept to it.
    needs_rock: bool,
    random: Random,
    /// Seeds the noise that gathers each species into patches.
    patch_seed: u32,
}

/// Places a scene's organisms. Every one stands on the seabed, within its depth range.
pub(crate) fn place(
    scene: &Scene,
    pool: &[PoolEntry],
    terrain: &Terrain,
) -> Result<Vec<Individual>> {
    let mut settlement = Settlement::new(scene, pool, terrain);
    if scene.brush.is_empty() {
        settlement.fill_patch(scene)?;
    } else {
        settlement.fill_brushes(scene)?;
    }
    Ok(settlement.individuals)
}

impl<'a> Settlement<'a> {
    fn new(scene: &Scene, pool: &'a [PoolEntry], terrain: &'a Terrain) -> Self {
        let mut random = Random::new(scene.seed, "settling", 0);
        let patch_seed = random.word();

        let most_room = |habitat: &Habitat| habitat.spacing * habitat.size[1];
        let widest = pool
            .iter()
            .map(|entry| most_room(entry.habitat()))
            .fold(0.0, f32::max);

        // With brushes the count is only a limit, and does not tell how many there will be.
        let has_brushes = !scene.brush.is_empty();
        let limit = scene.count.unwrap_or(if has_brushes {
            MAX_COUNT
        } else {
            DEFAULT_COUNT
        });
        let expected = if has_brushes { 0 } else { limit };
        Self {
            terrain,
            framework: Framework::under(scene, terrain),
            pool,
            currents: scene
                .current
                .iter()
                .map(|current| current.over(terrain))
                .collect(),
            individuals: Vec::with_capacity(expected),
            taken: PointIndex::with_capacity(expected, 2.0 * CLOSEST * widest, Search::Indexed),
            rooms: Vec::with_capacity(expected),
            widest,
            limit,
            needs_rock: true,
            random,
            patch_seed,
        }
    }

    /// Sows each brush, and lets what took root spread.
    fn fill_brushes(&mut self, scene: &Scene) -> Result<()> {
        let wanted =
            |brush: &Brush| (brush.density * PI * brush.radius * brush.radius).round() as usize;
        let total = scene
            .brush
            .iter()
            .map(wanted)
            .fold(0, usize::saturating_add);
        require!(
            total <= MAX_COUNT,
            "the brushes ask for {total} organisms, but the limit is {MAX_COUNT}; \
             lower their `radius` or `density`"
        );

        for brush in &scene.brush {
            let allowed: Vec<bool> = self.pool.iter().map(|entry| brush.sows(entry)).collect();
            // Under a count, every brush gives up the same share.
            let count = (wanted(brush) * self.limit.min(total)).div_ceil(total.max(1));
            let disc = Patch::disc(brush.centre.into(), brush.radius);
            let before = self.individuals.len();
            self.sow(disc, count, &allowed);
            if self.individuals.len() == before {
                // A small brush may fall wholly on sand, and is still meant to have its organisms.
                self.needs_rock = false;
                self.sow(disc, count, &allowed);
                self.needs_rock = true;
            }
        }
        self.spread(scene.growth_rounds);
        require!(
            !self.individuals.is_empty(),
            "no brush covers seabed within a species' depth range; \
             move the brushes, or widen `depth` in the pool"
        );
        Ok(())
    }

    /// Sows and grows a patch along the reef, and widens it until the count is reached.
    fn fill_patch(&mut self, scene: &Scene) -> Result<()> {
        /// The patch grows by this factor after each sowing that falls short.
        const WIDENING: f32 = 1.2;
        const SMALLEST_SOWING: usize = 50;

        let centre = match scene.centre {
            Some(centre) => centre.into(),
            None => pick_patch(self.framework, self.pool, scene.seed)?,
        };
        let radius = (self.limit as f32 / (PI * DENSITY)).sqrt();
        if self.currents.is_empty() {
            self.currents
                .push(swell(self.terrain, centre, radius).over(self.terrain));
        }

        // Three fifths are sown, which leaves the rest to spread from them.
        let everything = vec![true; self.pool.len()];
        let terrain = self.terrain;
        let patch = |radius: f32| Patch::along_reef(terrain, centre, radius);
        self.sow(patch(radius), self.limit * 3 / 5, &everything);
        self.spread(scene.growth_rounds);

        let furthest = self.terrain.span().length() + centre.length();
        // Only when all the rock is taken do the rest go onto sand.
        for needs_rock in [true, false] {
            self.needs_rock = needs_rock;
            let mut radius = radius;
            while self.individuals.len() < self.limit && radius < 4.0 * furthest {
                let missing = self.limit - self.individuals.len();
                self.sow(patch(radius), missing.max(SMALLEST_SOWING), &everything);
                radius *= WIDENING;
            }
        }

        let placed = self.individuals.len();
        require!(
            placed == self.limit,
            "the seabed within the species' depth ranges has room for only {placed} of {} \
             organisms; lower the count",
            self.limit
        );
        Ok(())
    }

    /// The seabed at a spot, if that is on the terrain and under water.
    fn bed(&self, spot: Vec2) -> Option<Bed> {
        (self.terrain.contains(spot))
            .then(|| self.framework.bed(spot))
            .filter(|bed| bed.position.y < 0.0)
    }

    fn exposure(&self, foot: Vec3) -> f32 {
        self.currents
            .iter()
            .map(|current| current.exposure(foot))
            .sum()
    }

    /// Tries to add `wanted` organisms at random spots of a patch.
    fn sow(&mut self, patch: Patch, wanted: usize, allowed: &[bool]) {
        const TRIES_FOR_EACH: usize = 6;

        let target = self.limit.min(self.individuals.len() + wanted);
        let strip_width = 4.0 * self.widest;
        let mut tries = TRIES_FOR_EACH * wanted;
        while self.individuals.len() < target && tries > 0 {
            // A round has no more spots than there is need of, so their order favours no side.
            // Taking them strip by strip keeps a large reef in the processor's cache.
            let count = tries.min(target - self.individuals.len());
            let mut spots = Vec::with_capacity(count);
            for _ in 0..count {
                let spot = patch.random_spot(&mut self.random);
                spots.push(((spot.y / strip_width) as i32, spot));
            }
            spots.sort_by_key(|&(strip, _)| strip);

            for (_, spot) in spots {
                self.sow_at(spot, allowed);
            }
            tries -= count;
        }
    }

    /// Draws a species that suits a spot, and places it if there is room.
    fn sow_at(&mut self, spot: Vec2, allowed: &[bool]) {
        if !self.has_room(Vec3::new(spot.x, 0.0, spot.y), 0.0) {
            return;
        }
        let Some(bed) = self.bed(spot) else { return };
        let settles =
            |entry: usize| allowed[entry] && self.can_settle(self.pool[entry].habitat(), bed);
        if !(0..self.pool.len()).any(settles) {
            return;
        }
        let foot = bed.position;
        let exposure = self.exposure(foot);
        let weight = |entry: usize| {
            if settles(entry) {
                self.suitability(entry, foot, exposure)
            } else {
                0.0
            }
        };
        let weights: Vec<f32> = (0..self.pool.len()).map(weight).collect();
        if weights.iter().any(|&weight| weight > 0.0) {
            let entry = self.random.weighted(&weights);
            self.add(entry, bed, Some(exposure));
        }
    }

    /// How likely a species is at a place, beside the others.
    fn suitability(&self, entry: usize, foot: Vec3, exposure: f32) -> f32 {
        /// The share of a species that is lost at the bottom of its depth range.
        const LOST_TO_DARKNESS: f32 = 0.7;
        /// Metres across one patch of a species.
        const PATCH_WIDTH: f32 = 4.0;
        const PATCHINESS: f32 = 0.95;
        /// The most that a taste for rough or for calm water adds or takes away.
        const TASTE_FOR_WATER: f32 = 0.7;

        let habitat = self.pool[entry].habitat();
        let depth = -foot.y;
        let light = 1.0 - LOST_TO_DARKNESS * smoothstep(0.5, 1.0, depth / habitat.deepest());
        let noise = gradient(
            foot.xz() / PATCH_WIDTH,
            self.patch_seed.wrapping_add(entry as u32),
        );
        let patch = 1.0 + PATCHINESS * noise.clamp(-1.0, 1.0);
        let roughness = 2.0 * exposure.min(1.0) - 1.0;
        let water = 1.0 + TASTE_FOR_WATER * habitat.exposure * roughness;
        habitat.bias * light * patch * patch * water
    }

    /// Whether an organism that claims `room` metres fits at a spot.
    fn has_room(&self, foot: Vec3, room: f32) -> bool {
        let least_gap = |other_room: f32| CLOSEST * (room + other_room);
        let mut is_free = true;
        self.taken.within(
            foot.with_y(0.0),
            least_gap(self.widest),
            |other, squared_distance| {
                is_free &= squared_distance >= least_gap(self.rooms[other]).powi(2);
            },
        );
        is_free
    }

    /// Each round, every organism seeds the four spots beside it. Those that had their turn are
    /// surrounded already, so only the newest take one.
    fn spread(&mut self, rounds: usize) {
        /// From a parent to its offspring, in spacings of the species.
        const STEP: f32 = 1.25;
        /// The chance part of a step, which keeps a territory from being a lattice.
        const JITTER: f32 = 0.3;

        let mut first_new = 0;
        for _ in 0..rounds {
            let parents = first_new..self.individuals.len();
            first_new = parents.end;
            for parent in parents {
                let parent = self.individuals[parent];
                let spacing = self.pool[parent.entry].habitat().spacing;
                for direction in [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y] {
                    let spacings = STEP * direction + self.random.point(JITTER);
                    let step = spacings * spacing * parent.scale.max(1.0);
                    if let Some(bed) = self.bed(parent.position.xz() + step) {
                        self.add(parent.entry, bed, None);
                    }
                }
            }
        }
    }

    /// Adds an organism, if the seabed suits it and the spot is free. A caller that knows the
    /// exposure passes it, to save working it out again.
    fn add(&mut self, entry: usize, bed: Bed, exposure: Option<f32>) {
        let foot = bed.position;
        let habitat = self.pool[entry].habitat();
        if self.individuals.len() >= self.limit || !self.can_settle(habitat, bed) {
            return;
        }
        let scale = self.random.range(habitat.size);
        let room = habitat.spacing * scale;
        if !self.has_room(foot, room) {
            return;
        }

        let mut rotation = self.pool[entry].turned([(); 3].map(|()| self.random.signed(1.0)));
        if habitat.follow_slope {
            rotation = Quat::from_rotation_arc(Vec3::Y, self.normal_at(foot)) * rotation;
        }

        self.taken.insert(foot.with_y(0.0));
        self.rooms.push(room);
        self.individuals.push(Individual {
            entry,
            position: foot,
            rotation,
            scale,
            exposure: exposure.unwrap_or_else(|| self.exposure(foot)),
        });
    }

    fn normal_at(&self, foot: Vec3) -> Vec3 {
        /// Metres over which the slope is measured.
        const RUN: f32 = 0.25;

        let rise = |along: Vec2| self.framework.bed(foot.xz() + RUN * along).position.y - foot.y;
        Vec3::new(-rise(Vec2::X), RUN, -rise(Vec2::Y)).normalize()
    }

    fn can_settle(&self, habitat: &Habitat, bed: Bed) -> bool {
        /// The least share of rock that holds a larva. The edge of a ledge is too steep.
        const FIRM: f32 = 0.99;

        let is_held = habitat.on_sand || !self.needs_rock || bed.rock >= FIRM;
        is_held && habitat.suits(-bed.position.y)
    }
}
