//! Cutting a terrain into tiles that go into files of their own.

use std::path::{Path, PathBuf};

/// How a program wants tiles to be cut and named.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tiling {
    /// Whether neighbours both have the row or column between them.
    pub shares_edges: bool,
    /// Whether y counts from the south, in names that sort rightly as text.
    pub is_sorted_from_south: bool,
}

impl Tiling {
    /// For no engine in particular.
    pub const PLAIN: Self = Self {
        shares_edges: true,
        is_sorted_from_south: false,
    };
}

/// A rectangle of a terrain's cells.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Tile {
    /// Its column and row, counted from the north-west.
    pub x: usize,
    pub y: usize,
    /// Tiles along a side, unless the terrain stays whole.
    pub of: Option<usize>,
    tiling: Tiling,
}

impl Tile {
    /// Every tile of a terrain that has `of` along a side, or is not tiled.
    pub fn all(of: Option<usize>, tiling: Tiling) -> Vec<Self> {
        let count = of.unwrap_or(1);
        (0..count)
            .flat_map(|y| (0..count).map(move |x| Self { x, y, of, tiling }))
            .collect()
    }

    /// Its size if it reaches its neighbours' first cells, as a mesh must to leave no gap.
    pub fn size_as_mesh(self, whole: [usize; 2]) -> [usize; 2] {
        let corner = self.corner(whole);
        let extra = usize::from(!self.tiling.shares_edges);
        let size = self.size(whole);
        [0, 1].map(|axis| (size[axis] + extra).min(whole[axis] - corner[axis]))
    }

    /// The y in its name.
    pub fn named_y(self) -> usize {
        if self.tiling.is_sorted_from_south {
            self.of.unwrap_or(1) - 1 - self.y
        } else {
            self.y
        }
    }

    /// What its name has that the whole terrain's has not, such as `x0_y1`.
    pub fn label(self) -> Option<String> {
        let last = self.of? - 1;
        let digits = if self.tiling.is_sorted_from_south {
            last.to_string().len()
        } else {
            1
        };
        Some(format!("x{:0digits$}_y{:0digits$}", self.x, self.named_y()))
    }

    /// This tile's file, where the whole terrain's would be `path`.
    pub fn name(self, path: &Path) -> PathBuf {
        let Some(label) = self.label() else {
            return path.to_owned();
        };
        let stem = path.file_stem().unwrap_or_default().display();
        let extension = path.extension().unwrap_or_default().display();
        path.with_file_name(format!("{stem}_{label}.{extension}"))
    }

    /// The first cell of the `nth` tile along a side of so many cells.
    fn start(self, nth: usize, cells: usize) -> usize {
        nth * (cells - usize::from(self.tiling.shares_edges)) / self.of.unwrap_or(1)
    }

    /// Its first column and row, in a terrain of `whole` cells.
    pub fn corner(self, whole: [usize; 2]) -> [usize; 2] {
        [self.start(self.x, whole[0]), self.start(self.y, whole[1])]
    }

    /// Its columns and rows, in a terrain of `whole` cells.
    pub fn size(self, whole: [usize; 2]) -> [usize; 2] {
        let length = |nth: usize, cells: usize| {
            self.start(nth + 1, cells) - self.start(nth, cells)
                + usize::from(self.tiling.shares_edges)
        };
        [length(self.x, whole[0]), length(self.y, whole[1])]
    }
}
