//! The volcano's flank, from the reef down to the ocean floor. Lengths are metres.

use super::pattern::{Patterns, smooth_min};
use crate::base::{
    field::{
        Chart, Grid, Region, Terrain, View, mix,
        resample::{Kernel, Rows},
        smoothstep,
    },
    random::Random,
};
use glam::Vec2;

/// Cells across the chart on which the flank is laid out.
const LAYOUT_SIDE: usize = 256;
/// The frame is this many times as wide as the margin that the layout has around it.
const MARGINS_ACROSS: usize = 8;
/// The flank is steepest at its top. Baker and Howland islands are 0.6 km deep at 1 km from their
/// reefs, 1.1 km at 2 km, and 1.75 km at 4 km.
const TOP_SLOPE: f32 = 0.72;
/// Higher ground is part of the island, whatever its region.
const SHELF_EDGE_M: f32 = -22.0;
/// Ridges come in three sizes. Each moves the contours out by a share of its spacing.
const RIDGE_SPACINGS_M_AND_SHARES: [(f32, f32); 3] =
    [(1900.0, 0.085), (640.0, 0.07), (210.0, 0.05)];

/// The flank's heights over the whole frame.
pub(super) struct Deepening {
    floor: f32,
    depths: Grid<f32>,
}

impl Deepening {
    /// For an island on any cells, which is to be drawn with `side` cells across. `strength` is that
    /// of the ridges and slide scars.
    pub fn new(island: &Terrain, side: usize, floor: f32, strength: f32, seed: u32) -> Self {
        let flank = Flank::new(island, seed);
        let chart = Chart::new(island.span(), side);
        let patterns = Patterns {
            cell: chart.cell,
            seed,
        };
        let depths = chart.draw(|x, y| {
            let point = chart.point(x, y) + flank.margin;
            let mut out = flank.chart.sample(&flank.distance, point);
            if out > 0.0 && strength > 0.0 {
                out += strength * flank.roughness(patterns, point, out);
            }
            // Inside the shelf's edge this rises above the sea, and so takes no part.
            floor * (1.0 - (TOP_SLOPE * out / floor).min(1.0).exp())
        });
        Self { floor, depths }
    }

    /// Deepens the open sea of a view toward the floor.
    pub fn apply(&self, heights: &mut Grid<f32>, view: View) {
        let enlarged = Rows::new(&self.depths, view, Kernel::Smooth);
        heights.par_rows(|y, row| {
            for (height, flank) in row.iter_mut().zip(enlarged.row(y)) {
                let lowered = smooth_min(*height, flank, 15.0).max(self.floor.min(*height));
                let is_open_sea = smoothstep(SHELF_EDGE_M, 2.0 * SHELF_EDGE_M, *height);
                *height = mix(*height, lowered, is_open_sea);
            }
        });
    }
}

struct Flank {
    /// It reaches `margin` past the frame, so that smoothing does not bend the flank at the edge.
    chart: Chart,
    margin: f32,
    /// The metres from the shelf's edge.
    distance: Grid<f32>,
    /// The eastward and southward parts of a vector that points down the flank.
    downhill: [Grid<f32>; 2],
    scars: Vec<Scar>,
}

/// The hollow that a landslide has left.
struct Scar {
    head: Vec2,
    downhill: Vec2,
    half_width: f32,
}

impl Flank {
    fn new(terrain: &Terrain, seed: u32) -> Self {
        let chart = Chart::covering(terrain, LAYOUT_SIDE);
        let mut is_shelf = terrain
            .heights
            .nearest(chart.size)
            .map(|height| height > SHELF_EDGE_M);
        // A lagoon is part of the shelf however deep it is, and though a pass opens it to the sea.
        let is_open = match &terrain.regions {
            Some(regions) => regions
                .nearest(chart.size)
                .map(|region| region >= Region::Reef),
            None => is_shelf.map(|_| true),
        };
        let is_sea = is_shelf.zip(&is_open, |is_shelf, is_open| is_open && !is_shelf);
        is_shelf = is_sea.connected_to_edge().map(|is_sea| !is_sea);

        let cells = chart.size[0].max(chart.size[1]) / MARGINS_ACROSS + 1;
        let chart = Chart {
            size: chart.size.map(|side| side + 2 * cells),
            ..chart
        };
        let before = -(cells as isize);
        let is_shelf = chart.draw(|x, y| is_shelf.near(x, y, before, before));

        // A distance has creases off every bay, which are smoothed more the further out they are.
        let sharp = chart.distance(&is_shelf, f32::MAX);
        let smooth = chart.blur(&sharp, 0.03 * chart.extent());
        let distance = sharp.zip(&smooth, |sharp, smooth| {
            mix(sharp, smooth, smoothstep(0.0, 0.12 * chart.extent(), sharp))
        });
        let downhill = [0, 1].map(|axis| chart.draw(|x, y| chart.slope(&smooth, x, y)[axis]));
        let mut flank = Self {
            chart,
            margin: cells as f32 * chart.cell,
            distance: chart.blur(&distance, chart.cell),
            downhill,
            scars: Vec::new(),
        };
        flank.scars = flank.place_scars(seed);
        flank
    }

