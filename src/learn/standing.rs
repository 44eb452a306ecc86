//! How far a trained model can be trusted, from what its file records of its training.

use super::Architecture;
use serde::Deserialize;

/// Before this many samples, a network that began from nothing has hardly left its draft.
const FEWEST_SAMPLES: u64 = 2000;

/// A file of an earlier release records no errors.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub(crate) struct Standing {
    pub samples: Option<u64>,
    /// The mean errors on its validation pairs: its own, and that of the rule that it starts from.
    pub error_m: Option<f64>,
    pub rule_error_m: Option<f64>,
}

/// What an architecture is measured against.
fn rule_for(architecture: Architecture) -> &'static str {
    match architecture {
        Architecture::Relief => "the rule `--model rivers`",
        Architecture::Refiner | Architecture::Pix2pix => "the rule `--model draft`",
        Architecture::Detail => "a cubic spline",
    }
}

impl Standing {
    /// How it compares with the rule, if that is known, as the end of a sentence about it.
    pub fn against_rule(&self, architecture: Architecture) -> Option<String> {
        let (error_m, rule_error_m) = self.error_m.zip(self.rule_error_m)?;
        let verdict = if error_m < rule_error_m {
            "beats"
        } else {
            "does not beat"
        };
        Some(format!(
            "{verdict} {}, with a validation error of {error_m:.2} m against {rule_error_m:.2} m",
            rule_for(architecture)
        ))
    }

    /// That it is barely trained, if it is, as the end of a sentence about it.
    pub fn too_little_training(&self) -> Option<String> {
        let samples = self.samples.filter(|&samples| samples < FEWEST_SAMPLES)?;
        let plural = if samples == 1 { "" } else { "s" };
        Some(format!("is barely trained, on {samples} sample{plural}"))
    }

    /// Why it should not be used unasked, as the end of a sentence about it.
    pub fn doubt(&self, architecture: Architecture) -> Option<String> {
        let errors_m = self.error_m.zip(self.rule_error_m);
        let has_lost = errors_m.is_some_and(|(own_m, rule_m)| own_m >= rule_m);
        let loss = self.against_rule(architecture).filter(|_| has_lost);
        self.too_little_training().or(loss)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_is_doubted_if_it_is_barely_trained_or_loses_to_its_rule() {
        let doubt = |record: &str| {
            let standing: Standing = serde_json::from_str(record).unwrap();
            standing.doubt(Architecture::Relief)
        };
        let young = doubt(r#"{"samples": 16, "error_m": 1, "rule_error_m": 2}"#);
        assert!(young.unwrap().contains("barely trained"));
        let loser = doubt(r#"{"samples": 90000, "error_m": 3, "rule_error_m": 2}"#);
        assert!(
            loser
                .unwrap()
                .starts_with("does not beat the rule `--model rivers`")
        );

        assert_eq!(
            doubt(r#"{"samples": 90000, "error_m": 1, "rule_error_m": 2}"#),
            None
        );
        assert_eq!(doubt(r#"{"samples": 90000, "step": 5}"#), None);
    }
}
