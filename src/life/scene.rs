//! Scene files: what lives on a reef or on the land, and where. Places are metres east (x) and south
//! (z) of the terrain's middle, and y is metres above sea level, as in an exported mesh.

use super::{
    current::{Current, FURTHEST},
    species::{Habitat, LAND_POOL, PRESETS, REEF_POOL, Species, check_mesh_detail},
};
use crate::base::{
    error::{Keys, Result, invalid, require, within},
    files,
};
use crate::settings::{Engine, Settings};
use glam::{EulerRot, Quat};
use serde::{Deserialize, Serialize};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

const VERSION: u32 = 1;
/// The most organisms in a scene.
pub(crate) const MAX_COUNT: usize = 1_000_000;
/// The most degrees that an organism is turned about X, Y and Z, unless the pool says otherwise.
const DEFAULT_ROTATION: [f32; 3] = [6.0, 180.0, 6.0];
const SEAWARD_ROTATION: [f32; 3] = [7.0, 60.0, 7.0];
/// The shapes that the instances of a species share, unless the pool says otherwise.
const DEFAULT_VARIANTS: usize = 2;
const DEFAULT_PLANT_VARIANTS: usize = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Scene {
    pub version: u32,
    pub seed: u64,
    /// Whether it is of the land's plants, and not of reef life.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub land: bool,
    /// Without brushes, the organisms to place. With them, the most there may be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
    /// Without brushes, the middle of the patch. By default one is picked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centre: Option<[f32; 2]>,
    /// Rounds in which each organism spreads to the free spots beside it.
    pub growth_rounds: usize,
    /// The sides of a tube, for every species. See [`Self::sides`].
    pub mesh_detail: usize,
    /// Multiplies the height of the rock that organisms stand on, which is 1 by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rock: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terrain: Option<Ground>,
    pub algae: Algae,
    /// The presets of the reef or of the land, if this is empty.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pool: Vec<Member>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub brush: Vec<Brush>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub current: Vec<Current>,
    /// The texts of species that have been edited, by the names that they stand in for.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub edited: BTreeMap<String, String>,
    /// The folder that the scene's file names start from.
    #[serde(skip)]
    pub folder: PathBuf,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            version: VERSION,
            seed: 0,
            land: false,
            count: None,
            centre: None,
            growth_rounds: 1,
            mesh_detail: 4,
            rock: None,
            terrain: None,
            algae: Algae::default(),
            pool: Vec::new(),
            brush: Vec::new(),
            current: Vec::new(),
            edited: BTreeMap::new(),
            folder: PathBuf::new(),
        }
    }
}

/// The terrain that a scene stands on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ground {
    /// A sketch, a painting or a height file.
    pub file: PathBuf,
    /// For a sketch or a painting, the strength of the detail stage.
    #[serde(default = "full_detail")]
    pub detail: f32,
    /// Seeds the detail and a painting's rivers. Without it, the painting's own seed or 0 does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
}

fn full_detail() -> f32 {
    1.0
}

/// An alga's scale is 1 - (depth penalty + occlusion penalty).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Algae {
    /// At the bottom of its depth range.
    pub depth_penalty: f32,
    /// In the full shade of algae with more components.
    pub occlusion_penalty: f32,
    /// Metres over which they shade it.
    pub occlusion_radius: f32,
}

impl Default for Algae {
    fn default() -> Self {
        Self {
            depth_penalty: 0.45,
            occlusion_penalty: 0.3,
            occlusion_radius: 0.8,
        }
    }
}

/// A species in the pool. What is left out comes from the species' own `[habitat]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Member {
    /// A preset or a file.
    pub species: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bias: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<[f32; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<[f32; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spacing: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follow_slope: Option<bool>,
    /// The most degrees that it is turned about X, Y and Z. By default 6, 180 and 6.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation: Option<[f32; 3]>,
    /// The shapes that its instances share, 2 by default and 4 for algae and on land. On a reef, 0
    /// gives each its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variants: Option<usize>,
}

/// A disc that is sown at random.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Brush {
    pub centre: [f32; 2],
    /// Metres.
    pub radius: f32,
    /// Organisms for each square metre.
    pub density: f32,
    /// Names from the pool; all of it if empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub species: Vec<String>,
}

/// A member of the pool, with its species read and its defaults filled in.
pub(crate) struct PoolEntry {
    pub species: Species,
    /// The name that the scene calls it by.
    pub listed: String,
    pub rotation: [f32; 3],
    pub variants: usize,
}

