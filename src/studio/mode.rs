//! What the editor's panel is for.

use super::document::Document;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mode {
    Island,
    Direction,
    Reef,
    Species,
}

impl Mode {
    /// The mode in which a document is first shown.
    pub fn first_for(document: &Document) -> Self {
        if document.is_of_species {
            Self::Species
        } else if document.state.scene.is_some() || document.extension().is_none() {
            Self::Reef
        } else {
            Self::Island
        }
    }
}
