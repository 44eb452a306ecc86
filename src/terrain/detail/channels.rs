//! The beds in which streams run across the floors of their valleys. Lengths are metres.

use super::pattern::Patterns;
use crate::base::field::{
    Fade, Substrate, Terrain, View, mix, smoothstep,
    streams::{River, Streams, distance_to_segment},
};
use glam::{Vec2, Vec3, Vec3Swizzles};

/// A stream's line is drawn in pieces of about this length.
const PIECE_M: f32 = 3.0;
/// A steep stream has no floor to cross. It lies in the crease of its valley, which its line may
/// miss by some metres, so it gets no channel.
const GENTLE_BY_GRADE: Fade = Fade {
    none: 0.2,
    full: 0.07,
};
/// A channel is this deep for each metre of its width, up to a limit.
const DEPTH_PER_WIDTH: f32 = 0.18;
const DEEPEST_M: f32 = 1.6;
/// Its banks rise this steeply, and are cut no further than this from the bed's edge.
const BANK_SLOPE: f32 = 0.5;
const BANK_M: f32 = 6.0;
/// A stream's bed stays this far above the sea, so that it cuts no inlet.
const LOWEST_M: f32 = 0.15;

/// All the streams of an island.
pub(super) struct Channels {
    pieces: Vec<Piece>,
    strength: f32,
}

/// A straight piece of a stream.
struct Piece {
    /// Metres east of the frame's north-west corner, above the sea, and south.
    ends: [Vec3; 2],
    width: f32,
    /// From 0 to 1.
    gentleness: f32,
}

impl Channels {
    /// The widest cells that show a channel.
    pub const COARSEST_CELL_M: f32 = 6.0;

    /// `land` covers the frame.
    pub fn new(land: &Terrain, strength: f32, seed: u32) -> Self {
        let patterns = Patterns { cell: 1.0, seed };
        let rivers = Streams::route(land).rivers();
        let of_each = rivers.iter().flat_map(|river| meandering(river, patterns));
        let mut pieces: Vec<Piece> = of_each.filter(|piece| piece.gentleness > 0.05).collect();
        for end in pieces.iter_mut().flat_map(|piece| &mut piece.ends) {
            *end += (land.span() / 2.0).extend(0.0).xzy();
        }
        Self { pieces, strength }
    }

    pub fn apply(&self, terrain: &mut Terrain, view: View) {
        let cell = Vec2::from(terrain.cell);
        let shown = smoothstep(Self::COARSEST_CELL_M, 2.0, cell.max_element());
        let size = Vec2::from(view.size.map(|cells| cells as f32));

        // Pieces overlap, and each cell takes the deepest of their cuts.
        let mut cuts = Vec::new();
        for piece in &self.pieces {
            let [from, to] = piece.ends.map(Vec3::xz);
            let reach = piece.width / 2.0 + BANK_M;
            let in_cells = |point: Vec2| point / cell - view.corner.as_vec2();
            let first = in_cells(from.min(to) - reach).as_usizevec2();
            let end = (in_cells(from.max(to) + reach) + 1.0)
                .min(size)
                .as_usizevec2();
            for y in first.y..end.y {
                for x in first.x..end.x {
                    let height = terrain.heights[(x, y)];
                    let (cut, is_bed) = piece.cut(view.centre(x, y) * cell, height);
                    if cut > 0.0 {
                        let share = self.strength * shown;
                        cuts.push(((x, y), height - share * cut, share * is_bed));
                    }
                }
            }
        }

        let substrate = terrain.substrate.as_mut().expect("it is laid first");
        for (at, height, is_bed) in cuts {
            terrain.heights[at] = terrain.heights[at].min(height);
            // Nothing grows on gravel.
            let life = substrate[at].life().min(1.0 - is_bed);
            substrate[at] = Substrate::new(substrate[at].rock(), life);
        }
    }
}

impl Piece {
    /// The metres that it cuts from the ground at a point, and how much that point is its bed.
    fn cut(&self, point: Vec2, height: f32) -> (f32, f32) {
        let [from, to] = self.ends;
        let aside = distance_to_segment(point, from.xz(), to.xz()) - self.width / 2.0;
        if aside >= BANK_M || height <= LOWEST_M {
            return (0.0, 0.0);
        }
        let run = to.xz() - from.xz();
        let along = (point - from.xz()).dot(run) / run.length_squared().max(1e-6);
        let water = mix(from.y, to.y, along.clamp(0.0, 1.0));

        // The bed cuts through what lies in its way, and follows the ground where that is lower.
        let depth = (DEPTH_PER_WIDTH * self.width).min(DEEPEST_M);
        let bed = (water.min(height).max(height - 1.5) - depth).max(LOWEST_M);
        let cut = (height - bed - BANK_SLOPE * aside.max(0.0)).max(0.0);
        let share = self.gentleness * smoothstep(BANK_M, 0.4 * BANK_M, aside);
        (cut * share, share * smoothstep(0.6, -0.3, aside))
    }
}

/// A river in short pieces. Where it is gentle, it swings to the sides.
fn meandering(river: &River, patterns: Patterns) -> Vec<Piece> {
    /// Two unlike noises move it east and south, and a third widens it into pools.
    const WAVELENGTHS_M: [f32; 2] = [47.0, 59.0];
    const SWING_M: f32 = 13.0;
    const POOL_WAVELENGTH_M: f32 = 23.0;
    /// The shore may have built out since the river was traced, so it runs on by so much.
    const PAST_MOUTH_M: f32 = 90.0;

    let mut points = river.points.clone();
    let mut widths = river.widths.clone();
    if let (None, &[.., before, mouth]) = (river.joins, &points[..]) {
        let onward = (mouth - before).with_y(0.0).normalize_or_zero();
        points.push(mouth + PAST_MOUTH_M * onward);
        widths.extend(river.widths.last());
    }

    let mut pieces = Vec::new();
    let mut gentleness = 0.0;
    let mut last = points[0];
    for (ends, widths) in points.windows(2).zip(widths.windows(2)) {
        let length = ends[0].xz().distance(ends[1].xz());
        let grade = (ends[0].y - ends[1].y) / length.max(1e-3);
        let steps = (length / PIECE_M).ceil().clamp(1.0, 64.0);
        for step in 1..=steps as usize {
            let share = step as f32 / steps;
            let on_line = ends[0].lerp(ends[1], share);
            gentleness = mix(gentleness, GENTLE_BY_GRADE.at(grade), 0.1);
            let noise = |wavelength| patterns.noise(on_line.xz(), wavelength);
            let swing = gentleness * gentleness * SWING_M * Vec2::from(WAVELENGTHS_M.map(noise));
            let point = on_line + swing.extend(0.0).xzy();
            pieces.push(Piece {
                ends: [std::mem::replace(&mut last, point), point],
                width: mix(widths[0], widths[1], share) * (1.0 + 0.5 * noise(POOL_WAVELENGTH_M)),
                gentleness,
            });
        }
    }
    pieces
}
