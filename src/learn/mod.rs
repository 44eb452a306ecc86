//! The networks, the pairs that they learn from, and their training. Only this module names burn.

pub(crate) mod check;
pub(crate) mod dataset;
mod detailing;
pub(crate) mod metrics;
mod model;
mod networks;
mod prediction;
pub(crate) mod standing;
mod store;
pub(crate) mod survey;
mod tensors;
pub(crate) mod train;

pub use model::Model;
pub(crate) use networks::Architecture;
pub use prediction::Prediction;
#[cfg(all(test, feature = "gpu-networks"))]
pub(crate) use tensors::backend::adapter::lose as lose_device;
pub(crate) use tensors::backend::{HAS_GPU_NETWORKS, network_adapter, note_if_cpu_only};
pub(crate) use tensors::conv::ConvolutionTrial;
