//! The forms that a volcano can have.

/// The large shape of an island's high ground.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// One broad volcano, with radial valleys between planezes, like Tahiti.
    Shield,
    /// A steep rim around a low floor that is open to the sea, like Moorea.
    Caldera,
    /// A rift, whose long crest has spurs on both sides, like Tutuila.
    Ridge,
    /// Plugs of hard rock over low, worn hills, like Ua Pou.
    Towers,
    /// An uplifted reef, whose cliffed terrace rings a low core, like Mangaia.
    Raised,
    /// One of the others, which the seed chooses.
    Any,
}

impl Form {
    /// All but [`Self::Any`].
    pub(crate) const ALL: [Self; 5] = [
        Self::Shield,
        Self::Caldera,
        Self::Ridge,
        Self::Towers,
        Self::Raised,
    ];

    /// The form that this stands for. Seeds take the forms in turn, so that any five show them all.
    pub(crate) fn for_seed(self, seed: u64) -> Self {
        match self {
            Self::Any => Self::ALL[(seed % Self::ALL.len() as u64) as usize],
            form => form,
        }
    }
}
