//! Bare samples with no header. They are usually 16-bit grey as .raw or .r16, and floats as .r32.

use super::{
    check_size,
    raster::{Raster, Samples},
    roughness::{CLEARLY, of_grid},
    samples::SampleRange,
    sidecar::Sidecar,
};
use crate::base::{
    error::{Result, invalid},
    field::{Grid, limits::EARTH_M},
    message::{Mention, message},
};
use crate::settings::RawType;
use std::{
    fmt,
    io::{self, Write},
};

/// Heights as floats have sizes in this range, or are 0. Swapped bytes give any size at all.
const LIKELY_FLOATS: std::ops::Range<f32> = 1e-12..1e7;

pub(crate) fn write(
    out: &mut impl Write,
    heights: &Grid<f32>,
    range: SampleRange,
    south_first: bool,
) -> io::Result<()> {
    for y in 0..heights.height {
        let row = heights.row(if south_first {
            heights.height - 1 - y
        } else {
            y
        });
        let samples: Vec<[u8; 2]> = row
            .iter()
            .map(|&metres| range.sample(metres).to_le_bytes())
            .collect();
        out.write_all(samples.as_flattened())?;
    }
    Ok(())
}

impl RawType {
    const ALL: [Self; 9] = [
        Self::U16,
        Self::U16Be,
        Self::I16,
        Self::I16Be,
        Self::F32,
        Self::F32Be,
        Self::Rgb,
        Self::Rgba,
        Self::U8,
    ];

    fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::U16Be | Self::I16 | Self::I16Be => 2,
            Self::Rgb => 3,
            Self::Rgba | Self::F32 | Self::F32Be => 4,
        }
    }

    #[inline]
    fn sample(self, file: &[u8], nth: usize) -> f32 {
        let at = &file[nth * self.bytes()..];
        match self {
            Self::U8 | Self::Rgb | Self::Rgba => at[0].into(),
            Self::U16 => u16::from_le_bytes([at[0], at[1]]).into(),
            Self::U16Be => u16::from_be_bytes([at[0], at[1]]).into(),
            Self::I16 => i16::from_le_bytes([at[0], at[1]]).into(),
            Self::I16Be => i16::from_be_bytes([at[0], at[1]]).into(),
            Self::F32 => f32::from_le_bytes([at[0], at[1], at[2], at[3]]),
            Self::F32Be => f32::from_be_bytes([at[0], at[1], at[2], at[3]]),
        }
    }

    /// Whether a file can hold such samples, by their count and by each of them alone.
    fn suits(self, file: &[u8]) -> bool {
        let count = file.len() / self.bytes();
        let mostly = |holds: &dyn Fn(usize) -> bool| {
            // An even step could fall in with samples of another length, and a large prime cannot.
            let looked_at = (0..count.min(4096)).map(|nth| nth * 1_000_003 % count);
            10 * looked_at.clone().filter(|&nth| holds(nth)).count() >= 9 * looked_at.len()
        };
        file.len().is_multiple_of(self.bytes())
            && match self {
                Self::Rgb | Self::Rgba => mostly(&|nth| {
                    let [red, green, blue] =
                        [0, 1, 2].map(|channel| file[nth * self.bytes() + channel]);
                    red == green && green == blue
                }),
                Self::F32 | Self::F32Be => mostly(&|nth| {
                    let size = self.sample(file, nth).abs();
                    size == 0.0 || size.is_nan() || LIKELY_FLOATS.contains(&size)
                }),
                _ => true,
            }
    }
}

/// One way to read a file, and how rough it makes the terrain.
#[derive(Clone, Copy)]
struct Layout {
    kind: RawType,
    size: [usize; 2],
    roughness: f64,
}

impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [width, height] = self.size;
        let name = self.kind.name();
        let order = if name.ends_with("be") {
            "big-endian "
        } else {
            ""
        };
        write!(out, "{order}{name}, {width} x {height} samples")
    }
}

