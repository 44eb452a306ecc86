//! Decides what a file's blank cells are: voids in the survey, a sea of unknown depth, or the land
//! that a survey of depths leaves out.

use super::level::{LEAST_SHARE, LEVEL, flat_level, level_rippled_sea, level_sea};
use crate::base::{
    error::{Result, require},
    field::{Grid, distance::signed_distance, filter::spread, parts::Parts},
    notes::Notes,
};

/// A cell further than this from sea level, in metres, is a marker for missing data.
const HIGHEST: f32 = 30_000.0;
/// A rim is a coast if a quarter of it is lower than these metres, or than this share of the peak.
const COAST_HEIGHT: f32 = 10.0;
const COAST_SHARE: f32 = 0.15;
/// Metres. Beyond a rim that is deeper than this, the survey has shown the sea floor already.
const DEEP_RIM: f32 = -50.0;
/// Metres. A blank among depths is land if half of its rim is shallower than this. Surveys also
/// end in shallow water, so one that reaches the frame has a stricter limit.
const SHORE_DEPTH: f32 = -8.0;
const SHORE_DEPTH_AT_FRAME: f32 = -3.0;
/// Metres of the island that stands in such a blank, and the cells over which it rises half-way.
const LOW_ISLAND: f32 = 4.0;
const LOW_ISLAND_SHORE: f32 = 2.0;
/// Cells over which a filled sea floor joins the surveyed one, and the passes that take it there.
const SEAM: f32 = 12.0;
const SEAM_PASSES: usize = 60;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Known,
    Void,
    /// A void too large to fill from all sides, since land would leak into it.
    Deep,
    Sea,
    Land,
}

/// One connected patch of cells without data.
#[derive(Clone, Default)]
struct Blank {
    is_large: bool,
    reaches_frame: bool,
    /// The heights of the cells that touch it, from the lowest up.
    rim: Vec<f32>,
}

impl Blank {
    /// The height that a share of the rim stays under.
    fn rim_at(&self, share: f32) -> f32 {
        self.rim[(share * (self.rim.len() - 1) as f32) as usize]
    }

    fn is_coast(&self, peak: f32) -> bool {
        self.rim_at(0.25) < COAST_HEIGHT.max(COAST_SHARE * peak)
    }

    fn kind_beside_land(&self, peak: f32) -> Kind {
        let is_shallow = self.rim_at(0.75) > DEEP_RIM;
        if self.is_large && self.reaches_frame && self.is_coast(peak) && is_shallow {
            Kind::Sea
        } else if self.is_large && self.rim_at(0.75) < 0.0 {
            Kind::Deep
        } else {
            Kind::Void
        }
    }

    fn kind_among_depths(&self) -> Kind {
        let shore = if self.reaches_frame {
            SHORE_DEPTH_AT_FRAME
        } else {
            SHORE_DEPTH
        };
        if self.is_large && self.rim_at(0.5) > shore {
            Kind::Land
        } else {
            Kind::Void
        }
    }
}

/// Moves the sea to 0 and gives every cell a height. Returns the cells of a sea of unknown depth,
/// which are left level. Our own files mean each level cell as it is.
pub(super) fn fill(
    heights: &mut Grid<f32>,
    sea_level: Option<f32>,
    is_ours: bool,
    notes: &mut Notes,
) -> Result<Option<Grid<bool>>> {
    for height in &mut heights.cells {
        *height = if height.abs() <= HIGHEST {
            *height - sea_level.unwrap_or(0.0)
        } else {
            f32::NAN
        };
    }
    require!(
        heights.cells.iter().any(|height| height.is_finite()),
        "no cell has a height"
    );

    if !is_ours {
        blank_zero_margins(heights, notes);
        level_rippled_sea(heights, notes);
    }
    let has_land = heights.range()[1] > LEVEL;
    let level = (!is_ours)
        .then(|| flat_level(heights, sea_level.is_some()))
        .flatten();
    let mut is_sea = heights.map(|_| false);
    match level {
        Some(level) if has_land => is_sea = level_sea(heights, level, notes),
        // Some surveys of depths write 0 for the land.
        Some(0.0) if heights.range()[0] < -LEVEL => {
            *heights = heights.map(|height| if height >= -LEVEL { f32::NAN } else { height });
        }
        _ => {}
    }
    if !heights.is_finite() {
        fill_blanks(heights, &mut is_sea, notes);
    }
    Ok(is_sea.cells.contains(&true).then_some(is_sea))
}

