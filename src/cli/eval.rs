//! `islandgen eval`

use super::{
    flags::{Flags, Takes},
    model,
    own_pairs::{self, OwnPairs},
    print::print_notes,
    progress,
};
use crate::base::{
    device::Device,
    error::{Result, require},
    field::Region,
    notes::Notes,
};
use crate::learn::{
    Model,
    dataset::{Collection, Split},
    metrics::{Errors, Given},
};
use crate::settings::Setting;
use serde_json::json;
use std::path::PathBuf;

/// Measure a model's errors on a dataset's validation split, beside those of the two rules
#[derive(clap::Args)]
pub(super) struct Eval {
    /// A dataset, or a folder of your own pairs
    #[arg(long, value_name = "DIR", default_value = super::folders::DATASET)]
    data: PathBuf,
    #[command(flatten)]
    flags: Flags<Self>,
    /// Draw each pair's true main rivers into its painting, and give its true peak
    #[arg(long)]
    rivers: bool,
    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = own_pairs::HEADING)]
    own_pairs: Flags<OwnPairs>,
}

impl Takes for Eval {
    const HAS_FILE: bool = false;

    fn takes(setting: &Setting) -> bool {
        setting.name == "model"
    }
}

/// The errors of the model, and of the rules that it should beat.
struct Comparison {
    pairs: usize,
    model: Errors,
    rivers: Errors,
    draft: Errors,
}

impl Eval {
    pub fn run(self, device: Device) -> Result<()> {
        let mut notes = Notes::default();
        let pairs = Collection::open(&self.data, self.own_pairs.scale()?, &mut notes)?;
        self.own_pairs
            .warn_if_ignored(pairs.is_users_own(), &mut notes)?;
        let split = if pairs.is_users_own() {
            pairs.validation_split()
        } else {
            Split::Validation
        };
        if split == Split::Training {
            notes.decided("no pairs are in a folder called val, so all are measured");
        }
        print_notes(notes);
        let count = pairs.count(split);
        require!(
            count > 0,
            "{} has no validation pairs; run `islandgen dataset` with a larger --count",
            self.data.display()
        );
        let model = model::open(&self.flags.request()?, device)?;
        let given = if self.rivers {
            Given::RiversAndPeak
        } else {
            Given::Label
        };

        let bar = progress::bar(Some(3 * count as u64), "pairs");
        let read = |nth: usize| pairs.read(split, nth).inspect(|_| bar.inc(1));
        let measure = |model: &Model| model.evaluate(count, given, read);
        let comparison = Comparison {
            pairs: count,
            model: measure(&model)?,
            rivers: measure(&Model::rivers())?,
            draft: measure(&Model::draft())?,
        };
        bar.finish_and_clear();
        let mut notes = Notes::default();
        model.fallback.report(&mut notes);
        print_notes(notes);

        if self.json {
            say!("{:#}", self.as_json(&model, &comparison));
        } else {
            comparison.print();
        }
        Ok(())
    }

    fn as_json(&self, model: &Model, comparison: &Comparison) -> serde_json::Value {
        let describe = |errors: &Errors| {
            let in_region = |region: Region| (region.name().into(), errors.mean_in(region).into());
            json!({
                "land_error_m": errors.mean_on_land(),
                "land_shape_error": errors.shape(),
                "ridge_correlation": errors.ridges(),
                "mean_error_m": errors.mean(),
                "region_error_m": serde_json::Map::from_iter(Region::ALL.map(in_region)),
                "slope_error_degrees": errors.slope(),
                "land_iou": errors.land_iou(),
            })
        };
        json!({
            "version": 1,
            "name": model.name.display().to_string(),
            "pairs": comparison.pairs,
            "rivers_given": self.rivers,
            "model": describe(&comparison.model),
            "rivers": describe(&comparison.rivers),
            "draft": describe(&comparison.draft),
            "ratio": comparison.model.mean() / comparison.draft.mean(),
        })
    }
}

impl Comparison {
    fn print(&self) {
        say!("Mean errors on {} validation pairs", self.pairs);
        say!("{:28}{:>10}{:>10}{:>10}", "", "model", "rivers", "draft");
        self.print_row("land, m", |errors| Some(errors.mean_on_land()));
        self.print_row("land, share of the peak", Errors::shape);
        self.print_row("ridge correlation", Errors::ridges);
        self.print_row("land IoU", |errors| Some(errors.land_iou()));
        self.print_row("whole frame, m", |errors| Some(errors.mean()));
        for region in Region::ALL {
            self.print_row(&format!("  {}, m", region.name()), |errors| {
                errors.mean_in(region)
            });
        }
        self.print_row("slope, degrees", |errors| Some(errors.slope()));
        if let Some((model, rivers)) = self.model.shape().zip(self.rivers.shape()) {
            let ratio = model / rivers;
            say!("As a share of the peak, the model's error on land is {ratio:.3} of the rivers'.");
        }
    }

    fn print_row(&self, name: &str, measure: impl Fn(&Errors) -> Option<f64>) {
        let [model, rivers, draft] = [&self.model, &self.rivers, &self.draft]
            .map(|errors| measure(errors).map_or("-".into(), |value| format!("{value:.3}")));
        say!("{name:28}{model:>10}{rivers:>10}{draft:>10}");
    }
}