/// The layouts that a file's length allows, from the smoothest on.
fn layouts(
    file: &[u8],
    width: Option<usize>,
    height: Option<usize>,
    kind: Option<RawType>,
) -> Vec<Layout> {
    /// Unless its width is known, no side is more than this many times the other.
    const LONGEST: usize = 16;

    let mut layouts = Vec::new();
    let is_tried = |own: &RawType| kind.map_or_else(|| own.suits(file), |kind| kind == *own);
    for kind in RawType::ALL.into_iter().filter(is_tried) {
        let count = file.len() / kind.bytes();
        let side = count.isqrt();
        let widths = width.map_or(
            (side / LONGEST.isqrt()).max(1)..=side * LONGEST.isqrt(),
            |width| width..=width,
        );
        for width in widths.filter(|&width| width > 0 && count.is_multiple_of(width)) {
            let size = [width, count / width];
            let fits =
                count * kind.bytes() == file.len() && height.is_none_or(|height| height == size[1]);
            if fits && check_size(size).is_ok() {
                let roughness = of_grid(count, width, |nth| kind.sample(file, nth));
                layouts.push(Layout {
                    kind,
                    size,
                    roughness,
                });
            }
        }
    }
    // Of equals, the usual type stays first.
    layouts.sort_by(|a, b| a.roughness.total_cmp(&b.roughness));
    layouts
}

/// The layout that is usual, unless another is clearly smoother, and then that one unless it has a
/// rival.
fn choose(file: &[u8], layouts: &[Layout], is_usual: impl Fn(&Layout) -> bool) -> Result<Layout> {
    /// A layout that is rougher shows no terrain.
    const ROUGHEST: f64 = 0.7;

    let best = layouts.first().filter(|best| best.roughness < ROUGHEST);
    let close = layouts
        .iter()
        .filter(|other| best.is_none_or(|best| other.roughness < CLEARLY * best.roughness));
    if let Some(&usual) = close.clone().find(|layout| is_usual(layout)) {
        return Ok(usual);
    }
    let Some(best) = best else {
        let count = file.len();
        return Err(message!(
            "no size and type of sample make terrain of its {count} bytes; it is cut off, has a header, \
             or needs {} and {}",
            Mention::Setting("raw_width"),
            Mention::Setting("raw_type")
        )
        .into());
    };

    // Equal bytes make the same picture as single bytes, as 16 bits or as colours, only wider or
    // deeper. The widest samples are then the right ones.
    let rows = best.size[1];
    let same_picture = close
        .clone()
        .filter(|other| other.size[1] == rows && is_same_picture(file, best, other));
    let best = same_picture
        .min_by_key(|layout| std::cmp::Reverse(layout.kind.bytes()))
        .unwrap_or(best);
    match close
        .clone()
        .find(|other| !is_same_picture(file, best, other))
    {
        None => Ok(*best),
        Some(rival) => Err(message!(
            "it could be {best}, or {rival}; say which with {} and {}",
            Mention::Setting("raw_width"),
            Mention::Setting("raw_type")
        )
        .into()),
    }
}

/// Whether two layouts have the same rows, and their highs and lows in the same places.
fn is_same_picture(file: &[u8], first: &Layout, second: &Layout) -> bool {
    const PLACES: usize = 997;

    let at = |layout: &Layout, nth: usize| {
        let count = layout.size[0] * layout.size[1];
        layout
            .kind
            .sample(file, count * (2 * nth + 1) / (2 * PLACES))
    };
    let rise = |layout, nth| at(layout, nth) - at(layout, (nth * 31 + 7) % PLACES);
    let opposed = (0..PLACES).filter(|&nth| rise(first, nth) * rise(second, nth) < 0.0);
    first.size[1] == second.size[1] && 100 * opposed.count() < 3 * PLACES
}

