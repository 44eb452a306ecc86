//! Depth of field: the blur of a camera's lens, added to a sharp picture.

use crate::base::field::{Grid, Rgb};
use glam::{Vec2, Vec3};

/// Metres, of a 35 mm camera's film.
const FILM_HEIGHT: f32 = 0.024;
/// A picture's alpha spans this much defocus, downward from 1.
pub(super) const DEFOCUS_RANGE: f32 = 4.0;
/// The widest blur, as a share of the picture's height.
const WIDEST: f32 = 0.025;
/// The most pixels that are blended into one.
const MOST_SAMPLES: usize = 160;
/// Radians from one sample to the next, which spreads them evenly over a disc.
const GOLDEN_ANGLE: f32 = 2.399_963;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lens {
    /// Metres to what is sharp.
    pub focus: f32,
    pub f_stop: f32,
}

/// A pixel's colour, and how far it is out of focus: 1 at infinity, 0 in focus, and less nearer.
#[derive(Clone, Copy)]
pub(super) struct Pixel {
    pub colour: Rgb,
    defocus: f32,
}

impl From<[u8; 4]> for Pixel {
    fn from([red, green, blue, alpha]: [u8; 4]) -> Self {
        Self {
            colour: [red, green, blue],
            defocus: 1.0 - DEFOCUS_RANGE * (1.0 - f32::from(alpha) / 255.0),
        }
    }
}

impl Lens {
    /// The radius of the circle of confusion at infinity, as a share of the picture's height.
    fn confusion(self, field_of_view: f32) -> f32 {
        let focal_length = FILM_HEIGHT / 2.0 / (field_of_view / 2.0).to_radians().tan();
        let diameter = focal_length * focal_length / (self.f_stop * self.focus);
        diameter / 2.0 / FILM_HEIGHT
    }

    /// Each pixel gathers those whose circles of confusion reach it.
    pub(super) fn blur(self, sharp: &Grid<Pixel>, field_of_view: f32) -> Grid<Rgb> {
        let height = sharp.height as f32;
        let at_infinity = self.confusion(field_of_view) * height;
        let radii = sharp.map(|pixel| (at_infinity * pixel.defocus.abs()).min(WIDEST * height));
        // A gamma of 2 is near enough to linear light for highlights to bloom.
        let light = sharp.map(|pixel| Vec3::from(pixel.colour.map(f32::from)).powf(2.0));
        let offsets = disc(radii.range()[1]);

        Grid::par_from_fn(sharp.width, sharp.height, |x, y| {
            let mut sum = light[(x, y)];
            let mut count = 1.0;
            for &(offset, distance) in &offsets {
                let [dx, dy] = offset;
                let mut radius = radii.near(x, y, dx, dy);
                // What lies behind cannot spill over something sharper in front of it.
                if sharp.near(x, y, dx, dy).defocus > sharp[(x, y)].defocus {
                    radius = radius.min(radii[(x, y)]);
                }
                let reaches = (radius - distance + 1.0).clamp(0.0, 1.0);
                // A sample that does not reach stands in for the mean so far.
                sum += (sum / count).lerp(light.near(x, y, dx, dy), reaches);
                count += 1.0;
            }
            (sum / count)
                .to_array()
                .map(|level| (level.sqrt() + 0.5) as u8)
        })
    }
}

/// Pixels spread over a disc with their distances, from the middle outward.
fn disc(radius: f32) -> Vec<([isize; 2], f32)> {
    let count = ((4.0 * radius * radius) as usize).min(MOST_SAMPLES);
    let sample = |nth: usize| {
        // They crowd toward the middle, where slight blurs need them.
        let distance = 1.0 + radius * (nth as f32 / count as f32).powf(0.7);
        let offset = (distance * Vec2::from_angle(GOLDEN_ANGLE * nth as f32)).round();
        ([offset.x as isize, offset.y as isize], offset.length())
    };
    (0..count).map(sample).collect()
}
