//! Finds the level surface that a survey of land has in place of a sea.

use crate::base::{
    field::Grid,
    message::{Mention, message},
    notes::Notes,
};

/// Metres within which cells are level with each other.
pub(super) const LEVEL: f32 = 0.01;
/// Metres. A sea stands so high in a file that measures from the ellipsoid, and a little below 0
/// in one whose levels of grey miss 0.
const SEA_LEVELS: std::ops::Range<f32> = -2.0..110.0;
/// The share of a file that a blank must cover to be a sea or an island.
pub(super) const LEAST_SHARE: f32 = 0.005;
/// The share of a file that may lie below a level sea by chance.
const MOST_NOISE: f32 = 0.01;
/// The highest ripple of a sea, as a multiple of the range that holds half of the frame (4.4
/// standard deviations of noise), and at most in metres.
const RIPPLE_REACH: f32 = 3.0;
const HIGHEST_RIPPLE: f32 = 6.0;

/// Two heights between which half of the frame lies. They are low, as land may cross the frame.
fn low_frame(heights: &Grid<f32>) -> [f32; 2] {
    let on_frame = heights.places().filter(|&(x, y)| heights.is_on_edge(x, y));
    let mut frame: Vec<f32> = on_frame.map(|at| heights[at]).collect();
    frame.sort_by(f32::total_cmp);
    [1, 5].map(|eighths| frame[frame.len() * eighths / 8])
}

/// Radar and lidar see the waves, so a sea without depths may ripple around 0.
pub(super) fn level_rippled_sea(heights: &mut Grid<f32>, notes: &mut Notes) {
    let [low, high] = low_frame(heights);
    let highest_ripple = RIPPLE_REACH * (high - low);
    let is_rippled = low < -LEVEL && high >= 0.0 && highest_ripple <= HIGHEST_RIPPLE;
    if !is_rippled || heights.range()[1] <= highest_ripple {
        return;
    }
    let deeper = heights
        .cells
        .iter()
        .filter(|&&height| height < -highest_ripple);
    if deeper.count() as f32 >= MOST_NOISE * heights.cells.len() as f32 {
        return;
    }

    notes.decided(format!(
        "ripples of up to {highest_ripple:.1} m around it are read as the sea"
    ));
    let is_low = heights.map(|height| height <= highest_ripple);
    let is_sea = is_low.connected_to_edge();
    *heights = heights.zip(&is_sea, |height, is_sea| if is_sea { 0.0 } else { height });
}

/// The height of a large level surface that may be the sea.
pub(super) fn flat_level(heights: &Grid<f32>, is_level_given: bool) -> Option<f32> {
    let count = |is_counted: &dyn Fn(f32) -> bool| {
        heights
            .cells
            .iter()
            .filter(|&&height| is_counted(height))
            .count()
    };
    let count_level = |level: f32| count(&|height| (height - level).abs() <= LEVEL);
    // Whole metres give a surveyed coast many cells of 0, but far more that are deeper.
    let is_wide = |level: f32| {
        let cells = count_level(level);
        cells as f32 >= LEAST_SHARE * heights.cells.len() as f32
            && 4 * cells >= count(&|height| height < level - LEVEL)
    };
    if is_wide(0.0) && has_level_patch(heights, 0.0) {
        return Some(0.0);
    }

    let [level, higher] = low_frame(heights);
    let is_flat = higher - level <= LEVEL;
    let has_hills = heights.range()[1] > level + LEVEL;
    let may_be_sea = SEA_LEVELS.contains(&level) && !is_level_given;
    (is_flat && has_hills && may_be_sea && is_wide(level)).then_some(level)
}

/// Whether most cells at a level lie amid others, which those along a contour do not.
fn has_level_patch(heights: &Grid<f32>, level: f32) -> bool {
    let is_level = |height: f32| (height - level).abs() <= LEVEL;
    let mut cells = 0;
    let mut amid_others = 0;
    for (x, y) in heights.places().filter(|&at| is_level(heights[at])) {
        cells += 1;
        amid_others += usize::from(heights.around(x, y).all(is_level));
    }
    2 * amid_others >= cells
}

/// Makes the cells at a level the sea, and returns them.
pub(super) fn level_sea(heights: &mut Grid<f32>, level: f32, notes: &mut Notes) -> Grid<bool> {
    if level > LEVEL {
        notes.decided(message!(
            "the level surface around it, at {level:.1} m, is read as the sea; if it is land, give \
             {}",
            Mention::SetTo("sea_level", "0".into())
        ));
    }
    let rise = if level > LEVEL { level } else { 0.0 };
    let is_level = |height: f32| (height - level).abs() <= LEVEL;
    *heights = heights.map(|height| if is_level(height) { 0.0 } else { height - rise });

    // Radar leaves a few cells below the sea, which are noise. Many of them are a survey.
    let cells_below = heights.cells.iter().filter(|&&height| height < 0.0).count();
    let is_noise = (cells_below as f32) < MOST_NOISE * heights.cells.len() as f32;
    heights.map(|height| height == 0.0 || (is_noise && height < 0.0))
}
