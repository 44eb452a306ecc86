//! What gives heights for a painting: a rule, or a trained network.

use super::{
    Architecture,
    networks::{frame::Networks, pix2pix},
    standing::Standing,
    store::Stored,
    tensors::{backend, weights::Weights},
};
use crate::base::{
    device::{Device, Fallback},
    error::{Error, Result, require},
};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

static BUILT_IN: &[u8] = include_bytes!("../../models/builtin.safetensors");
/// Hashing the weights at each start would take a thirtieth of a whole `infer`. A test compares it.
const BUILT_IN_CHECKSUM: &str = "8f92db0a406d69aa38e5afeeb164603b8b3c6d886f74711242840dba609bf1bc";

static BUILT_IN_DETAIL: &[u8] = include_bytes!("../../models/detail.safetensors");
const BUILT_IN_DETAIL_CHECKSUM: &str =
    "ac08e760667d4b2786f2547097a7da19069d3f51a21a70deaca94befa96431aa";

/// Something that gives heights for a painting: a rule, or a trained network.
///
/// ```
/// use islandgen::{Device, Model, Painting};
///
/// let painting = Painting::open("examples/lagoon.png")?.with_age(0.8)?.with_seed(7);
/// let model = Model::builtin(Device::Auto)?;
/// let terrain = model.predict(&painting)?.with_peak(700.0)?.terrain(257)?;
/// let peak = terrain.heights().cells().iter().copied().fold(0.0, f32::max);
/// assert_eq!(peak.round(), 700.0);
/// # Ok::<(), islandgen::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(super) method: Method,
    /// What the user calls it: its file, `builtin`, or the name of its rule.
    pub(crate) name: PathBuf,
    pub(crate) standing: Standing,
    /// The SHA-256 of the file that the weights came from, in hexadecimal.
    checksum: Option<String>,
    /// The same weights on the CPU, if those of `method` are on an adapter.
    spare: Option<Weights>,
    pub(crate) fallback: Fallback,
}

#[derive(Clone)]
pub(super) enum Method {
    Draft,
    Rivers,
    Network(Architecture, Weights),
}

impl Model {
    pub(super) fn new(method: Method) -> Self {
        let name = match method {
            Method::Draft => "draft",
            Method::Rivers => "rivers",
            Method::Network(..) => "builtin",
        };
        Self {
            name: name.into(),
            method,
            standing: Standing::default(),
            checksum: None,
            spare: None,
            fallback: Fallback::default(),
        }
    }

    /// Smooth hills by rule, which need no weights and no device.
    pub fn draft() -> Self {
        Self::new(Method::Draft)
    }

    /// Valleys along made-up and painted rivers by rule, which need no weights and no device.
    pub fn rivers() -> Self {
        Self::new(Method::Rivers)
    }

    /// The trained model that ships with islandgen.
    pub fn builtin(device: Device) -> Result<Self> {
        Self::from_bytes(BUILT_IN, BUILT_IN_CHECKSUM.into(), device)
    }

