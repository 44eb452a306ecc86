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

/// Writes a sheet in place of an earlier one, or beside any other file of that name.
pub(crate) fn save(path: &Path, sheet: &Grid<Rgb>, notes: &mut Notes) -> Result<()> {
    let is_sheet = |path: &Path| {
        let starts_with_gap = |row: Vec<u8>| row.chunks(3).all(|pixel| pixel == BACKGROUND);
        png::first_row(path).is_some_and(|(_, row)| starts_with_gap(row))
    };
    let name = files::vacant(path, is_sheet);
    notes.renamed(path, &name);
    png::save(&name, sheet, png::Effort::Fast)
}
