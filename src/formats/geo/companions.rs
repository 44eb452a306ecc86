//! The files that GIS programs keep beside a height file: its world file, its .prj, its mask, and
//! GDAL's .aux.xml. They rank as they do for GDAL.

use super::{units, wkt::Wkt};
use crate::base::{
    error::{Error, Result, invalid},
    field::Georeference,
    files,
};
use crate::formats::{raster::Raster, tiff_file::TiffFile};
use std::{
    fs::File,
    io::BufReader,
    path::{Path, PathBuf},
};

/// What the files beside a height file say of its coordinate system.
#[derive(Default)]
pub(in crate::formats) struct Companions {
    /// The metres upward of the unit of heights.
    pub vertical_unit: Option<f64>,
}

/// The first of some extensions, in either case, with which a file exists.
fn find(path: &Path, extensions: &[String]) -> Option<PathBuf> {
    let spellings = extensions
        .iter()
        .flat_map(|lower| [lower.clone(), lower.to_uppercase()]);
    spellings
        .map(|extension| path.with_extension(extension))
        .find(|name| name.is_file())
}

/// For a .tif this is a .tfw, a .tifw or a .wld.
fn world_file(path: &Path) -> Option<PathBuf> {
    let extension = files::extension(path);
    let first = extension.chars().next()?;
    let last = extension.chars().last()?;
    find(
        path,
        &[
            format!("{first}{last}w"),
            format!("{extension}w"),
            "wld".into(),
        ],
    )
}

/// Adds to a raster all that the files beside it say.
pub(in crate::formats) fn read(path: &Path, raster: &mut Raster) -> Result<Companions> {
    let mut companions = Companions::default();
    if raster.place.is_none()
        && let Some(file) = world_file(path)
    {
        let place = parse_world_file(&files::read_text(&file)?, raster.values.size());
        raster.place = Some(place.map_err(|error| error.in_file(&file))?);
        raster
            .notes
            .decided(format!("its place is read from {}", file.display()));
    }

    let auxiliary = path.with_added_extension("aux.xml");
    if auxiliary.is_file() {
        let text = files::read_text(&auxiliary)?;
        let outcome = companions.read_auxiliary(&text, raster);
        outcome.map_err(|error| error.in_file(&auxiliary))?;
    }

    let lacks_system = raster
        .place
        .as_ref()
        .is_some_and(|place| !place.has_system());
    if lacks_system && let Some(file) = find(path, &["prj".into()]) {
        let text = files::read_text(&file)?;
        companions.read_system(&text, raster);
    }

    let mask = path.with_added_extension("msk");
    if mask.is_file() {
        let file = BufReader::new(File::open(&mask).map_err(Error::io("read", &mask))?);
        let band = TiffFile::new(file).and_then(|mut tiff| tiff.band(0));
        raster.mask(&band.map_err(|error| error.in_file(&mask))?);
    }
    Ok(companions)
}

fn six_numbers(text: &str, separator: impl Fn(char) -> bool) -> Result<[f64; 6]> {
    let words = text
        .split(separator)
        .map(str::trim)
        .filter(|word| !word.is_empty());
    // Some languages write a comma for the decimal point.
    let numbers = words
        .take(6)
        .map_while(|word| word.replace(',', ".").parse().ok());
    let numbers = numbers.collect::<Vec<f64>>().try_into();
    numbers.map_err(|_| invalid!("it must give the grid's place as six numbers"))
}

/// A world file gives the centre of the first cell, and not its corner.
fn parse_world_file(text: &str, size: [usize; 2]) -> Result<Georeference> {
    let [across, tilt, shear, up, x, y] = six_numbers(text, char::is_whitespace)?;
    Georeference::from_transform(
        [x - across / 2.0, across, shear, y - up / 2.0, tilt, up],
        size,
    )
}

impl Companions {
    fn read_auxiliary(&mut self, text: &str, raster: &mut Raster) -> Result<()> {
        let document = roxmltree::Document::parse(text)
            .map_err(|error| invalid!("it is damaged ({error}); mend it or remove it"))?;
        let child = |name: &str| {
            let mut children = document.root_element().children();
            children.find(|node| node.has_tag_name(name))
        };

        if let Some(text) = child("GeoTransform").and_then(|node| node.text()) {
            let transform = six_numbers(text, |letter| letter == ',')?;
            let moved = Georeference::from_transform(transform, raster.values.size())?;
            let place = raster.place.get_or_insert(moved.clone());
            place.corner = moved.corner;
            place.span = moved.span;
        }
        if let Some(text) = child("SRS").and_then(|node| node.text()) {
            self.read_system(text, raster);
        }
        for property in child("PAMRasterBand")
            .iter()
            .flat_map(|band| band.children())
        {
            let name = property.tag_name().name().to_lowercase();
            raster.band.set(&name, property.text().unwrap_or_default());
        }
        Ok(())
    }

    fn read_system(&mut self, text: &str, raster: &mut Raster) {
        if raster
            .place
            .as_mut()
            .is_some_and(|place| !place.set_wkt(text))
        {
            raster
                .notes
                .warn("the coordinate system in the file beside it is not understood");
        }
        self.vertical_unit = match Wkt::vertical(text) {
            Some(system) if system.points_down() => Some(-system.unit().unwrap_or(1.0)),
            Some(system) => system.unit(),
            // The .prj of ArcInfo is a list of words.
            None => {
                let mut words = text.split_whitespace();
                words.find(|word| word.eq_ignore_ascii_case("zunits"));
                words.next().and_then(units::metres_of)
            }
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::field::Grid;
    use crate::formats::{damage::assert_survives_damage, raster::Samples};

    #[test]
    fn a_coordinate_system_survives_damage() {
        let systems = [
            include_str!("../../../tests/inputs/more/heights/old-datum.prj"),
            include_str!("../../../tests/inputs/more/heights/equidistant-cylindrical.prj"),
        ];
        for system in systems {
            assert_survives_damage(system.as_bytes(), |text| {
                let mut raster = Raster::new(Grid::filled(2, 2, 0.0), Samples::Float);
                raster.place = parse_world_file("30 0 0 -30 5000 6000", [2, 2]).ok();
                Companions::default().read_system(&String::from_utf8_lossy(text), &mut raster);
                raster.place.map(|place| place.cell_metres([2, 2]))
            });
        }
    }
}