/// `usual` is the type that the file's extension stands for. The user may have given its `width` and
/// its `kind`.
pub(super) fn read(
    file: &[u8],
    usual: RawType,
    sidecar: &Sidecar,
    width: Option<usize>,
    kind: Option<RawType>,
) -> Result<Raster> {
    let kind = kind.or(sidecar.is_ours.then_some(usual));
    let height = sidecar.height.filter(|_| width.is_none());
    let width = width.or(sidecar.width);
    let layouts = layouts(file, width, height, kind);
    if let Some(width) = width.filter(|_| layouts.is_empty()) {
        let rows = height.map_or("rows of ".into(), |height| format!("{height} rows of "));
        return Err(invalid!(
            "{} bytes are not {rows}{width} samples of {}; it is cut off, or has another size or type",
            file.len(),
            kind.unwrap_or(usual).name()
        ));
    }
    let is_usual = |layout: &Layout| {
        layout.kind == kind.unwrap_or(usual)
            && (width.is_some() || layout.size[0] == layout.size[1])
    };
    let layout @ Layout {
        kind,
        size: [width, height],
        ..
    } = choose(file, &layouts, is_usual)?;

    let mut values = Grid::par_from_fn(width, height, |x, y| {
        let row = if sidecar.raw_south_first {
            height - 1 - y
        } else {
            y
        };
        kind.sample(file, row * width + x)
    });
    let [low, high] = values.range();
    let samples = match kind {
        RawType::U8 | RawType::Rgb | RawType::Rgba => Samples::Grey { top: 255.0 },
        RawType::U16 | RawType::U16Be => Samples::GREY_16,
        RawType::F32 | RawType::F32Be => Samples::Float,
        // A survey has metres, and its voids have the least sample. A picture spans them all.
        RawType::I16 | RawType::I16Be
            if high < EARTH_M.end && !(-32_767.0..EARTH_M.start).contains(&low) =>
        {
            Samples::Lengths
        }
        RawType::I16 | RawType::I16Be => {
            values = values.map(|value| value + 32_768.0);
            Samples::GREY_16
        }
    };
    let mut raster = Raster::new(values, samples);
    if !is_usual(&layout) {
        raster.notes.decided(format!(
            "it is read as {layout}, since no other layout gives terrain"
        ));
    }
    Ok(raster)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{field::noise::fractal, random::property_config};
    use crate::formats::damage::assert_survives_damage;
    use proptest::prelude::*;

    /// Hills from 0 to 1.
    fn hills([width, height]: [usize; 2], seed: u32) -> Grid<f32> {
        let hills = Grid::from_fn(width, height, |x, y| {
            fractal(glam::vec2(x as f32, y as f32) / 17.0, 3, seed)
        });
        let [low, high] = hills.range();
        hills.map(|height| (height - low) / (high - low))
    }

    fn encoded(share: f32, kind: RawType) -> Vec<u8> {
        let [byte, word] = [255.0, 65_535.0].map(|top| (top * share) as u16);
        match kind {
            RawType::U8 => vec![byte as u8],
            RawType::Rgb => vec![byte as u8; 3],
            RawType::Rgba => vec![byte as u8, byte as u8, byte as u8, 255],
            RawType::U16 => word.to_le_bytes().into(),
            RawType::U16Be => word.to_be_bytes().into(),
            RawType::I16 => (word ^ 0x8000).to_le_bytes().into(),
            RawType::I16Be => (word ^ 0x8000).to_be_bytes().into(),
            RawType::F32 => share.to_le_bytes().into(),
            RawType::F32Be => share.to_be_bytes().into(),
        }
    }

    proptest! {
        #![proptest_config(property_config(96))]
        #[test]
        fn any_layout_is_found(width in 48..140usize, height in 48..140usize, nth in 0..9usize, seed: u32) {
            let (shares, kind) = (hills([width, height], seed), RawType::ALL[nth]);
            let file: Vec<u8> = shares.cells.iter().flat_map(|&share| encoded(share, kind)).collect();
            let found = match read(&file, RawType::U16, &Sidecar::default(), None, None) {
                Ok(raster) => raster.values,
                // A width that is off by one only shears the hills, so that is a close call.
                Err(refusal) => {
                    let is_named = refusal.to_string().contains(&format!("{width} x {height}"));
                    prop_assert!(is_named && width.abs_diff(height) == 1, "{refusal}");
                    return Ok(());
                }
            };
            prop_assert_eq!(found.size(), shares.size());
            for (found, share) in found.normalised().cells.iter().zip(&shares.cells) {
                prop_assert!((found - share).abs() < 0.01, "{found} for {share} as {kind:?}");
            }
        }
    }

    #[test]
    fn samples_survive_damage_whatever_size_their_sidecar_claims() {
        let mut file = Vec::new();
        write(
            &mut file,
            &hills([12; 2], 0),
            SampleRange::new(0.0, 1.0),
            false,
        )
        .unwrap();
        for claimed in [None, Some(0), Some(12), Some(16_384), Some(usize::MAX)] {
            let sidecar = Sidecar {
                width: claimed,
                height: claimed,
                ..Sidecar::default()
            };
            assert_survives_damage(&file, |file| read(file, RawType::U16, &sidecar, None, None));
        }
    }
}
