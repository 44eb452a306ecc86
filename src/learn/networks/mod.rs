//! The four pairs of a generator and a discriminator.

pub(super) mod companding;
pub(super) mod detail;
pub(super) mod frame;
pub(super) mod pix2pix;
pub(super) mod refiner;
pub(super) mod relief;

use super::tensors::layer::Topology;

/// A generator with its discriminator.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Architecture {
    /// A small U-Net that paints ridges and valleys on the river draft, and a smaller one that
    /// shapes the sea bed. Learns on a CPU.
    Relief,
    /// The network of release 0.1, which bends the draft with four smooth fields.
    Refiner,
    /// The paper's U-Net of 54 million parameters. Needs a GPU, or a smaller --width.
    Pix2pix,
    /// The network that doubles the resolution of any land. It learns from whole surveys, and its
    /// models are given to --detail-model.
    Detail,
}

impl Architecture {
    pub const ALL: [Self; 4] = [Self::Relief, Self::Refiner, Self::Pix2pix, Self::Detail];

    pub fn name(self) -> &'static str {
        match self {
            Self::Relief => "relief",
            Self::Refiner => "refiner",
            Self::Pix2pix => "pix2pix",
            Self::Detail => "detail",
        }
    }

    /// Only pix2pix heeds `width`.
    pub(super) fn generator(self, width: usize) -> Topology {
        match self {
            Self::Relief => Topology::built_by(frame::Networks::new),
            Self::Refiner => Topology::built_by(refiner::Generator::new),
            Self::Detail => Topology::built_by(detail::Generator::new),
            Self::Pix2pix => {
                Topology::built_by(|topology| pix2pix::Generator::new(topology, width))
            }
        }
    }

    pub(super) fn discriminator(self, width: usize) -> Topology {
        match self {
            Self::Relief | Self::Detail => Topology::built_by(relief::Discriminator::new),
            Self::Refiner => Topology::built_by(refiner::discriminator),
            Self::Pix2pix => Topology::built_by(|topology| pix2pix::discriminator(topology, width)),
        }
    }
}
