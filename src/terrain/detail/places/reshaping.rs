//! The large forms that a brief asks for, on coarse cells over the frame.

use super::{
    basins::Basin,
    brief::Brief,
    change::Change,
    clay::Clay,
    craters::Bowl,
    rock::{self, Crags},
    summits,
    watercourses::Watercourses,
};
use crate::base::{
    error::{Result, require},
    field::{Grid, Plot, View, flow::Drainage, mix, smoothstep},
    notes::Notes,
};
use crate::terrain::detail::valleys::breach;
use glam::Vec2;

/// Rivers and the shore leave a place's own ground alone, and take over within this distance of it.
const HELD_MARGIN_M: f32 = 70.0;
/// Ground that is steeper toward the sea than this is worth a warning. That is 68 degrees.
const NEEDLE_SLOPE: f32 = 2.5;

/// Given heights, and from 0 to 1 where they are smooth, it gives the heights with valleys there.
pub(crate) type Weathering<'a> = &'a dyn Fn(&Grid<f32>, &Grid<f32>) -> Grid<f32>;

pub(crate) struct Reshaping {
    pub(super) plot: Plot,
    /// The land after it, and its change.
    pub heights: Grid<f32>,
    change: Change,
    /// From 0 to 1: how much each cell must keep its height, and how much it must stay level.
    pub held: Grid<f32>,
    pub level: Grid<f32>,
    pub(super) basins: Vec<Basin>,
    pub(super) bowls: Vec<Bowl>,
    pub(super) crags: Option<Crags>,
    pub(super) notes: Notes,
}

impl Reshaping {
    /// `land` covers a frame of `span_m`. Bare land has no `weathering`.
    pub fn new(
        brief: &Brief,
        land: &Grid<f32>,
        span_m: Vec2,
        weathering: Option<Weathering>,
    ) -> Result<Self> {
        let plot = Plot::new(land.size(), span_m);
        let mut clay = Clay::new(plot, land.clone(), brief.patterns(), brief.cores());
        let mut notes = Notes::default();
        check_coast(brief, &clay, &mut notes)?;

        let crags = (brief.hardness.as_ref()).map(|hardness| rock::shape(&mut clay, hardness));
        summits::make_room(&mut clay, brief);

        // Each place is given the ridge or the valley that suits it, and then its mountain.
        for summit in &brief.summits {
            clay.draw_in(summit.at, 1.0);
        }
        let basins = Basin::all(&mut clay, brief);
        let bowls: Vec<Bowl> = (brief.craters.iter())
            .map(|&crater| Bowl::new(&clay, crater))
            .collect();
        for bowl in &bowls {
            bowl.shape_cone(&mut clay);
        }
        for summit in &brief.summits {
            summits::shape(&mut clay, summit);
        }
        for basin in &basins {
            basin.shape_surroundings(&mut clay);
        }
        if basins.iter().any(|basin| !basin.is_in_crater) {
            let water = Watercourses::new(plot, &clay.heights, &[]);
            for basin in &basins {
                basin.open_valley(&mut clay, &water);
            }
        }

        // New ground is smooth, so it is eroded as the rest of the island has been.
        let fresh = clay.fresh_m.zip(&clay.heights, |fresh_m, height| {
            smoothstep(0.05, 0.5, fresh_m / height.max(20.0))
        });
        if let Some(weather) = weathering.filter(|_| fresh.range()[1] > 0.1) {
            clay.heights = weather(&clay.heights, &fresh);
        }

        // A new cone may have dammed a valley. Its river goes round it, while the crater is still full.
        if !bowls.is_empty() {
            let drainage = Drainage::route(&mut clay.heights.clone(), 0);
            breach(&mut clay.heights, &drainage, plot.cell_m());
        }

        for bowl in &bowls {
            bowl.hollow(&mut clay);
        }
        for summit in &brief.summits {
            summits::restore(&mut clay, summit, 200.0);
        }
        for basin in &basins {
            basin.level(&mut clay);
        }

        let (held, level) = held_and_level(plot, brief, &basins, &bowls);
        Ok(Self {
            plot,
            change: Change::new(land, &clay.heights),
            heights: clay.heights,
            held,
            level,
            basins,
            bowls,
            crags,
            notes,
        })
    }

