//! The kinds of sample that a RAW file can hold.

/// The type of a RAW file's samples. They are little-endian unless the name ends in `Be`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RawType {
    /// One byte.
    U8,
    /// Three bytes that are the same grey.
    Rgb,
    /// Those, and a fourth that is not read.
    Rgba,
    /// Unsigned 16 bits, as engines have them.
    U16,
    /// The same, big-endian.
    U16Be,
    /// Signed 16 bits.
    I16,
    /// The same, big-endian.
    I16Be,
    /// 32-bit floats.
    F32,
    /// The same, big-endian.
    F32Be,
}

impl RawType {
    /// In the order of the variants.
    pub(crate) const NAMES: &[&str] = &[
        "u8", "rgb", "rgba", "u16", "u16be", "i16", "i16be", "f32", "f32be",
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}
