//! Chooses the plants of one picture, and a level of detail for each.

use super::{
    camera::Frustum,
    meshes::{Meshes, Shape, ball_around},
    scenery::{CANOPY_HEIGHT_M, Scenery},
    shadows::Ball,
};
use crate::base::{
    device::Gpu,
    error::Result,
    field::{Terrain, smoothstep},
};
use crate::formats::{gltf::Instance, mesh::Mesh};
use crate::life::land::Flora;
use glam::{Vec3, Vec3Swizzles};
use rayon::prelude::*;

/// The triangles of each level of detail after the whole mesh.
const BUDGETS: [usize; 6] = [7000, 2800, 1000, 400, 140, 48];
const LEVELS: usize = BUDGETS.len() + 1;
/// A picture has about so many triangles of plants for each of its pixels, at most.
const TRIANGLES_PER_PIXEL: f32 = 3.0;
const MOST_TRIANGLES: usize = 25_000_000;
/// A plant is left out where it would be fewer pixels tall.
const LEAST_PIXELS: f32 = 2.5;
/// No plant is drawn from further away, as a picture would then hold the whole island's.
const FURTHEST_M: f32 = 3000.0;

/// The meshes of an island's plants.
pub(super) struct Nursery {
    /// Each one's levels of detail, from the whole mesh down.
    meshes: Vec<[Mesh; LEVELS]>,
    bounds: Vec<[Vec3; 2]>,
}

/// A plant that is to be drawn.
struct Chosen {
    instance: Instance,
    /// The square of the pixels across it.
    area: f32,
    lit: f32,
}

impl Nursery {
    pub fn new(flora: &Flora) -> Result<Self> {
        let organisms = flora.grow()?.organisms;
        let meshes = organisms.par_iter().map(|organism| {
            std::array::from_fn(
                |level| match level.checked_sub(1).map(|lower| BUDGETS[lower]) {
                    Some(budget) if budget < organism.mesh.triangles.len() => {
                        organism.simplified(budget)
                    }
                    _ => organism.mesh.clone(),
                },
            )
        });
        Ok(Self {
            meshes: meshes.collect(),
            bounds: organisms
                .iter()
                .map(|organism| organism.mesh.bounds())
                .collect(),
        })
    }

    /// `sheets` run from the finest to the whole.
    pub fn plant(
        &self,
        gpu: &Gpu,
        flora: &Flora,
        terrain: &Terrain,
        sheets: &[&Scenery],
        frustum: &Frustum,
    ) -> Result<Meshes> {
        let mut chosen = Vec::new();
        let mut canopy_m: f32 = 0.0;
        for (entry, member) in flora.pool.iter().enumerate() {
            // Small plants stand so close together that there would be millions within sight.
            let spacing_m = member.habitat().spacing;
            let height_m = self.bounds[flora.first_mesh(entry)][1].y;
            let reach_m = (height_m / (LEAST_PIXELS * frustum.pixel))
                .min(280.0 * spacing_m.powf(1.5))
                .min(FURTHEST_M);
            canopy_m = canopy_m.max(reach_m);

            let around = [frustum.eye.xz() - reach_m, frustum.eye.xz() + reach_m];
            let plants = flora.scatter(entry, terrain, around, 1.0)?;
            let site = Site {
                sheets,
                frustum,
                reach_m,
                needs_turf: spacing_m < 1.0,
            };
            let instances = plants
                .par_iter()
                .flatten_iter()
                .map(|plant| flora.instance(plant, terrain));
            let kept =
                instances.filter_map(|instance| site.choose(instance, self.bounds[instance.mesh]));
            chosen.par_extend(
                kept.filter(|plant| {
                    site.needs_turf || !self.is_in_face(&plant.instance, frustum.eye)
                }),
            );
        }
        if chosen.is_empty() {
            return Ok(Meshes::of_plants(Vec::new(), canopy_m));
        }

        // A leaf of a few pixels shows all that a finer one would. In a forest many hide each other,
        // and there all get coarser.
        let budget = ((TRIANGLES_PER_PIXEL * frustum.pixels as f32) as usize).min(MOST_TRIANGLES);
        let mut fineness = 0.9;
        while fineness > 0.005 && self.triangles(&chosen, fineness) > budget {
            fineness *= 0.8;
        }

        let shapes = self
            .meshes
            .iter()
            .flatten()
            .map(|mesh| Shape::new(gpu, mesh));
        let mut meshes = Meshes::of_plants(shapes.collect(), canopy_m);
        for plant in &chosen {
            let first = plant.instance.mesh * LEVELS;
            let level = self.level(plant, fineness);
            let instance = Instance {
                mesh: first + level,
                ..plant.instance
            };
            meshes.plant(&instance, first + level.max(LEVELS - 2), plant.lit);
        }
        Ok(meshes)
    }

