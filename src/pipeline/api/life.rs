//! Reef life and plants in memory.

use super::{Exported, Mesh};
use crate::base::{
    error::{Error, Result, within},
    notes::{Note, Notes},
};
use crate::formats::gltf::{Finish, Instance, Part};
use crate::life::{lod::LOWER_LEVELS, population::Population, scene::Scene};
use crate::settings::Engine;
use std::{borrow::Cow, fmt, path::Path};

/// What is to live on a reef, and where. By default, 3,000 organisms of every preset species stand
/// on a patch that is picked for them. See docs/reef-life.md, and docs/land.md for plants.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReefScene(pub(super) Scene);

impl ReefScene {
    /// The default scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// Plants and boulders over all the land, each where its species would grow.
    pub fn on_land() -> Self {
        Self(Scene::on_land())
    }

    /// Whether it is of the land's plants, and not of reef life.
    pub fn is_on_land(&self) -> bool {
        self.0.land
    }

    /// Reads a scene file, with its species, brushes and currents. A terrain that it names is not
    /// used.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Scene::open(path).map(Self).map_err(Error::in_content(path))
    }

    /// The organisms to place, up to a million. With brushes or on land, the most that there may be.
    pub fn with_count(mut self, count: usize) -> Result<Self> {
        self.0.count = Some(count);
        self.checked("count")
    }

    /// Seeds the organisms and their places.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.0.seed = seed;
        self
    }

    /// The middle of the patch, in metres east and south of the terrain's middle.
    pub fn with_centre(mut self, east: f32, south: f32) -> Result<Self> {
        self.0.centre = Some([east, south]);
        self.checked("centre")
    }

    /// Multiplies the height of the seabed's rock, by 0 to 3. With 0, the organisms stand on the
    /// terrain itself.
    pub fn with_rock(mut self, factor: f32) -> Result<Self> {
        self.0.rock = Some(factor);
        self.checked("rock")
    }

    /// The sides of a tube, from 3 to 64. The default is 4.
    pub fn with_mesh_detail(mut self, sides: usize) -> Result<Self> {
        self.0.mesh_detail = sides;
        self.checked("mesh_detail")
    }

    fn checked(self, name: &'static str) -> Result<Self> {
        self.0.check_settings().map_err(Error::in_setting(name))?;
        Ok(self)
    }
}

/// Organisms that share a few shapes, and on a reef the rock that they stand on.
pub struct ReefLife {
    pub(super) population: Population,
    /// The one that its .glb is turned for.
    pub(super) engine: Option<Engine>,
}

/// A mesh that some organisms share. Its origin is where it meets the ground.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The name of its species.
    pub species: String,
    /// Its number among the shapes of that species.
    pub variant: usize,
    /// Whether it bends in the water, as algae do.
    pub sways: bool,
    /// Its triangles.
    pub mesh: Mesh,
}

/// One use of a [`Shape`], which is scaled, then rotated and then moved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Organism {
    /// An index into [`ReefLife::shapes`].
    pub shape: usize,
    /// In the coordinates of the terrain's [`Mesh`].
    pub position: [f32; 3],
    /// A unit quaternion, as x, y, z and w.
    pub rotation: [f32; 4],
    /// The same along every axis.
    pub scale: f32,
}

impl ReefLife {
    /// The rock and sand of the patch, which are finer than the terrain. On land it is empty.
    pub fn seabed(&self) -> Mesh {
        let grounds = &self.population.assembly.parts[..self.population.grounds()];
        let empty = Default::default();
        Mesh::unwrapped(grounds.first().map_or(&empty, |seabed| &seabed.mesh))
    }

    /// What was decided or fell short when they were placed. Show it to the user.
    pub fn notes(&self) -> &[Note] {
        &self.population.notes.lines
    }

    /// The shapes at a level of detail, from 0 for the whole meshes to 3 for the lightest.
    pub fn shapes(&self, level: usize) -> Result<Vec<Shape>> {
        within("level", level, 0, LOWER_LEVELS).map_err(Error::in_setting("level"))?;
        let population = &self.population;
        let mut lower = std::iter::once_with(|| population.lower_levels()).flatten();
        let parts = level.checked_sub(1).and_then(|index| lower.nth(index));
        let parts = parts.map_or(Cow::Borrowed(&population.assembly.parts), Cow::Owned);

        let shape = |(part, (species, variant)): (&Part, &(String, usize))| Shape {
            species: species.clone(),
            variant: *variant,
            sways: part.finish == Finish::Swaying,
            mesh: Mesh::unwrapped(&part.mesh),
        };
        let parts = parts[population.grounds()..].iter();
        Ok(parts.zip(&population.variants).map(shape).collect())
    }

    /// Where each organism stands.
    pub fn organisms(&self) -> Vec<Organism> {
        let organism = |instance: &Instance| Organism {
            shape: instance.mesh - self.population.grounds(),
            position: instance.position.into(),
            rotation: instance.rotation.normalize().into(),
            scale: instance.scale,
        };
        self.population.individuals().iter().map(organism).collect()
    }

    /// Writes a .glb, and beside it the list of organisms as .csv. Given a .csv, it writes the list
    /// alone.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Exported> {
        self.write(path.as_ref(), false)
    }

    /// Like [`Self::save`], with one more .glb for each lower level of detail.
    pub fn save_with_lods(&self, path: impl AsRef<Path>) -> Result<Exported> {
        self.write(path.as_ref(), true)
    }

    fn write(&self, path: &Path, with_lods: bool) -> Result<Exported> {
        let mut notes = Notes::default();
        let mut paths = self
            .population
            .save(path, with_lods, self.engine, &mut notes)?;
        paths.insert(0, path.to_owned());
        Ok(Exported {
            paths,
            instructions: None,
            notes: notes.lines,
        })
    }
}

impl fmt::Debug for ReefLife {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("ReefLife")
            .field("shapes", &self.population.variants.len())
            .field("organisms", &self.population.individuals().len())
            .finish()
    }
}
