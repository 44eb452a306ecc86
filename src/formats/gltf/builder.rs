//! The numbers of a glTF file.

use crate::formats::mesh::bounds_of;
use bytemuck::cast_slice;
use glam::Vec3;
use gltf_json::{
    Accessor, Index, Root,
    accessor::{ComponentType, GenericComponentType, Type},
    buffer::{Target, View},
    validation::Checked::Valid,
};

/// The description of a scene, and the binary data that it points into.
#[derive(Default)]
pub(super) struct Builder {
    pub root: Root,
    pub data: Vec<u8>,
}

impl Builder {
    /// Adds indices or floats to the data, in a view of their own. Keyframes have no `target`.
    pub fn add_numbers(
        &mut self,
        words: &[u32],
        kind: Type,
        target: Option<Target>,
    ) -> Index<Accessor> {
        let component = match target {
            Some(Target::ElementArrayBuffer) => ComponentType::U32,
            _ => ComponentType::F32,
        };
        let view = self.root.push(View {
            buffer: Index::new(0),
            byte_length: size_of_val(words).into(),
            byte_offset: Some(self.data.len().into()),
            byte_stride: None,
            name: None,
            target: target.map(Valid),
            extensions: None,
            extras: Default::default(),
        });
        self.data
            .extend(words.iter().flat_map(|word| word.to_le_bytes()));

        self.root.push(Accessor {
            buffer_view: Some(view),
            byte_offset: None,
            count: (words.len() / kind.multiplicity()).into(),
            component_type: Valid(GenericComponentType(component)),
            type_: Valid(kind),
            min: None,
            max: None,
            name: None,
            normalized: false,
            sparse: None,
            extensions: None,
            extras: Default::default(),
        })
    }

    pub fn add_vectors(&mut self, vectors: &[Vec3]) -> Index<Accessor> {
        self.add_numbers(cast_slice(vectors), Type::Vec3, Some(Target::ArrayBuffer))
    }

    /// Positions must state their bounds.
    pub fn add_positions(&mut self, positions: &[Vec3]) -> Index<Accessor> {
        let index = self.add_vectors(positions);
        let accessor = &mut self.root.accessors[index.value()];
        [accessor.min, accessor.max] =
            bounds_of(positions).map(|corner| Some(corner.to_array().into()));
        index
    }
}
