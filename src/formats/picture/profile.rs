//! Colour profiles, and the PNG chunks that stand for one.

use crate::base::notes::Notes;
use image::{DynamicImage, RgbaImage};
use moxcms::{
    Chromaticity, CmsError, ColorPrimaries, ColorProfile, DataColorSpace, Layout, ToneReprCurve,
    TransformOptions, XyY,
};
use std::io::{BufRead, Seek};

/// A PNG's gamma within this range is meant as sRGB's, which is near to 1 / 2.2.
const SRGB_GAMMAS: std::ops::Range<f32> = 0.43..0.47;
/// A profile that moves no colour by more levels than this is sRGB under another name.
const SAME_COLOUR: u8 = 3;

/// An embedded profile of RGB colours.
pub(super) fn parse(bytes: &[u8], notes: &mut Notes) -> Option<ColorProfile> {
    match ColorProfile::new_from_slice(bytes) {
        Ok(profile) => (profile.color_space == DataColorSpace::Rgb).then_some(profile),
        Err(error) => {
            warn_of(&error, notes);
            None
        }
    }
}

fn warn_of(error: &CmsError, notes: &mut Notes) {
    notes.warn(format!(
        "its colour profile cannot be used ({error}), so its colours are taken for sRGB"
    ));
}

/// The profile that a PNG's gAMA and cHRM chunks describe, if it has either and no sRGB chunk.
pub(super) fn from_png_chunks(file: impl BufRead + Seek) -> Option<ColorProfile> {
    let reader = png::Decoder::new(file).read_info().ok()?;
    let info = reader.info();
    let gamma = info.gama_chunk.map(png::ScaledFloat::into_value);
    let gamma = gamma.filter(|gamma| *gamma > 0.0 && !SRGB_GAMMAS.contains(gamma));
    if info.srgb.is_some() || (gamma.is_none() && info.chrm_chunk.is_none()) {
        return None;
    }

    let mut profile = ColorProfile::new_srgb();
    profile.cicp = None;
    if let Some(gamma) = gamma {
        let curve = Some(ToneReprCurve::Parametric(vec![1.0 / gamma]));
        profile.red_trc = curve.clone();
        profile.green_trc = curve.clone();
        profile.blue_trc = curve;
    }
    if let Some(chunk) = info.chrm_chunk {
        let point = |(x, y): (png::ScaledFloat, png::ScaledFloat)| {
            Chromaticity::new(x.into_value(), y.into_value())
        };
        let white = point(chunk.white);
        let white = XyY {
            x: white.x.into(),
            y: white.y.into(),
            yb: 1.0,
        };
        let primaries = ColorPrimaries {
            red: point(chunk.red),
            green: point(chunk.green),
            blue: point(chunk.blue),
        };
        profile.update_rgb_colorimetry(white, primaries);
    }
    Some(profile)
}

/// Converts a picture, unless its profile is sRGB's or cannot be used.
pub(super) fn to_srgb(
    image: DynamicImage,
    profile: &ColorProfile,
    notes: &mut Notes,
) -> DynamicImage {
    match converted(&image, profile) {
        Ok(Some(converted)) => {
            notes.decided("its colours are converted from its own colour space to sRGB");
            converted.into()
        }
        Ok(None) => image,
        Err(error) => {
            warn_of(&error, notes);
            image
        }
    }
}

fn converted(image: &DynamicImage, profile: &ColorProfile) -> Result<Option<RgbaImage>, CmsError> {
    // The dark colours of a linear picture need more than 8 bits on the way.
    let options = TransformOptions {
        prefer_fixed_point: false,
        ..TransformOptions::default()
    };
    let srgb = ColorProfile::new_srgb();
    let transform = profile.create_transform_16bit(Layout::Rgba, &srgb, Layout::Rgba, options)?;
    let convert = |image: &DynamicImage| -> Result<RgbaImage, CmsError> {
        let source = image.to_rgba16();
        let mut target = source.clone();
        transform.transform(&source, &mut target)?;
        Ok(DynamicImage::from(target).into_rgba8())
    };

    // Every mix of three levels of red, green and blue.
    let probes = RgbaImage::from_fn(27, 1, |nth, _| {
        let level = |digit: u32| [64, 160, 224][digit as usize % 3];
        image::Rgba([level(nth), level(nth / 3), level(nth / 9), u8::MAX])
    });
    let moved = convert(&probes.clone().into())?;
    let mut levels = probes.iter().zip(moved.iter());
    if levels.all(|(before, after)| before.abs_diff(*after) <= SAME_COLOUR) {
        return Ok(None);
    }
    convert(image).map(Some)
}
