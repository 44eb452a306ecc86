//! Binary glTF scenes.

mod builder;
mod sway;

use super::{
    mesh::{Mesh, linear},
    unwrap::Unwrapped,
};
use crate::settings::Engine;
use builder::Builder;
use bytemuck::cast_slice;
use glam::{Quat, Vec3};
use gltf_json::{
    Index, Material,
    accessor::Type,
    buffer::Target,
    mesh::{Mode, Primitive, Semantic},
    scene::UnitQuaternion,
    validation::Checked::Valid,
};
use std::{
    borrow::Cow,
    collections::BTreeMap,
    io::{self, Write},
};

/// One use of a mesh in a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Instance {
    pub mesh: usize,
    /// Metres.
    pub position: Vec3,
    pub rotation: Quat,
    pub scale: f32,
}

impl Instance {
    /// A mesh where it was modelled.
    pub fn at_origin(mesh: usize) -> Self {
        Self {
            mesh,
            position: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            scale: 1.0,
        }
    }
}

/// A mesh with its name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub name: String,
    pub mesh: Mesh,
    pub finish: Finish,
}

/// What kind of thing a part is, which a file records by the name of its material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Finish {
    Matte,
    /// It bends in the water.
    Swaying,
    /// It stands in the air.
    Land,
}

impl Finish {
    pub(super) const ALL: [Self; 3] = [Self::Matte, Self::Swaying, Self::Land];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Matte => "matte",
            Self::Swaying => "swaying",
            Self::Land => "land",
        }
    }
}

/// Meshes, each stored once, and where they stand.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assembly {
    pub parts: Vec<Part>,
    pub instances: Vec<Instance>,
}

impl Assembly {
    /// One mesh where it was modelled.
    pub fn single(name: &str, mesh: Mesh, finish: Finish) -> Self {
        Self {
            parts: vec![Part {
                name: name.into(),
                mesh,
                finish,
            }],
            instances: vec![Instance::at_origin(0)],
        }
    }

    /// Whether it is of plants, and not of reef life.
    pub fn is_on_land(&self) -> bool {
        self.parts.iter().any(|part| part.finish == Finish::Land)
    }

    /// Turns it to fit an engine's own terrain. Unity's importers negate x where its terrain has z
    /// negated, and those differ by half a turn.
    pub fn turn_for(&mut self, engine: Option<Engine>) {
        const HALF_TURN: Quat = Quat::from_xyzw(0.0, 1.0, 0.0, 0.0);

        if engine == Some(Engine::Unity) {
            for instance in &mut self.instances {
                instance.position *= Vec3::new(-1.0, 1.0, -1.0);
                instance.rotation = HALF_TURN * instance.rotation;
            }
        }
    }
}

/// The name of a terrain's mesh, which alone has no texture coordinates.
pub(crate) const TERRAIN: &str = "terrain";
const ROUGHNESS: f32 = 0.9;
/// What a file of ours says that it was written by.
pub(super) const GENERATOR: &str = "islandgen";

/// A file starts with these bytes, its version and its length.
pub(super) const MAGIC: [u8; 4] = *b"glTF";
const VERSION: u32 = 2;
pub(super) const HEADER_BYTES: usize = 12;
/// A chunk starts with its length and its kind.
pub(super) const CHUNK_HEADER_BYTES: usize = 8;

impl Builder {
    /// The material of this name, which is added on first use.
    fn material(&mut self, name: &str) -> Index<Material> {
        let is_it = |material: &Material| material.name.as_deref() == Some(name);
        if let Some(index) = self.root.materials.iter().position(is_it) {
            return Index::new(index as u32);
        }
        let mut material = Material {
            name: Some(name.into()),
            ..Default::default()
        };
        material.pbr_metallic_roughness.metallic_factor.0 = 0.0;
        material.pbr_metallic_roughness.roughness_factor.0 = ROUGHNESS;
        self.root.push(material)
    }