    /// Its length is 1, but for less in the saddle between two islands.
    fn downhill_at(&self, point: Vec2) -> Vec2 {
        let parts = self.downhill.each_ref();
        Vec2::from(parts.map(|part| self.chart.sample(part, point)))
    }

    fn place_scars(&self, seed: u32) -> Vec<Scar> {
        /// The shelf's edge has one slide for each such length.
        const SPACING_M: f32 = 5500.0;
        const MOST: usize = 40;
        const HALF_WIDTHS_M: [f32; 2] = [280.0, 750.0];
        /// A slide starts this far out, so that it spares the reef.
        const HEAD_M: f32 = 220.0;

        let chart = self.chart;
        let is_on_contour =
            |at: &(usize, usize)| (self.distance[*at] - HEAD_M).abs() < chart.cell / 2.0;
        let contour: Vec<Vec2> = (self.distance.places().filter(is_on_contour))
            .map(|(x, y)| chart.point(x, y))
            .collect();
        let count = (contour.len() as f32 * chart.cell / SPACING_M).ceil() as usize;

        // Each slide is the point of the contour that is nearest to a random one, so that it stays
        // in its place when the contour gains or loses a cell.
        let mut random = Random::new(seed.into(), "slides", 0);
        let span = Vec2::from(chart.size.map(|cells| cells as f32)) * chart.cell;
        let mut scars = Vec::new();
        for _ in 0..count.min(MOST) {
            let aim = span * Vec2::new(random.unit(), random.unit());
            let half_width = random.range(HALF_WIDTHS_M);
            let nearest = contour
                .iter()
                .min_by_key(|point| point.distance(aim).to_bits());
            scars.extend(nearest.map(|&head| Scar {
                head,
                downhill: self.downhill_at(head).normalize_or(Vec2::X),
                half_width,
            }));
        }
        scars
    }

    /// How much further out than it is a place counts as being.
    fn roughness(&self, patterns: Patterns, point: Vec2, out: f32) -> f32 {
        const LUMP_WAVELENGTH_M: f32 = 700.0;
        const BLOCK_SPACING_M: f32 = 260.0;
        /// Two unlike noises bend the rim of a scar, to the east and to the south.
        const SCALLOP_WAVELENGTHS_M: [f32; 2] = [520.0, 610.0];

        let lumps = patterns.rough(point, LUMP_WAVELENGTH_M, 4);
        let warped =
            point + 70.0 * Vec2::new(lumps, patterns.noise(point, 1.3 * LUMP_WAVELENGTH_M));
        let (downhill, steepness) = self.downhill_at(point).normalize_and_length();
        let sloping = smoothstep(0.2, 0.8, steepness);
        let mut ridges = 30.0 * lumps;
        for (spacing, height) in RIDGE_SPACINGS_M_AND_SHARES {
            // Crests are sharp, and the gullies between them round.
            let rib = patterns.ribs(warped, downhill, spacing);
            let crest = 1.0 - 2.0 * (rib * rib + 0.02).sqrt();
            ridges -=
                sloping * height * spacing * 0.6 * crest * smoothstep(0.0, 0.7 * spacing, out);
        }

        let scallops = Vec2::from(
            SCALLOP_WAVELENGTHS_M.map(|wavelength| patterns.scallops(point, wavelength)),
        );
        let mut shift = ridges;
        for scar in &self.scars {
            let (hollow, debris) = scar.at(warped + 0.16 * scar.half_width * scallops);
            shift = mix(shift, 0.6 * ridges + 0.24 * scar.half_width, hollow);
            shift -= debris * 170.0 * patterns.mounds(warped, BLOCK_SPACING_M, 0.6 * debris);
        }
        (shift * smoothstep(0.0, 260.0, out)).max(-0.6 * out)
    }
}

impl Scar {
    /// How much a place is in the hollow, and in the field of blocks below it, from 0 to 1.
    fn at(&self, point: Vec2) -> (f32, f32) {
        /// The blocks run on for as far again as the hollow that they came from.
        const LENGTH_HALF_WIDTHS: f32 = 4.5;
        const RUN_OUT_HALF_WIDTHS: f32 = 9.0;

        let offset = (point - self.head) / self.half_width;
        let down = offset.dot(self.downhill);
        let across = offset.perp_dot(self.downhill).abs();
        // The headwall is a half circle, and the side walls run on from it and part a little.
        let from_axis = across.hypot((1.0 - down).max(0.0)) / (1.0 + 0.1 * down.max(0.0));
        let hollow = smoothstep(1.1, 0.5, from_axis)
            * smoothstep(LENGTH_HALF_WIDTHS, 0.4 * LENGTH_HALF_WIDTHS, down);
        let debris = smoothstep(1.6, 0.8, from_axis)
            * smoothstep(0.4 * LENGTH_HALF_WIDTHS, LENGTH_HALF_WIDTHS, down)
            * smoothstep(RUN_OUT_HALF_WIDTHS, 0.7 * RUN_OUT_HALF_WIDTHS, down);
        (hollow, debris)
    }
}
