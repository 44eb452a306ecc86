//! Compares what an adapter computes with what the CPU does.
//!
//! Drivers and tuned kernels have given wrong results without any error, as on Metal in burn#5626.

use super::{
    Architecture, HAS_GPU_NETWORKS,
    dataset::{Recipe, Sampler},
    train::{Probe, Settings},
};
use crate::base::{
    device::{Gpu, failure::failed},
    error::Result,
    random::Random,
};
use crate::design::sketch::Sketch;
use crate::settings::Form;
use crate::terrain::{erosion::Volcano, synth::Synthesizer};
use std::fmt;

const SKETCHES: [(&str, &str); 3] = [
    ("calm", include_str!("../../tests/conformance/calm.toml")),
    ("windy", include_str!("../../tests/conformance/windy.toml")),
    ("atoll", include_str!("../../tests/conformance/atoll.toml")),
];
/// Cells across each island.
const SIDE: usize = 128;
/// Layouts of the `natural` recipe, which has a shader of its own.
const LAYOUTS: u64 = 8;
/// A narrow pix2pix has every kind of layer of the paper's.
const PIX2PIX_WIDTH: usize = 8;

/// The greatest relative errors that rounding explains. It flips the sign of a few sums that are
/// all but zero, and a gradient feels each flip.
const HEIGHTS_TOLERANCE: f32 = 2e-3;
const OUTPUTS_TOLERANCE: f32 = 1e-3;
const GRADIENTS_TOLERANCE: f32 = 3e-2;

/// One comparison.
pub(crate) struct Finding {
    subject: String,
    /// The relative error, or why the adapter gave no result.
    outcome: std::result::Result<f32, String>,
    tolerance: f32,
}

impl Finding {
    fn new(subject: String, outcome: Result<f32>, tolerance: f32) -> Self {
        Self {
            subject,
            outcome: outcome.map_err(|error| {
                crate::base::device::failure::without_advice(&error.to_string()).into()
            }),
            tolerance,
        }
    }

    pub fn has_passed(&self) -> bool {
        (self.outcome.as_ref()).is_ok_and(|&error| error <= self.tolerance)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let verdict = if self.has_passed() { "ok" } else { "FAILED" };
        write!(out, "{}: {verdict}, ", self.subject)?;
        match &self.outcome {
            Ok(error) => write!(out, "error {error:.1e} of at most {:.0e}", self.tolerance),
            Err(message) => write!(out, "{message}"),
        }
    }
}

/// Makes every comparison, and shows `report` each as it is done.
pub(crate) fn all(adapter: &wgpu::Adapter, mut report: impl FnMut(Finding)) {
    for (name, text) in SKETCHES {
        report(compare_heights(
            format!("sketch {name}"),
            adapter,
            |synth| {
                Ok(synth
                    .generate(&Sketch::from_toml(text)?, SIDE)?
                    .heights
                    .cells)
            },
        ));
    }
    report(compare_heights(
        "natural pairs".into(),
        adapter,
        natural_pairs,
    ));
    report(Finding {
        // It works in whole numbers, so nothing but the same heights will do.
        tolerance: 0.0,
        ..compare_heights("erosion".into(), adapter, eroded_volcanoes)
    });

    if !HAS_GPU_NETWORKS {
        return;
    }
    for architecture in Architecture::ALL {
        let settings = Settings {
            width: Some(PIX2PIX_WIDTH),
            ..Settings::defaults(architecture)
        };
        for finding in compare_networks(adapter, &settings) {
            report(finding);
        }
    }
}

/// Fails unless an adapter agrees with the CPU on one sample through a run's own networks.
pub(crate) fn before_training(adapter: &wgpu::Adapter, settings: &Settings) -> Result<()> {
    require_passed(&compare_networks(adapter, settings))
}

fn require_passed(findings: &[Finding]) -> Result<()> {
    match findings.iter().find(|finding| !finding.has_passed()) {
        Some(finding) => Err(failed(format!("it did not pass its check ({finding})"))),
        None => Ok(()),
    }
}