    fn add_part(&mut self, Part { name, mesh, finish }: &Part) {
        let sways = *finish == Finish::Swaying;
        let unwrapped = (name != TERRAIN).then(|| Unwrapped::new(mesh));
        let mesh = match &unwrapped {
            Some(unwrapped) => Cow::Owned(unwrapped.split(mesh)),
            None => Cow::Borrowed(mesh),
        };
        let colours: Vec<Vec3> = mesh.colours.iter().copied().map(linear).collect();
        let mut attributes = BTreeMap::from([
            (
                Valid(Semantic::Positions),
                self.add_positions(&mesh.positions),
            ),
            (Valid(Semantic::Normals), self.add_vectors(&mesh.normals)),
            (Valid(Semantic::Colors(0)), self.add_vectors(&colours)),
        ]);
        let corners = mesh.triangles.as_flattened();
        let indices = self.add_numbers(corners, Type::Scalar, Some(Target::ElementArrayBuffer));
        if let Some(unwrapped) = &unwrapped {
            let words = cast_slice(&unwrapped.coordinates);
            let coordinates = self.add_numbers(words, Type::Vec2, Some(Target::ArrayBuffer));
            attributes.insert(Valid(Semantic::TexCoords(0)), coordinates);
        }

        let primitive = Primitive {
            attributes,
            indices: Some(indices),
            material: Some(self.material(finish.name())),
            mode: Valid(Mode::Triangles),
            targets: sways.then(|| self.add_bends(&mesh.positions)),
            extensions: None,
            extras: Default::default(),
        };
        self.root.push(gltf_json::Mesh {
            name: Some(name.into()),
            primitives: vec![primitive],
            weights: sways.then(|| vec![0.0; sway::BENDS.len()]),
            extensions: None,
            extras: Default::default(),
        });
    }

    /// Adds the scene, with a node for every instance.
    fn add_scene(&mut self, Assembly { parts, instances }: &Assembly) {
        let mut nodes = Vec::with_capacity(instances.len());
        for instance in instances {
            nodes.push(self.root.push(gltf_json::Node {
                name: Some(parts[instance.mesh].name.clone()),
                mesh: Some(Index::new(instance.mesh as u32)),
                translation: Some(instance.position.into()),
                rotation: Some(UnitQuaternion(instance.rotation.normalize().into())),
                scale: Some([instance.scale; 3]),
                ..Default::default()
            }));
        }
        let placed = nodes.iter().zip(instances);
        let swaying = placed.filter(|(_, instance)| parts[instance.mesh].finish == Finish::Swaying);
        self.add_sway(&Vec::from_iter(
            swaying.map(|(&node, &instance)| (node, instance)),
        ));

        let scene = gltf_json::Scene {
            nodes,
            name: None,
            extensions: None,
            extras: Default::default(),
        };
        self.root.scene = Some(self.root.push(scene));
    }

    fn write(mut self, out: &mut impl Write) -> io::Result<()> {
        self.root.asset.generator = Some(GENERATOR.into());
        self.root.push(gltf_json::Buffer {
            byte_length: self.data.len().into(),
            name: None,
            uri: None,
            extensions: None,
            extras: Default::default(),
        });
        let mut json = serde_json::to_vec(&self.root).map_err(io::Error::other)?;
        // Chunks are aligned to four bytes.
        json.resize(json.len().next_multiple_of(4), b' ');

        let length = HEADER_BYTES + 2 * CHUNK_HEADER_BYTES + json.len() + self.data.len();
        let length =
            u32::try_from(length).map_err(|_| io::Error::other("a .glb cannot exceed 4 GiB"))?;
        out.write_all(&[MAGIC, VERSION.to_le_bytes(), length.to_le_bytes()].concat())?;
        for (kind, chunk) in [(*b"JSON", json), (*b"BIN\0", self.data)] {
            out.write_all(&[(chunk.len() as u32).to_le_bytes(), kind].concat())?;
            out.write_all(&chunk)?;
        }
        Ok(())
    }
}

pub(crate) fn write(out: &mut impl Write, assembly: &Assembly) -> io::Result<()> {
    let mut builder = Builder::default();
    for part in &assembly.parts {
        builder.add_part(part);
    }
    builder.add_scene(assembly);
    builder.write(out)
}