impl Scene {
    /// The default scene of plants.
    pub fn on_land() -> Self {
        Self {
            land: true,
            ..Self::default()
        }
    }

    /// The sides of a species' tubes. A trunk of four would be square, so on land the default of 4
    /// stands for the species' own number.
    pub(super) fn sides(&self, entry: &PoolEntry) -> usize {
        if self.land {
            (entry.species.mesh_detail * self.mesh_detail / 4).clamp(3, 64)
        } else {
            self.mesh_detail
        }
    }

    /// This scene on land with the grass that a picture from close by needs, unless it has some.
    pub fn with_grass(mut self) -> Self {
        self.pool = self.members();
        if self.pool.iter().all(|member| member.species != "grass") {
            self.pool.push(Member::named("grass"));
        }
        self
    }

    /// The file of the terrain that it names, and the settings that it holds for that.
    pub fn ground(&self) -> Result<(PathBuf, Settings)> {
        let ground = self.terrain.as_ref().ok_or_else(|| {
            invalid!(
                "the scene names no terrain; add a [terrain] table with its `file`, or use \
                 `islandgen populate TERRAIN --scene`"
            )
        })?;
        let mut settings = Settings::default();
        settings.island.detail = Some(ground.detail);
        settings.island.seed = ground.seed;
        settings.check("")?;
        Ok((self.folder.join(files::native(&ground.file)), settings))
    }

    pub fn open(path: &Path) -> Result<Self> {
        let text = files::read_text(path)?;
        let read = || -> Result<Self> {
            let mut scene: Self = files::parse_toml(&text, VERSION)?;
            scene.folder = path.parent().unwrap_or(Path::new("")).to_owned();
            scene.read_pool()?;
            Ok(scene)
        };
        read().map_err(|error| error.in_file(path))
    }

    /// Checks the scene, and reads its pool.
    pub fn read_pool(&self) -> Result<Vec<PoolEntry>> {
        self.check_settings()?;

        let members = self.members();
        within("pool (its length)", members.len(), 1, 256)?;
        let mut pool = Vec::new();
        for (index, member) in members.iter().enumerate() {
            pool.push(member.read(&Keys::in_table(format!("pool[{index}]")), self)?);
        }

        for (index, brush) in self.brush.iter().enumerate() {
            brush.validate(&Keys::in_table(format!("brush[{index}]")), &pool)?;
        }
        Ok(pool)
    }

    fn members(&self) -> Vec<Member> {
        if self.pool.is_empty() {
            let presets = &PRESETS[if self.land { LAND_POOL } else { REEF_POOL }];
            presets
                .iter()
                .map(|(name, _)| Member::named(name))
                .collect()
        } else {
            self.pool.clone()
        }
    }

    /// The names of the pool's species, of which there is at least one.
    #[cfg(feature = "studio")]
    pub fn names(&self) -> Vec<String> {
        self.members()
            .into_iter()
            .map(|member| member.species)
            .collect()
    }

    /// The text that [`Self::species`] reads.
    #[cfg(feature = "studio")]
    pub fn text_of(&self, name: &str) -> Result<String> {
        let edited = self.edited.get(name).cloned();
        edited.map_or_else(|| Species::text_of(name, &self.folder), Ok)
    }

    /// An engine places the list's organisms on its own terrain, which has no rock.
    pub fn suit(&mut self, engine: Option<Engine>) {
        if !self.land {
            self.rock = self.rock.or(engine.map(|_| 0.0));
        }
    }

    /// A preset or a file, as the scene has edited it.
    pub fn species(&self, name: &str) -> Result<Species> {
        require!(
            !name.is_empty(),
            "a `species` in its pool is empty; name a preset or a file"
        );
        match self.edited.get(name) {
            Some(text) => {
                Species::named(name, text).map_err(|error| invalid!("`edited.{name}`: {error}"))
            }
            None => Species::open(name, &self.folder),
        }
    }