/// Reprojection pads a survey with 0 unless it is given a marker. Such a margin ends in a cliff
/// down to the sea floor, which no shore does.
fn blank_zero_margins(heights: &mut Grid<f32>, notes: &mut Notes) {
    if !heights.cells.contains(&0.0) || heights.range()[0] > DEEP_RIM {
        return;
    }
    let without_zeros = heights.map(|height| if height == 0.0 { f32::NAN } else { height });
    let parts = Parts::find(&heights.map(|height| height == 0.0));
    let is_margin = |blank: &Blank| {
        blank.reaches_frame && !blank.rim.is_empty() && blank.rim_at(0.75) < DEEP_RIM
    };
    let are_margins: Vec<bool> = survey_blanks(&without_zeros, &parts)
        .iter()
        .map(is_margin)
        .collect();
    if are_margins.contains(&true) {
        notes.decided("its margins of 0 beside deep water are read as having no data");
        *heights = heights.zip(&parts.ids, |height, id| {
            if id > 0 && are_margins[id as usize - 1] {
                f32::NAN
            } else {
                height
            }
        });
    }
}

fn survey_blanks(heights: &Grid<f32>, parts: &Parts) -> Vec<Blank> {
    let mut blanks = vec![Blank::default(); parts.list.len()];
    for (x, y) in heights.places() {
        let Some(part) = parts.at((x, y)) else {
            continue;
        };
        let blank = &mut blanks[part.id as usize - 1];
        blank.is_large = part.area as f32 >= LEAST_SHARE * heights.cells.len() as f32;
        blank.reaches_frame |= heights.is_on_edge(x, y);
        blank
            .rim
            .extend(heights.around(x, y).filter(|height| height.is_finite()));
    }
    for blank in &mut blanks {
        blank.rim.sort_by(f32::total_cmp);
    }
    blanks
}

fn classify(heights: &Grid<f32>, has_level_sea: bool) -> Grid<Kind> {
    let parts = Parts::find(&heights.map(f32::is_nan));
    let blanks = survey_blanks(heights, &parts);
    let peak = heights.range()[1];
    let kind_of = |blank: &Blank| {
        if peak > LEVEL {
            blank.kind_beside_land(peak)
        } else {
            blank.kind_among_depths()
        }
    };
    let mut kinds: Vec<Kind> = blanks.iter().map(kind_of).collect();

    // A sea takes in the blanks that lie in it, and the bays and lagoons that it has no data for.
    let has_blank_sea = kinds.contains(&Kind::Sea);
    for (kind, blank) in kinds.iter_mut().zip(&blanks) {
        let is_in_sea = has_level_sea && blank.rim_at(0.5) == 0.0;
        let is_bay = has_blank_sea && blank.rim_at(0.5) < COAST_HEIGHT;
        if is_in_sea || is_bay {
            *kind = Kind::Sea;
        }
    }
    kinds.insert(0, Kind::Known);
    parts.ids.map(|id| kinds[id as usize])
}

fn fill_blanks(heights: &mut Grid<f32>, is_sea: &mut Grid<bool>, notes: &mut Notes) {
    let kinds = classify(heights, is_sea.cells.contains(&true));
    let has = |kind: Kind| kinds.cells.contains(&kind);
    let from_all = spread(
        heights,
        &heights.map(|height| f32::from(height.is_finite())),
    );
    let from_water =
        has(Kind::Deep).then(|| spread(heights, &heights.map(|height| f32::from(height < 0.0))));
    let offshore =
        has(Kind::Land).then(|| signed_distance(&kinds.map(|kind| kind == Kind::Land), HIGHEST));

    for at in kinds.places() {
        is_sea[at] |= kinds[at] == Kind::Sea;
        heights[at] = match (kinds[at], &from_water, &offshore) {
            (Kind::Sea, ..) => 0.0,
            (Kind::Deep, Some(from_water), _) => from_water[at],
            (Kind::Land, _, Some(offshore)) => {
                let inland = -offshore[at];
                LOW_ISLAND * inland / (inland + LOW_ISLAND_SHORE)
            }
            _ => from_all[at],
        };
    }

    if has(Kind::Deep) {
        blend_into_rim(heights, &kinds.map(|kind| kind == Kind::Deep));
    }

    let voids = kinds
        .cells
        .iter()
        .filter(|kind| matches!(kind, Kind::Void | Kind::Deep))
        .count();
    if voids > 0 {
        notes.decided(format!(
            "{voids} cells without data are filled from their surroundings"
        ));
    }
    if has(Kind::Land) {
        notes.decided("it holds only depths, so a low island is put where the shallows end");
    }
}

/// Smooths away the step between a filled sea floor and the cells around it.
fn blend_into_rim(heights: &mut Grid<f32>, is_filled: &Grid<bool>) {
    let outside = signed_distance(is_filled, SEAM + 1.0);
    let is_seam = |&at: &(usize, usize)| is_filled[at] && outside[at] > -SEAM;
    let seam: Vec<(usize, usize)> = heights.places().filter(is_seam).collect();
    for _ in 0..SEAM_PASSES {
        for &(x, y) in &seam {
            let sides = [(1, 0), (-1, 0), (0, 1), (0, -1)];
            let depths = sides.map(|(dx, dy)| heights.near(x, y, dx, dy).min(0.0));
            heights[(x, y)] = depths.iter().sum::<f32>() / 4.0;
        }
    }
}
