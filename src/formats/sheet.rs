//! Pictures side by side.

use super::png;
use crate::base::{
    error::Result,
    field::{Grid, Rgb},
    files,
    notes::Notes,
};
use std::path::Path;

/// Pixels between the pictures and around them.
const GAP: usize = 2;
const BACKGROUND: Rgb = [24; 3];

/// Lays out pictures in rows of `columns`, each in a cell that fits the largest.
pub(crate) fn arrange(pictures: &[Grid<Rgb>], columns: usize) -> Grid<Rgb> {
    let columns = columns.min(pictures.len()).max(1);
    let rows = pictures.len().div_ceil(columns);
    let across = GAP + pictures.iter().map(Grid::width).max().unwrap_or(0);
    let down = GAP + pictures.iter().map(Grid::height).max().unwrap_or(0);

    let mut sheet = Grid::filled(columns * across + GAP, rows * down + GAP, BACKGROUND);
    for (index, picture) in pictures.iter().enumerate() {
        let left = GAP + index % columns * across;
        let top = GAP + index / columns * down;
        sheet.paste([left, top], picture);
    }
    sheet
}

/// Writes a number in the north-west corner of a picture.
pub(crate) fn number(picture: &mut Grid<Rgb>, number: usize) {
    /// Each digit has five rows of three dots, from the top left.
    const DIGITS: [u16; 10] = [
        0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717,
    ];
    const DOT: usize = 4;

    for (nth, digit) in number.to_string().bytes().enumerate() {
        let dots = DIGITS[usize::from(digit - b'0')];
        for dot in (0..15).filter(|dot| dots >> (14 - dot) & 1 == 1) {
            let corner = [2 + 4 * nth + dot % 3, 2 + dot / 3].map(|dots| dots * DOT);
            if corner[0] + DOT <= picture.width && corner[1] + DOT <= picture.height {
                picture.paste(corner, &Grid::filled(DOT, DOT, [255; 3]));
            }
        }
    }
}

/// Whether a file is a sheet of ours.
pub(crate) fn is_sheet(path: &Path) -> bool {
    let starts_with_gap = |row: Vec<u8>| row.chunks(3).all(|pixel| pixel == BACKGROUND);
    png::first_row(path).is_some_and(|(_, row)| starts_with_gap(row))
}

/// Writes a sheet in place of an earlier one, or beside any other file of that name.
pub(crate) fn save(path: &Path, sheet: &Grid<Rgb>, notes: &mut Notes) -> Result<()> {
    let name = files::vacant(path, is_sheet);
    notes.renamed(path, &name);
    png::save(&name, sheet, png::Effort::Fast)
}
