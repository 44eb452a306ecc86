//! What decides the weights that a run reaches at each step.

use crate::base::error::{Result, invalid, require, within};
use crate::learn::{Architecture, networks::pix2pix};
use serde::{Deserialize, Serialize};

/// Steps that a run takes unless told otherwise.
pub(crate) const DEFAULT_STEPS: u64 = 20_000;
/// Steps over which a decaying learning rate first rises, and the share of it that is left last.
const RISING_STEPS: f64 = 20.0;
const FINAL_RATE: f64 = 0.02;

/// Settings as the user gave them. What is left out comes from the checkpoint or the architecture.
#[derive(Clone, Debug, Default, clap::Args, Serialize)]
pub(crate) struct Choices {
    /// The networks to train [default: relief, or that of --init]
    #[arg(long)]
    pub arch: Option<Architecture>,
    /// Channels of pix2pix's first layers, from which all the others follow. 16 learns on a CPU
    /// [default: 64, or that of --init]
    #[arg(long, value_name = "N")]
    pub width: Option<usize>,
    /// Seeds the first weights, the order of pairs and their corruption [default: 0]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Pairs in each step [default: 8; pix2pix 1]
    #[arg(long, visible_alias = "batch-size")]
    pub batch: Option<usize>,
    /// Adam's greatest step size [default: 0.0006; refiner 0.00025; pix2pix 0.0002; detail
    /// 0.001; half with --init]
    #[arg(long, visible_alias = "lr")]
    pub learning_rate: Option<f64>,
    /// Steps over which the learning rate falls to a fiftieth; 0 keeps it constant [default: 20000;
    /// pix2pix 0]
    #[arg(long)]
    pub decay_steps: Option<u64>,
    /// Weight of the adversarial term beside L1's 100; 0 trains without a discriminator [default:
    /// 0.75; refiner 0.05; pix2pix 1; detail 0.3]
    #[arg(long)]
    pub adversarial: Option<f32>,
    /// Steps before the generator heeds the discriminator [default: 200; refiner 500; pix2pix 0;
    /// detail 1000]
    #[arg(long)]
    pub warm_up: Option<u64>,
    /// Share of paintings that are blurred, resized or saved as JPEG [default: 0; refiner and
    /// pix2pix 0.5]
    #[arg(long)]
    pub corrupt: Option<f32>,
    /// Share of its training islands that a relief model's default island is more deeply cut than.
    /// It raises the peak a little too [default: 0.6]
    #[arg(long)]
    pub boldness: Option<f32>,
}

/// [`Choices`] with nothing left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub arch: Architecture,
    /// Only pix2pix has one. It is the paper's if a file does not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub width: Option<usize>,
    pub seed: u64,
    pub batch: usize,
    pub learning_rate: f64,
    pub decay_steps: u64,
    pub adversarial: f32,
    pub warm_up: u64,
    pub corrupt: f32,
    #[serde(default = "default_boldness")]
    pub boldness: f32,
}

/// Artists want a little more than the usual island.
fn default_boldness() -> f32 {
    0.6
}

impl Settings {
    pub fn defaults(arch: Architecture) -> Self {
        let paper = Self {
            arch,
            width: None,
            seed: 0,
            batch: 1,
            learning_rate: 2e-4,
            decay_steps: 0,
            adversarial: 1.0,
            warm_up: 0,
            corrupt: 0.5,
            boldness: default_boldness(),
        };
        match arch {
            Architecture::Pix2pix => paper,
            Architecture::Refiner => Self {
                batch: 8,
                learning_rate: 2.5e-4,
                decay_steps: DEFAULT_STEPS,
                adversarial: 0.05,
                warm_up: 500,
                ..paper
            },
            Architecture::Relief => Self {
                batch: 8,
                learning_rate: 6e-4,
                decay_steps: DEFAULT_STEPS,
                adversarial: 0.75,
                warm_up: 200,
                // This network sees only a smoothed coast, which a lossy file hardly moves.
                corrupt: 0.0,
                ..paper
            },
            Architecture::Detail => Self {
                learning_rate: 1e-3,
                adversarial: 0.3,
                warm_up: 1000,
                ..Self::defaults(Architecture::Relief)
            },
        }
    }

    /// These settings with the user's choices in their place.
    pub fn with(&self, choices: &Choices) -> Result<Self> {
        let arch = choices.arch.unwrap_or(self.arch);
        let has_width = arch == Architecture::Pix2pix;
        require!(
            has_width || choices.width.is_none(),
            "`--width` is for --arch pix2pix only"
        );
        require!(
            arch == Architecture::Relief || choices.boldness.is_none(),
            "`--boldness` is for --arch relief only"
        );
        require!(
            arch != Architecture::Detail || choices.corrupt.is_none(),
            "`--corrupt` is not for --arch detail, which sees no paintings"
        );
        let settings = Self {
            arch,
            width: has_width.then(|| choices.width.unwrap_or(self.width())),
            seed: choices.seed.unwrap_or(self.seed),
            batch: choices.batch.unwrap_or(self.batch),
            learning_rate: choices.learning_rate.unwrap_or(self.learning_rate),
            decay_steps: choices.decay_steps.unwrap_or(self.decay_steps),
            adversarial: choices.adversarial.unwrap_or(self.adversarial),
            warm_up: choices.warm_up.unwrap_or(self.warm_up),
            corrupt: choices.corrupt.unwrap_or(self.corrupt),
            boldness: choices.boldness.unwrap_or(self.boldness),
        };
        let [narrowest, widest] = pix2pix::WIDTHS;
        within("--width", settings.width(), narrowest, widest)?;
        within("--batch", settings.batch, 1, 256)?;
        let rate = settings.learning_rate;
        require!(
            rate > 0.0 && rate.is_finite(),
            "`--learning-rate` is {rate}, but must be a number above 0"
        );
        within("--adversarial", settings.adversarial, 0.0, 1000.0)?;
        within("--corrupt", settings.corrupt, 0.0, 1.0)?;
        within("--boldness", settings.boldness, 0.01, 0.99)?;
        Ok(settings)
    }

    pub fn width(&self) -> usize {
        self.width.unwrap_or(pix2pix::PAPER_WIDTH)
    }

    /// Checks that the choices given with `--resume` are those of the run.
    pub fn confirm(&self, choices: &Choices) -> Result<()> {
        let ours = serde_json::to_value(self.with(&Choices::default())?).unwrap_or_default();
        let chosen = serde_json::to_value(self.with(choices)?).unwrap_or_default();
        for (key, value) in ours.as_object().into_iter().flatten() {
            if chosen[key] != *value {
                let option = key.replace('_', "-");
                return Err(invalid!(
                    "this run has --{option} {value}; leave that option out, or start a new run \
                     with --init"
                ));
            }
        }
        Ok(())
    }

    /// The learning rate at a step. It does not depend on where the run stops, so a run that is
    /// extended later passes through the same weights.
    pub fn rate_at(&self, step: u64) -> f64 {
        if self.decay_steps == 0 {
            return self.learning_rate;
        }
        let progress = (step as f64 / self.decay_steps as f64).min(1.0);
        let cosine = 1.0 + (std::f64::consts::PI * progress).cos();
        let decay = FINAL_RATE + (1.0 - FINAL_RATE) / 2.0 * cosine;
        let rise = ((step + 1) as f64 / RISING_STEPS).min(1.0);
        self.learning_rate * decay * rise
    }
}
