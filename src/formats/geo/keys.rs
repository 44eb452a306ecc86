//! The GeoKey directory, in which a GeoTIFF names its coordinate system.
//!
//! After a header of versions and a count, each entry is four numbers: a key, the tag that holds
//! its value or 0 if the entry itself does, the number of values, and the value or its offset.

use super::{registry, wkt::Wkt};
use crate::base::field::Georeference;
use std::ops::Range;

/// The kind of coordinates, and its values for maps and for degrees.
pub(in crate::formats) const MODEL_TYPE: u16 = 1024;
const PROJECTED: u16 = 1;
pub(super) const GEOGRAPHIC: u16 = 2;
/// Whether a tie point is a cell's corner or its centre, and those values.
pub(in crate::formats) const RASTER_TYPE: u16 = 1025;
pub(in crate::formats) const PIXEL_IS_AREA: u16 = 1;
pub(in crate::formats) const PIXEL_IS_POINT: u16 = 2;
/// The name of the whole system.
pub(super) const CITATION: u16 = 1026;
/// The EPSG codes of a system in degrees, of a map, and of its heights.
const GEOGRAPHIC_SYSTEM: u16 = 2048;
pub(super) const PROJECTED_SYSTEM: u16 = 3072;
pub(super) const VERTICAL_SYSTEM: u16 = 4096;
/// For a map that has no code: its name, its projection, and some of that projection's parameters.
const PROJECTED_CITATION: u16 = 3073;
pub(super) const PROJECTION_METHOD: u16 = 3075;
pub(super) const STANDARD_PARALLEL: u16 = 3078;
pub(super) const FALSE_ORIGIN: [u16; 2] = [3082, 3083];
pub(super) const SCALE_AT_ORIGIN: u16 = 3092;
/// The EPSG code of a map's unit, and its metres if it has no code.
pub(super) const LINEAR_UNIT: u16 = 3076;
pub(super) const LINEAR_UNIT_SIZE: u16 = 3077;
/// The name of the system of heights, and the EPSG code of its unit.
pub(super) const VERTICAL_CITATION: u16 = 4097;
pub(super) const VERTICAL_UNIT: u16 = 4099;

/// The value of a key for something that has no EPSG code.
const USER_DEFINED: u16 = 32_767;
const WGS_84: u16 = 4326;
/// The tags that hold values.
const IN_DOUBLES: u16 = 34_736;
const IN_TEXT: u16 = 34_737;
/// GDAL and ArcGIS read a citation that starts so as well-known text.
const WKT_PREFIX: &str = "ESRI PE String = ";

type Entry = [u16; 4];

fn short(key: u16, value: u16) -> Entry {
    [key, 0, 1, value]
}

fn text_range([_, _, count, offset]: Entry) -> Range<usize> {
    usize::from(offset)..usize::from(offset) + usize::from(count)
}

impl Georeference {
    fn entries(&self) -> &[Entry] {
        self.keys.as_chunks().0.get(1..).unwrap_or_default()
    }

    fn entry(&self, key: u16, location: u16) -> Option<Entry> {
        let mut entries = self.entries().iter().copied();
        entries.find(|entry| entry.starts_with(&[key, location]))
    }

    fn set_entries(&mut self, entries: &[Entry]) {
        let [version, revision, minor] = self.keys.first_chunk().copied().unwrap_or([1, 1, 0]);
        self.keys = vec![version, revision, minor, entries.len() as u16];
        self.keys.extend(entries.as_flattened());
    }

    pub(in crate::formats) fn key(&self, key: u16) -> Option<u16> {
        self.entry(key, 0).map(|[.., value]| value)
    }

    pub(super) fn double(&self, key: u16) -> Option<f64> {
        let [.., index] = self.entry(key, IN_DOUBLES)?;
        self.doubles.get(usize::from(index)).copied()
    }

    pub(super) fn citation(&self, key: u16) -> Option<&str> {
        let text = self.text.get(text_range(self.entry(key, IN_TEXT)?))?;
        Some(text.trim_end_matches('|'))
    }

    /// The well-known text of a system that has no EPSG code.
    pub(super) fn wkt(&self) -> Option<Wkt<'_>> {
        let text = self
            .citation(PROJECTED_CITATION)?
            .strip_prefix(WKT_PREFIX)?;
        Wkt::horizontal(text)
    }

    /// Gives a key a value. Keys stay in rising order, as the format asks.
    pub(in crate::formats) fn set_key(&mut self, key: u16, value: u16) {
        let mut entries = self.entries().to_vec();
        entries.retain(|entry| entry[0] != key);
        entries.push(short(key, value));
        entries.sort_by_key(|entry| entry[0]);
        self.set_entries(&entries);
    }

    /// Forgets what is said of the heights, once they have been converted.
    pub(in crate::formats) fn remove_vertical_system(&mut self) {
        let is_compound = self
            .citation(CITATION)
            .is_some_and(|name| name.contains(" + "));
        let is_vertical = |key: u16| key >= VERTICAL_SYSTEM || (key == CITATION && is_compound);
        let (removed, kept): (Vec<Entry>, Vec<Entry>) = self
            .entries()
            .iter()
            .partition(|entry| is_vertical(entry[0]));

        // The other texts keep their offsets.
        for entry in removed.into_iter().filter(|entry| entry[1] == IN_TEXT) {
            if let Some(name) = self.text.get(text_range(entry)) {
                let blank = "|".repeat(name.len());
                self.text.replace_range(text_range(entry), &blank);
            }
        }
        self.set_entries(&kept);
    }

    /// Makes the coordinates longitude and latitude on WGS 84.
    pub(in crate::formats) fn set_degrees(&mut self) {
        self.set_key(MODEL_TYPE, GEOGRAPHIC);
        self.set_key(RASTER_TYPE, PIXEL_IS_AREA);
        self.set_key(GEOGRAPHIC_SYSTEM, WGS_84);
    }

    /// Replaces the coordinate system with one in well-known text, and returns whether it could.
    pub(super) fn set_wkt(&mut self, text: &str) -> bool {
        let Some(system) = Wkt::horizontal(text) else {
            return false;
        };
        let citation = format!("{WKT_PREFIX}{}|", system.text);
        let Ok(length) = u16::try_from(citation.len()) else {
            return false;
        };
        self.doubles.clear();
        self.text.clear();

        let area = short(RASTER_TYPE, PIXEL_IS_AREA);
        let by_name =
            || registry::geographic_code(system.name()?).filter(|_| system.is_geographic());
        let entries = match (system.is_geographic(), system.epsg_code().or_else(by_name)) {
            (true, Some(code)) => [
                short(MODEL_TYPE, GEOGRAPHIC),
                area,
                short(GEOGRAPHIC_SYSTEM, code),
            ],
            (false, Some(code)) => [
                short(MODEL_TYPE, PROJECTED),
                area,
                short(PROJECTED_SYSTEM, code),
            ],
            (_, None) => {
                self.text = citation;
                let citation = [PROJECTED_CITATION, IN_TEXT, length, 0];
                [short(MODEL_TYPE, USER_DEFINED), area, citation]
            }
        };
        self.set_entries(&entries);
        true
    }
}
