//! How far a model's heights are from the truth.

use super::{Architecture, Model, dataset::Pair};
use crate::base::{
    error::Result,
    field::{Grid, Mark, Region, distance::signed_distance, filter::blur, flow::Drainage},
};
use crate::design::painting::Painting;
use rayon::prelude::*;

/// The measures of land are defined on a frame of this many cells.
const MEASURED_SIDE: f32 = 128.0;
/// In those cells: the widths of the relief that counts as ridges, the coastal strip that is left
/// out of it, and the area that a main river drains.
const RIDGE_WIDTHS: [f32; 2] = [1.0, 4.0];
const COASTAL_STRIP: f32 = 2.0;
const MAIN_RIVER: f32 = 30.0;
/// Ridges are compared where at least this many pixels lie inland.
const LEAST_INLAND_PIXELS: usize = 50;

/// What a model is told of a pair.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Given {
    /// Its label.
    Label,
    /// Its label with its true main rivers drawn in, and its true peak.
    RiversAndPeak,
}

impl Given {
    /// The task that an architecture is trained on.
    pub fn in_training(architecture: Architecture) -> Self {
        match architecture {
            Architecture::Relief => Self::RiversAndPeak,
            Architecture::Refiner | Architecture::Pix2pix | Architecture::Detail => Self::Label,
        }
    }

    pub fn painting(self, pair: &Pair) -> Painting {
        let mut painting = pair.painting();
        if self == Self::RiversAndPeak {
            let source = MAIN_RIVER * (pair.heights.side() as f32 / MEASURED_SIDE).powi(2);
            let area = Drainage::route(&mut pair.heights.clone(), 0).area;
            painting.marks = Some(area.map(|area| (area >= source).then_some(Mark::River)));
            painting.settings.land.peak = Some(pair.heights.range()[1]).filter(|&peak| peak > 0.0);
        }
        painting
    }
}

/// A mean that is gathered piece by piece.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f32) {
        self.sum += f64::from(value);
        self.count += 1.0;
    }

    fn plus(self, other: Self) -> Self {
        Self {
            sum: self.sum + other.sum,
            count: self.count + other.count,
        }
    }

    fn value(self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }
}

/// Errors over any number of pairs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Errors {
    /// Metres, in each region and on the true land.
    by_region: [Mean; Region::ALL.len()],
    on_land: Mean,
    /// On the true land, with each surface scaled to a peak of 1.
    shape: Mean,
    /// One correlation for each pair that has enough land.
    ridges: Mean,
    degrees: Mean,
    /// Among the cells that are dry in either, 1 for those that are dry in both.
    overlap: Mean,
}

impl Errors {
    fn measure(
        predicted: &Grid<f32>,
        truth: &Grid<f32>,
        regions: &Grid<Region>,
        extent: f32,
    ) -> Self {
        let mut errors = Self::default();
        let cell = extent / truth.side() as f32;
        let our_peak = predicted.range()[1].max(1e-3);
        let true_peak = truth.range()[1];
        for at @ (x, y) in truth.places() {
            let ours = predicted[at];
            let theirs = truth[at];
            errors.by_region[regions[at] as usize].add((ours - theirs).abs());
            if theirs > 0.0 {
                errors.on_land.add((ours - theirs).abs());
                errors
                    .shape
                    .add((ours.max(0.0) / our_peak - theirs / true_peak).abs());
            }
            if ours > 0.0 || theirs > 0.0 {
                errors.overlap.add(f32::from(ours > 0.0 && theirs > 0.0));
            }
            // The difference of two angles, from their tangents.
            let [a, b] = [predicted, truth].map(|heights| heights.gradient(x, y).length() / cell);
            errors
                .degrees
                .add(((a - b).abs() / (1.0 + a * b)).atan().to_degrees());
        }
        if let Some(correlation) = ridge_correlation(predicted, truth) {
            errors.ridges.add(correlation);
        }
        errors
    }

    fn plus(self, other: Self) -> Self {
        Self {
            by_region: std::array::from_fn(|region| {
                self.by_region[region].plus(other.by_region[region])
            }),
            on_land: self.on_land.plus(other.on_land),
            shape: self.shape.plus(other.shape),
            ridges: self.ridges.plus(other.ridges),
            degrees: self.degrees.plus(other.degrees),
            overlap: self.overlap.plus(other.overlap),
        }
    }

    /// Mean absolute error in metres.
    pub fn mean(&self) -> f64 {
        let all = self.by_region.into_iter().fold(Mean::default(), Mean::plus);
        all.value().unwrap_or(0.0)
    }

    /// The same within one region, if it occurs.
    pub fn mean_in(&self, region: Region) -> Option<f64> {
        self.by_region[region as usize].value()
    }

    /// The same where the truth is dry, or 0 if it nowhere is.
    pub fn mean_on_land(&self) -> f64 {
        self.on_land.value().unwrap_or(0.0)
    }

