//! Every setting. A doc comment here is also the help that each front end shows.

use super::{
    engine::Engine,
    form::Form,
    linked::{Linked, Share},
    places::{Crater, Fall, Flat, Footpath, Lake, MOST_PLACES, Summit},
    raw_type::RawType,
    setting::{
        InputKind::{self, Heights, Painting, Sculpt, Sketch, Survey},
        Kind, Setting,
        Unit::{Degrees, Metres},
        parse_colour,
    },
};
use crate::base::{
    error::{Result, invalid, require},
    field::{
        DEFAULT_EXTENT, DEFAULT_SWELL, FLOOR, Grid, Rgb,
        limits::{EXTENTS, FURTHEST_M, PEAKS, SIZES},
    },
    files,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

/// Declares [`Settings`], a struct for each of its groups, and the list [`ALL`].
macro_rules! settings {
    ($(
        $(#[$attribute:meta])*
        $group:ident: $Group:ident {
            $($(#[doc = $help:literal])+ $name:ident: $type:ty = $setting:expr;)*
        }
    )*) => {
        /// A setting that is `None` is left to the input, or to its default.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub(crate) struct Settings {
            $(pub $group: $Group,)*
        }

        $(
            $(#[$attribute])*
            #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
            #[serde(default, deny_unknown_fields)]
            pub(crate) struct $Group {
                $(#[serde(skip_serializing_if = "Option::is_none")] pub $name: Option<$type>,)*
            }

            impl $Group {
                /// These settings, with those of `other` for what they leave out.
                pub fn or(self, other: Self) -> Self {
                    Self { $($name: self.$name.or(other.$name),)* }
                }
            }
        )*

        pub(crate) static ALL: &[Setting] = &[$($(
            Setting {
                name: plain(stringify!($name)),
                group: stringify!($group),
                help: concat!($($help),+).trim_ascii(),
                ..$setting
            },
        )*)*];

        impl Settings {
            /// These settings, with those of `other` for what they leave out.
            pub fn or(self, other: Self) -> Self {
                Self { $($group: self.$group.or(other.$group),)* }
            }

            pub fn get(&self, name: &str) -> Option<Value> {
                match name {
                    $($(_ if name == plain(stringify!($name)) => self.$group.$name.as_ref().map(to_value),)*)*
                    _ => None,
                }
            }

            /// Stores a value that has been checked, or for null none.
            fn store(&mut self, name: &str, value: Value) {
                match name {
                    $($(_ if name == plain(stringify!($name)) => self.$group.$name = from_value(value),)*)*
                    _ => {}
                }
            }
        }
    };
}

/// A field's name without the `r#` that a keyword needs.
const fn plain(name: &'static str) -> &'static str {
    match name.as_bytes() {
        [b'r', b'#', ..] => name.split_at(2).1,
        _ => name,
    }
}

const DRAWN: &[InputKind] = &[Painting, Sketch];
const MADE: &[InputKind] = &[Painting, Sketch, Survey];
const DETAILED: &[InputKind] = &[Painting, Sketch, Survey, Sculpt];
const HEIGHT_FILES: &[InputKind] = &[Survey, Sculpt, Heights];
const FORMS: &[&str] = &["shield", "caldera", "ridge", "towers", "raised", "any"];
const DEFAULT_AGE: f32 = 0.6;
const DEFAULT_DETAIL: f32 = 1.0;
/// This is below the deepest trench.
const DEEPEST_FLOOR_M: f64 = -12_000.0;

const fn places(fields: &'static [super::setting::Field]) -> Setting {
    Setting::new(Kind::Places { fields })
        .only_for(DRAWN)
        .saved()
}

settings! {
    /// How finely a terrain is drawn, and for what.
    #[derive(Copy)]
    output: Output {
        /// Cells along the longer side
        size: usize = Setting::whole([SIZES[0] as u64, SIZES[1] as u64])
            .by_rule("1025 for a sketch, else the input's own");

        /// Make only a square of the frame, on all of `size` cells: its middle, in metres east and
        /// south of the frame's middle, and its side
        window: [f64; 3] = Setting::new(Kind::Square { most: EXTENTS[1] as f64 })
            .by_rule("the whole frame");

        /// Use a size and conventions that this engine accepts, and print its import settings
        engine: Engine = Setting::new(Kind::Choice { choices: &["unreal", "unity", "godot"] });

        /// Cut each output into so many tiles a side, NAME_x0_y0.EXT and so on. They share their
        /// edges, or are laid out as the engine wants them
        tiles: usize = Setting::whole([1, 64]);

        /// The most that a mesh may differ from the heights
        mesh_error: f32 = Setting::number(Metres, [0.001, 1000.0])
            .by_rule("a tenth of a cell's width");
    }

    /// What holds for the island as a whole.
    island: Island {
        /// Metres along the longer side. They decide a painting's peak and the spacing of its
        /// valleys
        extent: f32 = Setting::number(Metres, [EXTENTS[0] as f64, EXTENTS[1] as f64])
            .by_default(DEFAULT_EXTENT)
            .with_slider([300.0, 100_000.0])
            .saved();

        /// How far the land has sunk, from 0 to 1
        subsidence: f32 = Setting::share().by_rule("the input's own, else 0").only_for(MADE);

        /// Strength of erosion, shores and reefs; 0 is the bare model
        detail: f32 = Setting::share().by_default(DEFAULT_DETAIL).only_for(DETAILED);

        /// Seeds the detail, and a painting's rivers
        seed: u64 = Setting::whole([0, u64::MAX]).by_default(0.0).only_for(DETAILED).saved();
    }

    /// What shapes the high ground.
    land: Land {
        /// From 0 for a smooth young volcano to 1 for a deeply cut old one, or a grey picture over the
        /// frame that is black for 0. Of a height file, it changes only the smooth parts
        age: Share = Setting::share()
            .or_picture()
            .by_default(DEFAULT_AGE)
            .only_for(&[Painting, Survey, Sculpt])
            .saved();

        /// The large shape of the high ground; `any` lets the seed choose
        form: Form = Setting::new(Kind::Choice { choices: FORMS })
            .by_rule("the coast suggests it")
            .only_for(&[Painting])
            .saved();

        /// Scale the land so that its highest point is this high
        peak: f32 = Setting::number(Metres, [PEAKS[0] as f64, PEAKS[1] as f64])
            .by_rule("it follows the island's real size")
            .with_slider([10.0, 5000.0])
            .only_for(&[Painting])
            .saved();

        /// A model file, `builtin`, or one of the rules `rivers` and `draft`
        model: PathBuf = Setting::new(Kind::File { names: &["builtin", "rivers", "draft"] })
            .by_rule("builtin, but a command takes models/trained/best.safetensors if it exists")
            .only_for(&[Painting]);
    }

    /// What an artist asks of the land in one place or another. A sketch file holds this as its
    /// table `[direction]`.
    direction: Direction {
        /// How hard the rock is, best as a grey picture over the frame. At 1, or white, it stands as
        /// towers and cliffs, and at 0 it wears low
        hardness: Share = Setting::share().or_picture().by_default(0.5).only_for(DRAWN).saved();

        /// A peak of a given height
        summit: Vec<Summit> = places(Summit::FIELDS);

        /// Level ground at a given height
        flat: Vec<Flat> = places(Flat::FIELDS);

        /// A crater, with the height of its floor and of the lowest point of its rim
        crater: Vec<Crater> = places(Crater::FIELDS);

        /// A lake with its water at a given level
        lake: Vec<Lake> = places(Lake::FIELDS);

        /// A path through some points, which winds where it would be steeper than so many degrees
        path: Vec<Footpath> = places(Footpath::FIELDS);

        /// A waterfall on the nearest river
        fall: Vec<Fall> = places(Fall::FIELDS);

        /// A height file of the whole frame that has been approved. It stays as it is wherever
        /// `change` is black
        keep: Linked<Grid<f32>> = Setting::new(Kind::File { names: &[] }).only_for(DRAWN).saved();

        /// A grey picture over the frame, which is white where new land replaces what `keep` has
        change: Linked<Grid<f32>> = Setting::new(Kind::File { names: &[] }).only_for(DRAWN).saved();
    }

    /// What adds the detail to the land, and where.
    refining: Refining {
        /// The network that doubles the land's resolution: a file from `train --arch detail`, or
        /// `builtin`
        detail_model: PathBuf = Setting::new(Kind::File { names: &["builtin"] })
            .by_rule("builtin")
            .only_for(DETAILED);

        /// A grey picture over the frame, which is white where the land may change and black where
        /// it stays as it is
        r#where: PathBuf = Setting::new(Kind::File { names: &[] })
            .by_rule("everywhere")
            .only_for(&[Sculpt]);
    }

    /// The sea around an island. A sketch file holds this as its table `[sea]`.
    #[derive(Copy)]
    sea: Sea {
        /// The bearing that the swell comes from, clockwise from north. Cliffs, spurs and islets
        /// face it. A sketch's swell comes with its wind
        swell: f32 = Setting::number(Degrees, [-360.0, 360.0])
            .by_default(DEFAULT_SWELL)
            .with_slider([0.0, 360.0])
            .saved();

        /// How many islets a barrier reef or an atoll has
        motu: f32 = Setting::share().by_rule("more as the island sinks").only_for(MADE).saved();

        /// Below -100, the ocean floor that the island's flank falls toward
        floor: f32 = Setting::number(Metres, [DEEPEST_FLOOR_M, FLOOR as f64])
            .by_default(FLOOR)
            .with_slider([-5000.0, FLOOR as f64])
            .only_for(MADE)
            .saved();
    }

    /// What settles how a file is read, where it does not say so itself.
    reading: Reading {
        /// The picture is a mask or a map that shows only a coast. Land is what does not surround
        /// it, and gets a beach, a lagoon and a reef
        coast: bool = Setting::new(Kind::Switch).only_for(&[Painting]);

        /// With `coast`, the colour of the land, as #rrggbb or r,g,b. All else is then sea
        land: String = Setting::new(Kind::Colour).by_rule("it is found").only_for(&[Painting]);

        /// Metres of black and of white, for heights that are levels of grey or run from 0 to 1
        range: [f64; 2] = Setting::new(Kind::Range { most: FURTHEST_M }).only_for(HEIGHT_FILES);

        /// The metres of a height file's unit: 0.3048 for feet, or -1 for depths
        z_scale: f64 = Setting::new(Kind::Factor { most: FURTHEST_M })
            .by_rule("the unit that it declares, else 1")
            .only_for(HEIGHT_FILES);

        /// The height at which a height file has its sea
        sea_level: f32 = Setting::number(Metres, [-FURTHEST_M, FURTHEST_M])
            .by_rule("0, or that of a level sea")
            .only_for(HEIGHT_FILES);

        /// The samples in each row of a RAW file. Its rows follow from its length
        raw_width: usize = Setting::whole([1, SIZES[1] as u64])
            .by_rule("its sidecar's, else the one that gives terrain")
            .only_for(HEIGHT_FILES);

        /// The type of a RAW file's samples, which are little-endian unless its name ends in `be`
        raw_type: RawType = Setting::new(Kind::Choice { choices: RawType::NAMES })
            .by_rule("the one that gives terrain")
            .only_for(HEIGHT_FILES);

        /// The channel of an EXR file that holds the heights
        channel: String = Setting::new(Kind::Text)
            .by_rule("the one whose name says heights, else R or Y")
            .only_for(HEIGHT_FILES);
    }
}

/// By way of text, an `f32` of 0.1 stays 0.1. A direct conversion would widen it to 0.10000000149.
fn to_value(value: &impl Serialize) -> Value {
    let text = serde_json::to_string(value);
    text.and_then(|text| text.parse()).unwrap_or_default()
}

fn from_value<T: serde::de::DeserializeOwned>(value: Value) -> Option<T> {
    serde_json::from_value(value).expect("a setting's kind allows only values of its type")
}

/// The setting of a name, in which `-` may stand for `_`.
pub(crate) fn find(name: &str) -> Result<&'static Setting> {
    let wanted = name.replace('-', "_");
    if let Some(setting) = ALL.iter().find(|setting| setting.name == wanted) {
        return Ok(setting);
    }
    let wanted = wanted.to_lowercase();
    let likeness = |setting: &Setting| strsim::jaro_winkler(setting.name, wanted.trim_matches('_'));
    let nearest = ALL
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    Err(invalid!(
        "`{name}` is not a setting; the nearest is `{}`",
        nearest.map_or("", |setting| setting.name).replace('_', "-")
    ))
}

impl Settings {
    /// Sets a setting, if it may have this value.
    pub fn set(&mut self, name: &str, value: Value) -> Result<()> {
        let setting = find(name)?;
        setting.check(name, &value)?;
        self.store(setting.name, value);
        self.direction.check_count()
    }

    /// A path need not be Unicode, so it cannot go through [`Self::set`].
    pub fn set_file(&mut self, name: &str, path: PathBuf) {
        match name {
            "model" => self.land.model = Some(path),
            "detail_model" => self.refining.detail_model = Some(path),
            "where" => self.refining.r#where = Some(path),
            "age" => self.land.age = Some(Share::Painted(path.into())),
            "hardness" => self.direction.hardness = Some(Share::Painted(path.into())),
            "keep" => self.direction.keep = Some(path.into()),
            "change" => self.direction.change = Some(path.into()),
            _ => unreachable!("`{name}` names no file"),
        }
    }

    /// The grids that it names, each with the name of its setting.
    pub fn linked_mut(&mut self) -> Vec<(&'static str, &mut Linked<Grid<f32>>)> {
        let Self {
            land, direction, ..
        } = self;
        let all = [
            ("age", land.age.as_mut().and_then(Share::picture_mut)),
            (
                "hardness",
                direction.hardness.as_mut().and_then(Share::picture_mut),
            ),
            ("keep", direction.keep.as_mut()),
            ("change", direction.change.as_mut()),
        ];
        let given = all
            .into_iter()
            .filter_map(|(name, linked)| Some((name, linked?)));
        given.collect()
    }

    /// The settings of a design's file, whose grids lie where they are named from its folder.
    pub fn beside(mut self, design: &Path) -> Self {
        for (_, linked) in self.linked_mut() {
            let folder = design.parent().unwrap_or(Path::new(""));
            linked.path = folder.join(files::native(&linked.path));
        }
        self
    }

    /// The files that it names.
    pub fn files(&self) -> Vec<PathBuf> {
        let Self { land, refining, .. } = self;
        let named = [&land.model, &refining.detail_model, &refining.r#where];
        let mut files: Vec<PathBuf> = named.into_iter().flatten().cloned().collect();
        let mut copy = self.clone();
        files.extend(
            copy.linked_mut()
                .into_iter()
                .map(|(_, linked)| linked.path.clone()),
        );
        files
    }

    /// These settings without those that `is_dropped` picks.
    pub fn without(mut self, is_dropped: impl Fn(&Setting) -> bool) -> Self {
        for setting in ALL.iter().filter(|setting| is_dropped(setting)) {
            self.store(setting.name, Value::Null);
        }
        self
    }

    /// Those that are set, by name.
    pub fn to_map(&self) -> serde_json::Map<String, Value> {
        let entry = |setting: &Setting| Some((setting.name.into(), self.get(setting.name)?));
        ALL.iter().filter_map(entry).collect()
    }

    /// Checks settings that were filled in by field. A message puts `prefix` before their names.
    pub fn check(&self, prefix: &str) -> Result<()> {
        for (name, value) in self.to_map() {
            find(&name)?.check(&format!("{prefix}{name}"), &value)?;
        }
        self.direction.check_count()
    }

    pub fn extent(&self) -> f32 {
        self.island.extent.unwrap_or(DEFAULT_EXTENT)
    }

    pub fn detail(&self) -> f32 {
        self.island.detail.unwrap_or(DEFAULT_DETAIL)
    }

    pub fn seed(&self) -> u64 {
        self.island.seed.unwrap_or(0)
    }

    /// Where it is painted, this is the default.
    pub fn age(&self) -> f32 {
        match self.land.age {
            Some(Share::Even(age)) => age,
            _ => DEFAULT_AGE,
        }
    }

    /// The age over the frame, if it is painted and its picture has been read.
    pub fn painted_age(&self) -> Option<Arc<Grid<f32>>> {
        match &self.land.age {
            Some(Share::Painted(picture)) => picture.content.clone(),
            _ => None,
        }
    }

    /// Writes out the default of the age.
    pub fn state_age(&mut self) {
        self.land.age.get_or_insert(Share::Even(DEFAULT_AGE));
    }

    pub fn is_coast(&self) -> bool {
        self.reading.coast == Some(true)
    }

    pub fn land_colour(&self) -> Option<Rgb> {
        self.reading.land.as_deref().and_then(parse_colour)
    }
}

impl From<Sea> for Settings {
    fn from(sea: Sea) -> Self {
        Self {
            sea,
            ..Self::default()
        }
    }
}

impl Sea {
    pub fn is_unstated(&self) -> bool {
        *self == Self::default()
    }
}

impl Direction {
    pub fn is_unstated(&self) -> bool {
        *self == Self::default()
    }

    pub fn place_count(&self) -> usize {
        fn count<T>(places: &Option<Vec<T>>) -> usize {
            places.as_ref().map_or(0, Vec::len)
        }
        count(&self.summit)
            + count(&self.flat)
            + count(&self.crater)
            + count(&self.lake)
            + count(&self.path)
            + count(&self.fall)
    }

    fn check_count(&self) -> Result<()> {
        let count = self.place_count();
        require!(
            count <= MOST_PLACES,
            "there are {count} places, but the limit is {MOST_PLACES}"
        );
        Ok(())
    }
}

impl Output {
    /// The cells along the longer side, for an input that has `natural` of its own.
    pub fn side(&self, natural: usize) -> usize {
        match self.engine {
            Some(engine) => engine.side(self.size, natural, self.tiles.unwrap_or(1)),
            None => self.size.unwrap_or(natural),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Fallback;
    use serde_json::json;

    /// The values at the ends of what a setting allows.
    fn extremes(kind: Kind) -> Vec<Value> {
        match kind {
            Kind::Number { least, most, .. } => vec![json!(least), json!(most)],
            Kind::Whole { least, most } => vec![json!(least), json!(most)],
            Kind::Factor { most } => vec![json!(-most), json!(most)],
            Kind::Range { most } => vec![json!([-most, most])],
            Kind::Square { most } => vec![json!([-most, most, most])],
            Kind::Switch => vec![json!(true), json!(false)],
            Kind::Text => vec![json!("height.Y")],
            Kind::Colour => vec![json!("#00ff7F"), json!("0, 255, 127")],
            Kind::Point { most } => vec![json!([-most, most]), json!([0.0, 0.0])],
            Kind::Line { most, longest } => {
                vec![json!(vec![[most; 2]; 2]), json!(vec![[-most; 2]; longest])]
            }
            Kind::Places { fields } => {
                let entry = |end: usize| -> Value {
                    let value = |kind| extremes(kind).swap_remove(end);
                    fields
                        .iter()
                        .map(|field| (field.name, value(field.kind)))
                        .collect()
                };
                vec![json!([entry(0), entry(1)])]
            }
            Kind::Choice { choices: words } | Kind::File { names: words } => {
                words.iter().map(|word| json!(word)).collect()
            }
        }
    }

    #[test]
    fn each_field_holds_all_that_its_kind_allows() {
        for setting in ALL {
            for value in extremes(setting.kind) {
                let mut settings = Settings::default();
                settings.set(setting.name, value.clone()).unwrap();
                assert_eq!(settings.get(setting.name), Some(value), "{}", setting.name);
                assert_eq!(settings.to_map().len(), 1);
            }
        }
    }

    #[test]
    fn defaults_and_sliders_lie_within_their_ranges() {
        for setting in ALL {
            let mut numbers = Vec::from_iter(setting.slider.into_iter().flatten());
            if let (Fallback::Number(number), Kind::Number { .. }) = (setting.default, setting.kind)
            {
                numbers.push(number.into());
            }
            for number in numbers {
                setting.check(setting.name, &json!(number)).unwrap();
            }
        }
    }

    #[test]
    fn the_manual_has_a_row_for_each_setting() {
        let manual = include_str!("../../docs/settings.md");
        for setting in ALL {
            let row = format!("| `{}` |", setting.name.replace('_', "-"));
            assert!(manual.contains(&row), "docs/settings.md lacks {row}");
        }
    }
}
