//! The numbers of a height file, before they are metres.

use crate::base::{
    field::{Georeference, Grid},
    notes::Notes,
};

/// What the type of a file's samples says about their meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Samples {
    /// Levels of grey from 0 to `top`, which are never lengths.
    Grey { top: f32 },
    /// Whole numbers from 0 to `top`, which may be levels of grey or lengths.
    Unsigned { top: f32 },
    /// Lengths, or shares from 0 to 1.
    Float,
    /// Signed whole numbers, or numbers that the file's format defines as lengths.
    Lengths,
}

impl Samples {
    pub const GREY_16: Self = Self::Grey {
        top: u16::MAX as f32,
    };

    pub fn unsigned(bits: usize) -> Self {
        Self::Unsigned {
            top: (bits as f32).exp2() - 1.0,
        }
    }
}

/// What a file declares about its band of heights.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Band {
    /// The number that marks a cell without data.
    pub no_data: Option<f32>,
    /// A length is a sample times the scale, plus the offset.
    pub scale: Option<f32>,
    pub offset: Option<f32>,
    /// The name of the unit of those lengths.
    pub unit: Option<String>,
}

impl Band {
    /// Takes in one of GDAL's properties of a band, by its name in lower case.
    pub fn set(&mut self, property: &str, text: &str) {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0');
        let number = text.parse::<f64>().ok().map(|number| number as f32);
        match property {
            "nodatavalue" => self.no_data = number,
            "scale" => self.scale = number.filter(|&scale| scale != 1.0),
            "offset" => self.offset = number.filter(|&offset| offset != 0.0),
            "unittype" if !text.is_empty() => self.unit = Some(text.to_owned()),
            _ => {}
        }
    }

    /// Whether it says how its samples become lengths.
    pub fn is_measured(&self) -> bool {
        self.scale.is_some() || self.offset.is_some() || self.unit.is_some()
    }
}

/// A height file as it is stored.
#[derive(Debug)]
pub(super) struct Raster {
    /// NaN in a cell that the file masks or leaves out.
    pub values: Grid<f32>,
    pub samples: Samples,
    pub band: Band,
    /// Its second span is negative if the first row is the southernmost.
    pub place: Option<Georeference>,
    pub notes: Notes,
}

impl Raster {
    pub fn new(values: Grid<f32>, samples: Samples) -> Self {
        Self {
            values,
            samples,
            band: Band::default(),
            place: None,
            notes: Notes::default(),
        }
    }

    /// Takes the data from each cell in which a mask or an alpha channel of the same size is 0.
    pub fn mask(&mut self, mask: &Grid<f32>) {
        if mask.size() == self.values.size() && mask.cells.iter().any(|&cell| cell > 0.0) {
            let keep = |value: f32, mask: f32| if mask > 0.0 { value } else { f32::NAN };
            self.values = self.values.zip(mask, keep);
        }
    }
}
