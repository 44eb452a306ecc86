//! What the symbols of a grammar mean.

use std::collections::BTreeMap;

/// What a symbol makes the turtle do. docs/reef-life.md has the table.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Action {
    Nothing,
    Branch,
    Filament,
    Stolon,
    Polyp,
    Leaf,
    DryLeaf,
    Move,
    TurnLeft,
    TurnRight,
    PitchUp,
    PitchDown,
    RollLeft,
    RollRight,
    Wander,
    Tropism,
    Level,
    Thickness,
    #[serde(skip)]
    Push,
    #[serde(skip)]
    Pop,
}

impl Action {
    /// A symbol's action: the species' own, or the usual one. Other letters do nothing.
    pub fn for_symbol(name: &str, own: &BTreeMap<String, Self>) -> Option<Self> {
        Some(match name {
            "[" => Self::Push,
            "]" => Self::Pop,
            _ if own.contains_key(name) => own[name],
            "F" => Self::Branch,
            "f" => Self::Move,
            "+" => Self::TurnLeft,
            "-" => Self::TurnRight,
            "^" => Self::PitchUp,
            "&" => Self::PitchDown,
            "\\" => Self::RollLeft,
            "/" => Self::RollRight,
            "~" => Self::Wander,
            "T" => Self::Tropism,
            "#" => Self::Thickness,
            _ if name.starts_with(char::is_alphabetic) => Self::Nothing,
            _ => return None,
        })
    }

    pub fn draws(self) -> bool {
        matches!(
            self,
            Self::Branch | Self::Filament | Self::Stolon | Self::Polyp | Self::Leaf | Self::DryLeaf
        )
    }
}