    /// The mean absolute error on land as a share of the peak, when both have the same peak.
    pub fn shape(&self) -> Option<f64> {
        self.shape.value()
    }

    /// From -1 to 1: whether ridges and valleys lie where the true ones do.
    pub fn ridges(&self) -> Option<f64> {
        self.ridges.value()
    }

    /// Mean absolute error of the slope in degrees.
    pub fn slope(&self) -> f64 {
        self.degrees.value().unwrap_or(0.0)
    }

    /// Intersection over union of the dry cells.
    pub fn land_iou(&self) -> f64 {
        self.overlap.value().unwrap_or(1.0)
    }
}

/// Pearson's correlation of the narrow relief of two surfaces, away from the true coast.
fn ridge_correlation(predicted: &Grid<f32>, truth: &Grid<f32>) -> Option<f32> {
    let pixels_per_cell = truth.side() as f32 / MEASURED_SIDE;
    let strip = COASTAL_STRIP * pixels_per_cell;
    let coast = signed_distance(&truth.map(|height| height > 0.0), 2.0 * strip);
    let inland: Vec<_> = coast.places().filter(|&at| coast[at] < -strip).collect();
    if inland.len() < LEAST_INLAND_PIXELS {
        return None;
    }
    let centred_relief = |heights: &Grid<f32>| -> Vec<f32> {
        let dry = heights.map(|height| height.max(0.0));
        let [narrow, wide] = RIDGE_WIDTHS.map(|width| blur(&dry, width * pixels_per_cell));
        let relief: Vec<f32> = inland.iter().map(|&at| narrow[at] - wide[at]).collect();
        let mean = relief.iter().sum::<f32>() / relief.len() as f32;
        relief.iter().map(|relief| relief - mean).collect()
    };
    let ours = centred_relief(predicted);
    let theirs = centred_relief(truth);
    let dot = |a: &[f32], b: &[f32]| -> f32 { a.iter().zip(b).map(|(a, b)| a * b).sum() };
    let spreads = dot(&ours, &ours).sqrt() * dot(&theirs, &theirs).sqrt();
    Some(dot(&ours, &theirs) / spreads.max(1e-12))
}

impl Model {
    /// The heights that this model gives for a painting, at the size of its pair.
    pub(crate) fn heights_for(&self, pair: &Pair, painting: &Painting) -> Result<Grid<f32>> {
        Ok(self
            .predict(painting)?
            .on_cells(pair.heights.size())?
            .heights)
    }

    /// The errors on `count` pairs, which are fetched as they are needed.
    pub(crate) fn evaluate(
        &self,
        count: usize,
        given: Given,
        pair: impl Fn(usize) -> Result<Pair> + Sync,
    ) -> Result<Errors> {
        let errors = |index| {
            let pair = pair(index)?;
            let painting = given.painting(&pair);
            let heights = self.heights_for(&pair, &painting)?;
            Ok(Errors::measure(
                &heights,
                &pair.heights,
                &painting.regions,
                pair.scale.extent,
            ))
        };
        let all: Vec<Errors> = (0..count)
            .into_par_iter()
            .map(errors)
            .collect::<Result<_>>()?;
        Ok(all.into_iter().fold(Errors::default(), Errors::plus))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_are_those_worked_out_on_paper() {
        let truth = Grid::from_cells(4, 1, vec![10.0, 10.0, -2.0, -2.0]);
        let regions = truth.map(|height| {
            if height > 0.0 {
                Region::Island
            } else {
                Region::Reef
            }
        });
        let predicted = Grid::from_cells(4, 1, vec![20.0, 10.0, 2.0, -10.0]);
        let errors = Errors::measure(&predicted, &truth, &regions, 4.0);
        assert_eq!(errors.mean(), 5.5);
        assert_eq!(errors.mean_in(Region::Reef), Some(6.0));
        assert_eq!(errors.mean_in(Region::Beach), None);
        assert_eq!(errors.mean_on_land(), 5.0);
        assert_eq!(errors.shape(), Some(0.25));
        assert_eq!(errors.land_iou(), 2.0 / 3.0);
        let raised = truth.map(|height| height + 1.0);
        assert_eq!(Errors::measure(&raised, &truth, &regions, 4.0).slope(), 0.0);
    }

    #[test]
    fn ridges_correlate_by_where_they_lie_and_not_by_their_height() {
        let waves = |amplitude: f32| {
            Grid::from_fn(128, 128, |x, _| 100.0 + amplitude * (x as f32 / 2.0).sin())
        };
        let correlation = |amplitude| ridge_correlation(&waves(amplitude), &waves(10.0)).unwrap();
        assert!(correlation(30.0) > 0.999, "{}", correlation(30.0));
        assert!(correlation(-10.0) < -0.999, "{}", correlation(-10.0));
    }
}
