//! Our layer over burn: its devices, and the operations that networks are built of.

pub(crate) mod backend;
pub(crate) mod conv;
pub(crate) mod fixed;
pub(crate) mod layer;
pub(crate) mod weights;
