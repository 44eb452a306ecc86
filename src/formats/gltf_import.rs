//! Reads back the .glb files that `grow` and `populate` write, so that `render` can show them.

use super::{
    gltf::{Assembly, CHUNK_HEADER_BYTES, Finish, GENERATOR, HEADER_BYTES, Instance, MAGIC, Part},
    mesh::{Mesh, srgb},
};
use crate::base::{
    error::{Error, Result, invalid},
    files,
    notes::Notes,
};
use glam::{Quat, Vec3};
use gltf_json::{
    Accessor, Index, Root,
    mesh::{Primitive, Semantic},
    validation::Checked::Valid,
};
use std::{
    cell::Cell,
    path::{Path, PathBuf},
};

pub(crate) fn open(path: &Path) -> Result<Assembly> {
    let bytes = std::fs::read(path).map_err(Error::io("read", path))?;
    parse(&bytes).ok_or_else(|| {
        invalid!("this is not a whole .glb as `islandgen grow` and `populate` write them")
            .in_file(path)
    })
}

/// The name for a .glb that the user did not name: the usual one, unless that is a stranger's file.
pub(crate) fn vacant(usual: &Path, notes: &mut Notes) -> PathBuf {
    let chosen = files::vacant(usual, |path| open(path).is_ok());
    notes.renamed(usual, &chosen);
    chosen
}

/// A chunk's content, and what follows it.
fn split_chunk(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let length = u32::from_le_bytes(*bytes.first_chunk()?);
    bytes
        .get(CHUNK_HEADER_BYTES..)?
        .split_at_checked(length as usize)
}

fn parse(bytes: &[u8]) -> Option<Assembly> {
    if !bytes.starts_with(&MAGIC) {
        return None;
    }
    let (json, rest) = split_chunk(bytes.get(HEADER_BYTES..)?)?;
    let (data, _) = split_chunk(rest)?;
    let root: Root = serde_json::from_slice(json).ok()?;
    if root.asset.generator.as_deref() != Some(GENERATOR) || root.nodes.is_empty() {
        return None;
    }

    // Each mesh of ours has bytes of its own. Many that share them would outgrow the file.
    let file = Glb {
        root: &root,
        data,
        unread: Cell::new(data.len() as u64),
    };
    Some(Assembly {
        parts: root
            .meshes
            .iter()
            .map(|mesh| file.part(mesh))
            .collect::<Option<_>>()?,
        instances: root
            .nodes
            .iter()
            .map(|node| file.instance(node))
            .collect::<Option<_>>()?,
    })
}

/// A file's description and its binary data. Each method gives `None` for anything amiss.
struct Glb<'a> {
    root: &'a Root,
    data: &'a [u8],
    /// The bytes that may still be read.
    unread: Cell<u64>,
}

impl Glb<'_> {
    /// Every accessor of ours fills a view of its own with triples of 32-bit numbers.
    fn triples(&self, accessor: Index<Accessor>) -> Option<Vec<[u32; 3]>> {
        let view = self.root.get(self.root.get(accessor)?.buffer_view?)?;
        let from_start = self.data.get(view.byte_offset?.0 as usize..)?;
        let bytes = from_start.get(..view.byte_length.0 as usize)?;
        self.unread
            .set(self.unread.get().checked_sub(view.byte_length.0)?);
        let words: &[[u8; 4]] = bytes.as_chunks().0;
        let triples = words.as_chunks::<3>().0.iter();
        Some(
            triples
                .map(|triple| triple.map(u32::from_le_bytes))
                .collect(),
        )
    }

    fn vectors(&self, primitive: &Primitive, meaning: Semantic) -> Option<Vec<Vec3>> {
        let triples = self.triples(*primitive.attributes.get(&Valid(meaning))?)?;
        let vectors = triples
            .iter()
            .map(|bits| Vec3::from(bits.map(f32::from_bits)));
        vectors
            .map(|vector| vector.is_finite().then_some(vector))
            .collect()
    }

    fn part(&self, described: &gltf_json::Mesh) -> Option<Part> {
        let primitive = described.primitives.first()?;
        let colours = self.vectors(primitive, Semantic::Colors(0))?;
        let mesh = Mesh {
            positions: self.vectors(primitive, Semantic::Positions)?,
            normals: self.vectors(primitive, Semantic::Normals)?,
            colours: colours.into_iter().map(srgb).collect(),
            triangles: self.triples(primitive.indices?)?,
        };

        let count = mesh.positions.len();
        let last_used = *mesh.triangles.as_flattened().iter().max()?;
        if mesh.normals.len() != count || mesh.colours.len() != count || last_used as usize >= count
        {
            return None;
        }
        let material = self.root.get(primitive.material?)?;
        let is_named = |finish: &Finish| material.name.as_deref() == Some(finish.name());
        Some(Part {
            name: described.name.clone()?,
            mesh,
            finish: Finish::ALL
                .into_iter()
                .find(is_named)
                .unwrap_or(Finish::Matte),
        })
    }

    fn instance(&self, node: &gltf_json::Node) -> Option<Instance> {
        let mesh = node.mesh?.value();
        (mesh < self.root.meshes.len()).then_some(Instance {
            mesh,
            position: node.translation?.into(),
            rotation: Quat::from_array(node.rotation?.0),
            scale: node.scale?[0],
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::{damage::assert_survives_damage, gltf};

    #[test]
    fn a_file_reads_back_unless_it_is_cut_and_survives_damage() {
        let mesh = Mesh {
            positions: Vec3::AXES.into(),
            normals: Vec3::AXES.into(),
            colours: vec![Vec3::ZERO; 3],
            triangles: vec![[0, 1, 2]],
        };
        let assembly = Assembly::single("leaf", mesh, Finish::Swaying);
        let mut bytes = Vec::new();
        gltf::write(&mut bytes, &assembly).unwrap();
        assert_eq!(parse(&bytes), Some(assembly));

        for length in 0..bytes.len() {
            assert!(
                parse(&bytes[..length]).is_none(),
                "{length} bytes were read"
            );
        }
        assert_survives_damage(&bytes, parse);
    }
}
