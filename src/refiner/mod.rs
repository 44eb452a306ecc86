//! Heights for paintings: the draft, the networks and their training. Only this module names burn.

mod backend;
mod conv;
mod draft;
mod forms;
pub(crate) mod metrics;
mod model;
mod network;
mod pix2pix;
mod refine;
mod store;
pub(crate) mod train;

pub use model::{Model, Prediction};

/// A generator with its discriminator.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Architecture {
    /// A small U-Net that corrects the draft. Learns on a CPU.
    Refiner,
    /// The paper's U-Net of 54 million parameters. Needs a GPU.
    Pix2pix,
}

impl Architecture {
    pub fn name(self) -> &'static str {
        match self {
            Self::Refiner => "refiner",
            Self::Pix2pix => "pix2pix",
        }
    }

    fn generator(self) -> Vec<network::Layer> {
        match self {
            Self::Refiner => refine::generator(),
            Self::Pix2pix => pix2pix::generator(),
        }
    }

    fn discriminator(self) -> Vec<network::Layer> {
        match self {
            Self::Refiner => refine::discriminator(),
            Self::Pix2pix => pix2pix::discriminator(),
        }
    }
}
