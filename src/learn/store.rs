//! Model and checkpoint files: .safetensors of `f32`, with what they are in the metadata.

use super::{
    Architecture,
    networks::{pix2pix, relief},
    tensors::{
        backend::{read, tensor},
        layer::Topology,
        weights::Weights,
    },
};
use crate::base::{
    error::{Result, invalid, known_version, require},
    field::all_finite,
    files,
    notes::Notes,
};
use burn::tensor::{Device, Tensor};
use safetensors::{Dtype, SafeTensors};
use serde_json::json;
use std::path::Path;

/// Version 2 adds the relief architecture, and runs that mix several sources. Version 3 adds that
/// architecture's habit and sea bed, and the detail architecture.
const VERSION: u32 = 3;
/// The header is padded to a multiple of this many bytes, as the format advises.
const HEADER_ALIGNMENT: usize = 8;

/// What a file holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contents {
    /// One generator.
    Model,
    /// All that a run needs to carry on.
    Checkpoint,
}

impl Contents {
    /// The value of the `format` key.
    fn format(self) -> &'static str {
        match self {
            Self::Model => "islandgen-model",
            Self::Checkpoint => "islandgen-checkpoint",
        }
    }
}

fn height_encoding(architecture: Architecture) -> &'static str {
    match architecture {
        Architecture::Relief => "share of the landmass's peak",
        Architecture::Refiner | Architecture::Pix2pix => "asinh(metres / 20)",
        Architecture::Detail => "share of the fall over a cell",
    }
}

/// Writes a file whose bytes depend on its content alone. The crate's own writer would order the
/// metadata differently each time.
pub(super) fn save(
    path: &Path,
    contents: Contents,
    architecture: Architecture,
    training: &serde_json::Value,
    tensors: Vec<(String, Tensor<4>)>,
    notes: &mut Notes,
) -> Result<()> {
    let mut header = json!({ "__metadata__": {
        "format": contents.format(),
        "version": VERSION.to_string(),
        "architecture": architecture.name(),
        "height_encoding": height_encoding(architecture),
        "training": training.to_string(),
    }});
    let mut start = 0;
    let mut bodies = Vec::new();
    for (name, tensor) in tensors {
        let shape = tensor.dims();
        let values = read(tensor)?;
        require!(
            all_finite(&values),
            "weights `{name}` are not finite, so {} was left as it was",
            path.display()
        );
        let end = start + size_of_val(&values[..]);
        header[name] = json!({ "dtype": "F32", "shape": shape, "data_offsets": [start, end] });
        start = end;
        bodies.push(values);
    }
    let mut header = header.to_string().into_bytes();
    header.resize(header.len().next_multiple_of(HEADER_ALIGNMENT), b' ');

    let mut bytes = Vec::with_capacity(size_of::<u64>() + header.len() + start);
    bytes.extend((header.len() as u64).to_le_bytes());
    bytes.extend(header);
    for values in bodies {
        bytes.extend(values.into_iter().flat_map(f32::to_le_bytes));
    }
    match contents {
        // A run that is resumed looks for this name alone.
        Contents::Checkpoint => files::write(path, &bytes),
        Contents::Model => files::write_beside_if_held(path, &bytes, Path::is_file, notes),
    }
}

/// A file that has been recognised as one of ours.
pub(super) struct Stored<'a> {
    tensors: SafeTensors<'a>,
    contents: Contents,
    pub architecture: Architecture,
    /// JSON: how it was trained.
    pub training: String,
}

impl<'a> Stored<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let damaged = |error| {
            invalid!(
                "this is not a whole .safetensors file ({error}); it is cut off, or not a model"
            )
        };
        let (_, header) = SafeTensors::read_metadata(bytes).map_err(damaged)?;
        let metadata = header.metadata().clone().unwrap_or_default();
        let get = |key: &str| metadata.get(key).map_or("", String::as_str);

        let known = [Contents::Model, Contents::Checkpoint];
        let Some(contents) = known
            .into_iter()
            .find(|kind| kind.format() == get("format"))
        else {
            return Err(invalid!(
                "this .safetensors file is not an islandgen model; use one that `islandgen train` \
                 wrote"
            ));
        };
        known_version(get("version").parse().unwrap_or(0), VERSION)?;
        let name = get("architecture");
        let architecture = clap::ValueEnum::from_str(name, false)
            .map_err(|_| invalid!("its architecture `{name}` is unknown; upgrade islandgen"))?;
        let encoding = get("height_encoding");
        require!(
            encoding == height_encoding(architecture),
            "its height encoding `{encoding}` is unknown"
        );
        Ok(Self {
            tensors: SafeTensors::deserialize(bytes).map_err(damaged)?,
            contents,
            architecture,
            training: get("training").into(),
        })
    }

    fn tensor(&self, name: &str, shape: [usize; 4], device: &Device) -> Result<Tensor<4>> {
        let view = self.tensors.tensor(name).ok();
        let view = view
            .filter(|view| view.dtype() == Dtype::F32 && view.shape() == shape)
            .ok_or_else(|| invalid!("it lacks the float32 tensor `{name}` of shape {shape:?}"))?;
        let (floats, _) = view.data().as_chunks();
        let values: Vec<f32> = floats.iter().copied().map(f32::from_le_bytes).collect();
        require!(
            all_finite(&values),
            "its tensor `{name}` is not finite; the file is damaged"
        );
        Ok(tensor(values, shape, device))
    }

    /// The tensors of a topology, stored after a prefix.
    pub fn weights(&self, prefix: &str, topology: Topology, device: &Device) -> Result<Weights> {
        let load = |(name, shape)| self.tensor(&format!("{prefix}{name}"), shape, device);
        let tensors = topology
            .tensors()
            .into_iter()
            .map(load)
            .collect::<Result<_>>()?;
        Ok(Weights { topology, tensors })
    }

    /// The generator that inference should use: of a checkpoint, the averaged one.
    pub fn generator(&self, device: &Device) -> Result<Weights> {
        self.weights(self.generator_prefix(), self.topology(), device)
    }

    fn generator_prefix(&self) -> &'static str {
        match self.contents {
            Contents::Model => "",
            Contents::Checkpoint => "average.",
        }
    }

    /// The layers of its generator.
    pub fn topology(&self) -> Topology {
        let prefix = self.generator_prefix();
        // A relief model of release 0.2 has the land's layers alone, and so has a run that began
        // then, whichever release saved it last.
        let land = Topology::built_by(relief::Generator::new);
        let next_layer = format!("{prefix}{}.kernel", land.layers.len());
        if self.architecture == Architecture::Relief && self.tensors.tensor(&next_layer).is_err() {
            return land;
        }
        self.architecture.generator(self.width(prefix))
    }

    /// The outputs of the first kernel after a prefix. In a damaged file it may be anything, and
    /// reading the tensors then finds the fault.
    fn width(&self, prefix: &str) -> usize {
        let first = self.tensors.tensor(&format!("{prefix}0.kernel")).ok();
        let outputs = first.and_then(|kernel| kernel.shape().last().copied());
        let [least, most] = pix2pix::WIDTHS;
        outputs.unwrap_or(pix2pix::PAPER_WIDTH).clamp(least, most)
    }
}