    pub fn apply(&self, heights: &mut Grid<f32>, view: View) {
        self.change.apply(heights, view);
    }

    /// The places where water leaves the land without reaching the sea.
    pub(super) fn sinks(&self) -> Vec<Vec2> {
        self.bowls.iter().map(|bowl| bowl.crater.at).collect()
    }

    /// Its cells that lie on those. With `has_beds`, lakes are hollows too.
    pub fn bottoms(&self, has_beds: bool) -> Grid<bool> {
        let lakes = (self.basins.iter()).filter(|basin| has_beds && basin.depth_m.is_some());
        let mut is_bottom = self.heights.map(|_| false);
        for point in lakes.map(|lake| lake.outline.centre).chain(self.sinks()) {
            is_bottom[self.plot.cell(point)] = true;
        }
        is_bottom
    }
}

/// The coast stays as it was drawn, so no place can be made where it is sea.
fn check_coast(brief: &Brief, clay: &Clay, notes: &mut Notes) -> Result<()> {
    for name in brief.points() {
        // A path may end on a beach that is too narrow for these cells.
        let slack_m = f32::from(matches!(name.kind, "path" | "fall")) * 1.5 * clay.plot.cell_m();
        let mut near = clay.plot.around(name.at, slack_m);
        require!(
            clay.heights[clay.plot.cell(name.at)] > 0.0
                || near.any(|(cell, _)| clay.heights[cell] > 0.0),
            "{name} lies in the sea; move it onto the land"
        );
    }
    for core in &clay.cores {
        let gap_m = clay.plot.sample(&clay.inland_m, core.name.at) - core.radius_m;
        if gap_m < 0.0 {
            require!(
                core.name.kind == "flat",
                "{} reaches the sea; move it inland, or make its radius {:.0} m smaller",
                core.name,
                (-gap_m).ceil()
            );
            notes.warn(format!(
                "{} reaches the sea, and ends at the shore",
                core.name
            ));
        } else if core.height_m > NEEDLE_SLOPE * gap_m + 10.0 {
            notes.warn(format!(
                "{} is {} m high and only {gap_m:.0} m from the sea, so it stands on a sheer wall",
                core.name, core.height_m
            ));
        }
    }
    Ok(())
}

fn held_and_level(
    plot: Plot,
    brief: &Brief,
    basins: &[Basin],
    bowls: &[Bowl],
) -> (Grid<f32>, Grid<f32>) {
    let margin_m = HELD_MARGIN_M.max(3.0 * plot.cell_m());
    let mark = |field: &mut Grid<f32>, centre, radius_m, outside_m: &dyn Fn(Vec2) -> f32| {
        for (cell, point) in plot.around(centre, radius_m + margin_m) {
            let share = smoothstep(margin_m, plot.cell_m(), outside_m(point));
            field[cell] = mix(field[cell], 1.0, share);
        }
    };

    let mut level = plot.draw(|_, _| 0.0);
    let mut held = level.clone();
    for Basin { outline, .. } in basins {
        let (centre, radius_m) = (outline.centre, outline.widest_m());
        mark(&mut held, centre, radius_m, &|point| {
            outline.outside_m(point)
        });
        mark(&mut level, centre, radius_m, &|point| {
            outline.outside_m(point) + margin_m / 2.0
        });
    }
    for Bowl { rim, .. } in bowls {
        mark(&mut held, rim.centre, rim.widest_m(), &|point| {
            rim.outside_m(point)
        });
    }
    for summit in &brief.summits {
        mark(&mut held, summit.at, 0.0, &|point| {
            point.distance(summit.at)
        });
    }
    (held, level)
}