fn natural_pairs(synth: &mut Synthesizer) -> Result<Vec<f32>> {
    let sampler = Sampler {
        recipe: Recipe::open("natural")?,
        seed: 0,
        size: SIDE,
    };
    let batch = sampler.batch(&Vec::from_iter(0..LAYOUTS));
    let frames = synth.evaluate(&batch)?;
    let rows = (0..LAYOUTS as usize).flat_map(|layout| frames.heights(&batch, layout, 0));
    Ok(rows.flatten().copied().collect())
}

fn eroded_volcanoes(synth: &mut Synthesizer) -> Result<Vec<f32>> {
    let random = &mut Random::new(0, "check", 0);
    let volcanoes = Form::ALL.map(|form| Volcano::new(form, 0.8, 1.0, random).bedrock());
    Ok(synth.erode(&volcanoes.each_ref())?.concat())
}

fn compare_heights(
    subject: String,
    adapter: &wgpu::Adapter,
    heights: impl Fn(&mut Synthesizer) -> Result<Vec<f32>>,
) -> Finding {
    let compare = || {
        let found = heights(&mut Synthesizer::on(Some(Gpu::open(adapter)?)))?;
        let expected = heights(&mut Synthesizer::on(None))?;
        Ok(relative_error(&found, &expected))
    };
    Finding::new(subject, compare(), HEIGHTS_TOLERANCE)
}

fn compare_networks(adapter: &wgpu::Adapter, settings: &Settings) -> Vec<Finding> {
    let name = settings.arch.name();
    let probes = Probe::new(settings, Some(adapter))
        .and_then(|found| Ok([found, Probe::new(settings, None)?]));
    match probes {
        Ok([found, expected]) => compare_probes(name, &found, &expected),
        Err(error) => vec![Finding::new(name.into(), Err(error), 0.0)],
    }
}

fn compare_probes(name: &str, found: &Probe, expected: &Probe) -> Vec<Finding> {
    let worst = |found: &[Vec<f32>], expected: &[Vec<f32>]| {
        let errors = found
            .iter()
            .zip(expected)
            .map(|(a, b)| relative_error(a, b));
        Ok(errors.fold(0.0, f32::max))
    };
    let of_outputs = worst(&found.outputs, &expected.outputs);
    let of_gradients = worst(&found.gradients, &expected.gradients);
    vec![
        Finding::new(format!("{name} outputs"), of_outputs, OUTPUTS_TOLERANCE),
        Finding::new(
            format!("{name} gradients"),
            of_gradients,
            GRADIENTS_TOLERANCE,
        ),
    ]
}

/// The length of the difference over that of the expected numbers. It is infinite for NaN.
fn relative_error(found: &[f32], expected: &[f32]) -> f32 {
    let mut of_difference = 0.0;
    let mut of_expected = f64::MIN_POSITIVE;
    for (&found, &expected) in found.iter().zip(expected) {
        of_difference += f64::from(found - expected).powi(2);
        of_expected += f64::from(expected).powi(2);
    }
    let error = (of_difference / of_expected).sqrt() as f32;
    if error.is_nan() { f32::INFINITY } else { error }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_tensor_fails_the_check() {
        let probe = || Probe::new(&Settings::defaults(Architecture::Relief), None).unwrap();
        let expected = probe();
        let verdict = |spoil: fn(&mut Probe)| {
            let mut found = probe();
            spoil(&mut found);
            let outcome = require_passed(&compare_probes("relief", &found, &expected));
            outcome.map_or_else(|error| error.to_string(), |()| "passed".into())
        };

        assert_eq!(verdict(|_| {}), "passed");
        let of_zeros = verdict(|probe| probe.gradients[5].fill(0.0));
        assert!(of_zeros.contains("relief gradients: FAILED"), "{of_zeros}");
        let of_nan = verdict(|probe| probe.outputs[0][100] = f32::NAN);
        assert!(of_nan.contains("relief outputs: FAILED"), "{of_nan}");
    }

    #[cfg(feature = "gpu-networks")]
    #[test]
    fn a_lost_device_fails_the_check() {
        let adapter = crate::base::device::spare_adapter();
        crate::learn::lose_device(adapter);
        let error = before_training(adapter, &Settings::defaults(Architecture::Relief));
        let message = error.unwrap_err().to_string();
        assert!(message.contains("relief: FAILED"), "{message}");
        assert_eq!(message.lines().count(), 1, "{message}");
        assert_eq!(message.matches("`device = cpu`").count(), 1, "{message}");
    }
}