    /// Whether a part of a plant would come so near that it hid the view.
    fn is_in_face(&self, plant: &Instance, eye: Vec3) -> bool {
        const NEAREST_M: f32 = 3.5;

        let ball = ball_around(plant, self.bounds[plant.mesh]);
        let mut vertices = self.meshes[plant.mesh][LEVELS / 2].positions.iter();
        ball.centre.distance(eye) < ball.radius_m + NEAREST_M
            && vertices.any(|&vertex| {
                let point = plant.position + plant.rotation * vertex * plant.scale;
                // What stays below the knees hides nothing.
                point.distance(eye) < NEAREST_M && point.y > eye.y - 1.0
            })
    }

    /// The finest level that has at most `fineness` triangles for each pixel.
    fn level(&self, plant: &Chosen, fineness: f32) -> usize {
        let mut levels = self.meshes[plant.instance.mesh].iter();
        let fits = |mesh: &Mesh| mesh.triangles.len() as f32 <= fineness * plant.area;
        levels.position(fits).unwrap_or(LEVELS - 1)
    }

    fn triangles(&self, plants: &[Chosen], fineness: f32) -> usize {
        let mesh = |plant: &Chosen| &self.meshes[plant.instance.mesh][self.level(plant, fineness)];
        plants.iter().map(|plant| mesh(plant).triangles.len()).sum()
    }
}

/// Where the plants of one species are seen from.
struct Site<'a> {
    sheets: &'a [&'a Scenery],
    frustum: &'a Frustum,
    /// None is drawn beyond this.
    reach_m: f32,
    /// Whether they are so small that they must follow the finest edge of the turf.
    needs_turf: bool,
}

impl Site<'_> {
    fn choose(&self, mut instance: Instance, bounds: [Vec3; 2]) -> Option<Chosen> {
        let eye = self.frustum.eye;
        let place = instance.position.xz();
        let sheet = self.sheets.iter().find(|sheet| sheet.contains(place))?;
        instance.position.y = sheet.sample(&sheet.heights, place);
        let is_bare = self.needs_turf && sheet.greenery(place).iter().sum::<f32>() < 0.5;
        if instance.position.y < 0.3 || is_bare {
            return None;
        }

        // Plants shrink away toward the end of their reach, so that it shows as no line.
        let distance_m = instance.position.distance(eye);
        instance.scale *= smoothstep(1.05, 0.75, distance_m / self.reach_m);
        let ball = ball_around(&instance, bounds);
        let top = ball
            .centre
            .with_y(instance.position.y + instance.scale * bounds[1].y);
        if distance_m > self.reach_m || !self.frustum.may_shade(ball) || self.is_hidden(top) {
            return None;
        }

        let Ball { centre, radius_m } = ball;
        let pixels = 1.3 * radius_m / (centre.distance(eye).max(radius_m) * self.frustum.pixel);
        // One that only casts its shadow into the picture needs less detail.
        let importance = if self.frustum.sees(ball) { 1.0 } else { 0.15 };
        Some(Chosen {
            instance,
            area: importance * pixels * pixels,
            lit: self.sunshine(top),
        })
    }

    fn whole(&self) -> &Scenery {
        self.sheets[self.sheets.len() - 1]
    }

    /// Whether a hill, or much forest, lies between a point and the eye.
    fn is_hidden(&self, point: Vec3) -> bool {
        // The whole terrain's cells may lie this far above the finer ground.
        const DOUBT_M: f32 = 3.0;

        let whole = self.whole();
        let (way, length_m) = (self.frustum.eye - point).normalize_and_length();
        let mut in_forest_m = 0.0;
        let mut run_m = 10.0;
        while run_m < length_m - 25.0 {
            let at = point + run_m * way;
            let above_m = at.y - whole.sample(&whole.heights, at.xz());
            let step_m = (0.25 * run_m).min(0.25 * (length_m - run_m)).max(6.0);
            if above_m < 0.8 * CANOPY_HEIGHT_M {
                in_forest_m += step_m * whole.greenery(at.xz())[0];
            }
            if above_m < -DOUBT_M || in_forest_m > 60.0 {
                return true;
            }
            run_m += step_m;
        }
        false
    }

    /// The share of the sun that the hills let through to a point, as `bake` finds it for the ground.
    fn sunshine(&self, point: Vec3) -> f32 {
        let whole = self.whole();
        let sun = self.frustum.sun;
        let (way, run) = sun.xz().normalize_and_length();
        let mut horizon: f32 = -1.0;
        let mut run_m = 2.0 * whole.plot.cell_m();
        while whole.contains(point.xz() + run_m * way) && run > 0.0 {
            let rise_m = whole.sample(&whole.heights, point.xz() + run_m * way) - point.y;
            horizon = horizon.max(rise_m / run_m);
            run_m *= 1.3;
        }
        smoothstep(0.07, -0.05, horizon - sun.y / run)
    }
}