    /// Checks all that does not depend on the pool.
    pub fn check_settings(&self) -> Result<()> {
        let keys = Keys::top_level();
        keys.within("count", self.count.unwrap_or(1), 1, MAX_COUNT)?;
        keys.within("growth_rounds", self.growth_rounds, 0, 1000)?;
        keys.within("rock", self.rock.unwrap_or(1.0), 0.0, 3.0)?;
        check_mesh_detail("mesh_detail", self.mesh_detail)?;
        self.algae.validate(&Keys::in_table("algae"))?;

        let of_reef = [
            ("centre", self.centre.is_some()),
            ("rock", self.rock.is_some()),
            ("current", !self.current.is_empty()),
        ];
        for (key, is_given) in of_reef {
            require!(
                !(self.land && is_given),
                "`{key}` is for reef life, and means nothing on land; leave it out"
            );
        }

        let brush_centres = self.brush.iter().map(|brush| &brush.centre);
        for centre in self.centre.iter().chain(brush_centres) {
            keys.each_within("centre", centre, -FURTHEST, FURTHEST)?;
        }
        for (index, current) in self.current.iter().enumerate() {
            current.validate(&Keys::in_table(format!("current[{index}]")))?;
        }
        Ok(())
    }
}

impl Algae {
    fn validate(&self, keys: &Keys) -> Result<()> {
        /// The most that both penalties together may take from an alga's scale.
        const MOST_LOST: f32 = 0.95;

        keys.within("depth_penalty", self.depth_penalty, 0.0, 0.9)?;
        keys.within(
            "occlusion_penalty",
            self.occlusion_penalty,
            0.0,
            MOST_LOST - self.depth_penalty,
        )?;
        keys.within("occlusion_radius", self.occlusion_radius, 0.01, 10.0)
    }
}

impl Brush {
    /// Whether it sows this species.
    pub(super) fn sows(&self, entry: &PoolEntry) -> bool {
        self.species.is_empty() || self.species.iter().any(|name| entry.is_called(name))
    }

    fn validate(&self, keys: &Keys, pool: &[PoolEntry]) -> Result<()> {
        keys.within("radius", self.radius, 0.01, 1e5)?;
        keys.within("density", self.density, 0.0, 1000.0)?;
        for name in &self.species {
            require!(
                pool.iter().any(|entry| entry.is_called(name)),
                "`{}` names `{name}`, which is not in the pool",
                keys.name("species")
            );
        }
        Ok(())
    }
}

impl PoolEntry {
    pub fn habitat(&self) -> &Habitat {
        &self.species.habitat
    }

    /// Its turn about X, Y and Z, by shares from -1 to 1 of the most that it may have.
    pub(super) fn turned(&self, shares: [f32; 3]) -> Quat {
        let [x, y, z] = [0, 1, 2].map(|axis| (shares[axis] * self.rotation[axis]).to_radians());
        Quat::from_euler(EulerRot::XZY, x, z, y)
    }

    fn is_called(&self, name: &str) -> bool {
        self.listed == name || self.species.name == name
    }
}

impl Member {
    /// A species with its own habitat.
    pub fn named(species: &str) -> Self {
        Self {
            species: species.into(),
            ..Self::default()
        }
    }

    fn read(&self, keys: &Keys, scene: &Scene) -> Result<PoolEntry> {
        let mut species = scene.species(&self.species)?;
        require!(
            species.land.is_some() == scene.land,
            "`{}` is `{}`, which {}",
            keys.name("species"),
            self.species,
            if scene.land {
                "has no [land] table; a scene on land takes only plants"
            } else {
                "grows on land; give it a scene that has `land = true`"
            }
        );
        require!(
            !scene.land || self.depth.is_none(),
            "`{}` is for reef life, and means nothing on land; leave it out",
            keys.name("depth")
        );
        let faces_sea = species.land.as_ref().is_some_and(|niche| niche.faces_sea);
        let habitat = &mut species.habitat;
        habitat.bias = self.bias.unwrap_or(habitat.bias);
        habitat.size = self.size.unwrap_or(habitat.size);
        habitat.depth = self.depth.unwrap_or(habitat.depth);
        habitat.spacing = self.spacing.unwrap_or(habitat.spacing);
        habitat.follow_slope = self.follow_slope.unwrap_or(habitat.follow_slope);
        habitat.validate(keys)?;

        let rotation = self.rotation.unwrap_or(if faces_sea {
            SEAWARD_ROTATION
        } else {
            DEFAULT_ROTATION
        });
        keys.each_within("rotation", &rotation, 0.0, 360.0)?;
        let default_variants = if habitat.alga || scene.land {
            DEFAULT_PLANT_VARIANTS
        } else {
            DEFAULT_VARIANTS
        };
        let variants = self.variants.unwrap_or(default_variants);
        keys.within("variants", variants, scene.land.into(), 64)?;

        Ok(PoolEntry {
            species,
            listed: self.species.clone(),
            rotation,
            variants,
        })
    }
}
