//! The five regions, the two marks that are drawn on them, and their colours.

use super::Rgb;

/// What a cell of a label map stands for, from the summit outward.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Region {
    /// High ground, painted yellow.
    Island,
    /// Low dry sand, painted green.
    Beach,
    /// Sheltered water, painted cyan.
    Lagoon,
    /// Living coral, painted blue.
    Reef,
    /// The open sea, painted red.
    Abyss,
}

impl Region {
    /// Every region, from the summit outward.
    pub const ALL: [Self; 5] = [
        Self::Island,
        Self::Beach,
        Self::Lagoon,
        Self::Reef,
        Self::Abyss,
    ];

    /// The region of a synthesized label, which is the region plus five times the island's number.
    pub(crate) fn from_label(label: u8) -> Self {
        Self::ALL[usize::from(label) % Self::ALL.len()]
    }

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        ["island", "beach", "lagoon", "reef", "abyss"][self as usize]
    }

    /// The sRGB colour that paints this region with a subsidence from 0 to 1.
    pub fn colour(self, subsidence: f32) -> [u8; 3] {
        const PRIMARIES: [Rgb; 5] = [[1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 0]];
        // Black would erase the hue, so the value stops just above it.
        let value = ((1.0 - subsidence).clamp(0.05, 1.0) * 255.0).round() as u8;
        PRIMARIES[self as usize].map(|on| on * value)
    }
}

/// What a painter draws on land to say where its valleys and its high ground lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// A thin orange stroke.
    River,
    /// A magenta dab for a summit, or a magenta stroke for a ridge.
    Crest,
}

impl Mark {
    pub fn colour(self) -> Rgb {
        match self {
            Self::River => [255, 128, 0],
            Self::Crest => [255, 0, 255],
        }
    }
}
