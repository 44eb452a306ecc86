//! Esri's ASCII grids: a header of names and numbers, and then every cell as text.

use super::{
    check_size,
    raster::{Raster, Samples},
};
use crate::base::{
    error::{Result, invalid, require},
    field::{Georeference, Grid},
    files,
};

/// The most characters of a word that a message quotes.
const LONGEST_QUOTE: usize = 20;

fn number(word: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(word).ok()?;
    // GRASS, R and spreadsheets have words for a cell without data.
    if ["null", "*", "na", "n/a", "nodata"]
        .iter()
        .any(|none| none.eq_ignore_ascii_case(text))
    {
        return Some(f64::NAN);
    }
    // ArcGIS writes a comma for the decimal point in some languages.
    text.parse()
        .or_else(|_| text.replace(',', ".").parse())
        .ok()
}

fn not_a_number(word: &[u8]) -> crate::base::error::Error {
    let quote = String::from_utf8_lossy(&word[..word.len().min(LONGEST_QUOTE)]);
    invalid!("it has {quote:?} where a number belongs")
}

/// The names and numbers that come before the cells.
struct Header<'a>(Vec<(&'a [u8], f64)>);

impl Header<'_> {
    fn get(&self, name: &str) -> Option<f64> {
        let entry = self
            .0
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name.as_bytes()));
        entry.map(|&(_, value)| value)
    }

    fn size(&self) -> Result<[usize; 2]> {
        let size = self.get("ncols").zip(self.get("nrows")).ok_or_else(|| {
            invalid!(
                "it does not start with `ncols` and `nrows`, as an Esri ASCII grid does; \
                 convert it with `gdal_translate IN OUT.tif`"
            )
        })?;
        let size = <[f64; 2]>::from(size).map(|cells| cells as usize);
        check_size(size).map(|()| size)
    }

    fn place(&self, size: [usize; 2]) -> Option<Georeference> {
        let across = self.get("cellsize").or(self.get("dx"))?;
        let down = self.get("cellsize").or(self.get("dy"))?;
        let edge = |axis: &str, cell: f64| {
            let from_centre = || Some(self.get(&format!("{axis}llcenter"))? - cell / 2.0);
            self.get(&format!("{axis}llcorner"))
                .or_else(from_centre)
                .unwrap_or(0.0)
        };
        let corner = [edge("x", across), edge("y", down) + down * size[1] as f64];
        Some(Georeference::new(corner, [across, down], size))
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Raster> {
    let decoded = files::from_utf16(bytes);
    let bytes = decoded.as_ref().map_or(bytes, String::as_bytes);
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    // DOS ends a text with this character.
    let text = text.strip_suffix(b"\x1a").unwrap_or(text);
    let words = text.split(u8::is_ascii_whitespace);
    let mut words = words.filter(|word| !word.is_empty()).peekable();

    let mut header = Header(Vec::new());
    while let Some(name) =
        words.next_if(|word| word[0].is_ascii_alphabetic() && number(word).is_none())
    {
        header
            .0
            .extend(words.next().and_then(number).map(|value| (name, value)));
    }
    let [width, height] = header.size()?;

    let cells = words.map(|word| {
        number(word)
            .map(|cell| cell as f32)
            .ok_or_else(|| not_a_number(word))
    });
    let cells: Vec<f32> = cells.collect::<Result<_>>()?;
    require!(
        cells.len() == width * height,
        "it has {} cells where its header says {width} x {height}; it is cut off or damaged",
        cells.len()
    );

    let mut raster = Raster::new(Grid::from_cells(width, height, cells), Samples::Float);
    raster.band.no_data = header.get("nodata_value").map(|value| value as f32);
    raster.place = header.place([width, height]);
    Ok(raster)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::damage::assert_survives_damage;

    const GRID: &[u8] =
        b"NCOLS 3\r\nNROWS 2\r\nXLLCENTER 105\r\nYLLCENTER 210\r\nDX 10\r\nDY 20\r\n\
        NODATA_value -1\r\n1 2,5 3e1\r\n-4 5\r\n-1\r\n";

    #[test]
    fn every_spelling_of_a_header_and_a_number_is_read() {
        let raster = read(GRID).unwrap();
        assert_eq!(raster.values.cells, [1.0, 2.5, 30.0, -4.0, 5.0, -1.0]);
        assert_eq!(raster.band.no_data, Some(-1.0));
        let place = raster.place.unwrap();
        assert_eq!(place.corner, [100.0, 240.0]);
        assert_eq!(place.span, [30.0, 40.0]);
    }

    #[test]
    fn a_grid_survives_damage() {
        assert_survives_damage(GRID, read);
    }
}
