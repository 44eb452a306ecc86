//! Reads what a test needs of a .glb, without the library's help.

use serde_json::Value;

pub struct Glb {
    pub json: Value,
    data: Vec<u8>,
}

impl Glb {
    pub fn new(bytes: Vec<u8>) -> Self {
        let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
        Self {
            json: serde_json::from_slice(&bytes[20..20 + length]).unwrap(),
            data: bytes[28 + length..].to_vec(),
        }
    }

    pub fn list(&self, name: &str) -> &[Value] {
        self.json[name].as_array().unwrap()
    }

    /// An item of a list, from the index that refers to it.
    pub fn item(&self, list: &str, index: &Value) -> &Value {
        &self.list(list)[index.as_u64().unwrap() as usize]
    }

    fn words(&self, accessor: &Value) -> impl Iterator<Item = [u8; 4]> {
        let view = self.item(
            "bufferViews",
            &self.item("accessors", accessor)["bufferView"],
        );
        let [start, length] = ["byteOffset", "byteLength"].map(|key| view[key].as_u64().unwrap());
        let bytes = &self.data[start as usize..][..length as usize];
        bytes.as_chunks().0.iter().copied()
    }

    pub fn floats<const N: usize>(&self, accessor: &Value) -> Vec<[f32; N]> {
        let floats: Vec<f32> = self.words(accessor).map(f32::from_le_bytes).collect();
        floats.as_chunks().0.to_vec()
    }

    pub fn triangles(&self, mesh: &Value) -> Vec<[usize; 3]> {
        let words = self.words(&mesh["primitives"][0]["indices"]);
        let indices: Vec<usize> = words
            .map(|word| u32::from_le_bytes(word) as usize)
            .collect();
        indices.as_chunks().0.to_vec()
    }

    /// The triangles that are drawn, with a mesh counted for each of its uses.
    pub fn drawn_triangles(&self) -> u64 {
        let of_node = |node: &Value| {
            let indices = &self.item("meshes", &node["mesh"])["primitives"][0]["indices"];
            self.item("accessors", indices)["count"].as_u64().unwrap() / 3
        };
        self.list("nodes").iter().map(of_node).sum()
    }
}