    /// Reads a model or a checkpoint that `islandgen train` wrote.
    pub fn open(path: impl AsRef<Path>, device: Device) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(Error::io("read", path))?;
        let checksum = format!("{:x}", Sha256::digest(&bytes));
        let model = Self::from_bytes(&bytes, checksum, device);
        Ok(Self {
            name: path.to_owned(),
            ..model.map_err(|error| error.in_file(path))?
        })
    }

    /// `builtin`, `rivers`, `draft` or a file.
    pub(crate) fn named(name: &Path, device: Device) -> Result<Self> {
        match name.to_str() {
            Some("builtin") => Self::builtin(device),
            // A file of this name was a model before the rule was.
            Some("rivers") if !name.is_file() => Ok(Self::rivers()),
            Some("draft") => Ok(Self::draft()),
            _ => Self::open(name, device),
        }
    }

    /// A model that doubles the resolution of land: `builtin`, or a file.
    pub(crate) fn named_detail(name: &Path, device: Device) -> Result<Self> {
        if name == Path::new("builtin") {
            return Self::from_bytes(BUILT_IN_DETAIL, BUILT_IN_DETAIL_CHECKSUM.into(), device);
        }
        let model = Self::open(name, device)?;
        require!(
            model.architecture() == Some(Architecture::Detail),
            "{} reads paintings, and adds no detail; use a model from `islandgen train --arch \
             detail`",
            name.display()
        );
        Ok(model)
    }

    fn from_bytes(bytes: &[u8], checksum: String, device: Device) -> Result<Self> {
        let stored = Stored::parse(bytes)?;
        let weights = stored.generator(&backend::on(None)?)?;
        let model = Self {
            checksum: Some(checksum),
            standing: serde_json::from_str(&stored.training).unwrap_or_default(),
            fallback: Fallback::new(device),
            ..Self::new(Method::Network(stored.architecture, weights))
        };
        // The CPU finishes a small network before a GPU has compiled its first kernel.
        if device == Device::Auto && stored.architecture != Architecture::Pix2pix {
            return Ok(model);
        }
        model.moved_to(backend::network_adapter(device)?)
    }

    /// A model that is on the CPU, moved to an adapter if there is one.
    pub(crate) fn moved_to(mut self, adapter: Option<&wgpu::Adapter>) -> Result<Self> {
        if let Method::Network(_, weights) = &mut self.method
            && adapter.is_some()
            && let Some(moved) =
                (self.fallback).on_gpu(|| weights.moved_to(&backend::on(adapter)?))?
        {
            self.spare = Some(std::mem::replace(weights, moved));
        }
        Ok(self)
    }

    /// Runs this model's network on its device, or on the CPU if that may take over.
    pub(super) fn run<T>(
        &self,
        weights: &Weights,
        network: impl Fn(&Weights) -> Result<T>,
    ) -> Result<T> {
        let on_its_device = || backend::guarded(&weights.device(), || network(weights));
        let Some(spare) = &self.spare else {
            return on_its_device();
        };
        let output = self.fallback.on_gpu(on_its_device)?;
        output.map_or_else(|| network(spare), Ok)
    }

    pub(crate) fn architecture(&self) -> Option<Architecture> {
        match self.method {
            Method::Network(architecture, _) => Some(architecture),
            Method::Draft | Method::Rivers => None,
        }
    }

    /// The channels of its first layer, if that is a setting of its architecture.
    pub(crate) fn width(&self) -> Option<usize> {
        match &self.method {
            Method::Network(Architecture::Pix2pix, weights) => Some(pix2pix::width_of(weights)),
            _ => None,
        }
    }

    /// Whether it heeds a painting's strokes, age, seed and real size.
    pub(crate) fn follows_rivers(&self) -> bool {
        matches!(
            self.method,
            Method::Rivers | Method::Network(Architecture::Relief, _)
        )
    }

    /// Whether it leaves all but the high ground to the rule, as a relief model of release 0.2 does.
    pub(crate) fn learns_land_alone(&self) -> bool {
        matches!(
            &self.method,
            Method::Network(Architecture::Relief, weights) if Networks::in_weights(weights).is_none()
        )
    }

    /// What a sidecar records of the weights.
    pub(crate) fn provenance(&self) -> Option<serde_json::Value> {
        let architecture = self.architecture()?;
        Some(serde_json::json!({ "architecture": architecture, "sha256": self.checksum }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checksum_is_that_of_the_built_in_weights() {
        assert_eq!(format!("{:x}", Sha256::digest(BUILT_IN)), BUILT_IN_CHECKSUM);
        let of_detail = format!("{:x}", Sha256::digest(BUILT_IN_DETAIL));
        assert_eq!(of_detail, BUILT_IN_DETAIL_CHECKSUM);
    }

    #[cfg(feature = "gpu-networks")]
    #[test]
    fn the_cpu_takes_over_a_model_whose_device_is_lost() {
        let adapter = crate::base::device::spare_adapter();
        let on_adapter = |choice| {
            let mut model = Model::builtin(Device::Cpu).unwrap();
            model.fallback = Fallback::new(choice);
            model.moved_to(Some(adapter)).unwrap()
        };
        let [automatic, chosen] = [Device::Auto, Device::Gpu].map(on_adapter);
        backend::adapter::lose(adapter);

        let painting = crate::design::painting::Painting::open("examples/lagoon.png").unwrap();
        let heights = |model: &Model| Ok(model.predict(&painting)?.terrain(64)?.heights);
        let on_cpu: Result<_> = heights(&Model::builtin(Device::Cpu).unwrap());
        assert_eq!(heights(&automatic).unwrap(), on_cpu.unwrap());
        assert!(matches!(heights(&chosen), Err(Error::Device(_))));
    }
}
