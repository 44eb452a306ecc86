//! Heights for paintings: the draft, the networks and their training. Only this module names burn.

mod backend;
mod conv;
mod coral;
mod draft;
mod fixed;
mod layer;
pub(crate) mod metrics;
mod model;
mod networks;
mod prediction;
mod shelf;
mod store;
pub(crate) mod train;
mod weights;

#[cfg(all(test, feature = "gpu-networks"))]
pub(crate) use backend::adapter::lose as lose_device;
pub(crate) use backend::{HAS_GPU_NETWORKS, network_adapter, note_if_cpu_only};
pub(crate) use conv::ConvolutionTrial;
pub use model::Model;
pub(crate) use networks::Architecture;
pub use prediction::Prediction;

/// Cells across the frame at which the draft's hills are solved and training pairs are read.
const WORKING_SIDE: usize = 256;
/// The error for a network whose output is not a number.
const DAMAGED_MODEL: &str = "the model gave heights that are not finite; its file is damaged";
