//! What meets a brief's numbers on the cells of any view.
//!
//! A cell depends on nothing but its own place and height, so windows agree with the whole.

use super::{
    basins::Basin,
    bounds::{Bounds, Work},
    brief::Brief,
    change::Change,
    falls::Waterfall,
    paths::{Land, Ledges},
    reshaping::Reshaping,
    rock::Crags,
    summits::Top,
    watercourses::Watercourses,
};
use crate::base::{
    error::Result,
    field::{
        Grid, Plot, View,
        landmarks::Landmarks,
        mix,
        resample::{Kernel, resample},
    },
    notes::Notes,
};
use crate::settings::PlaceName;
use glam::Vec2;

pub(crate) struct Works {
    /// Gives the places back what the shore and the sea bed have taken from them.
    restoring: Change,
    earthworks: Earthworks,
    ledges: Ledges,
    /// Places are from the frame's middle.
    pub landmarks: Landmarks,
    /// What could not be made as it was asked for.
    pub notes: Notes,
}

/// All but the paths, which are laid over these.
struct Earthworks {
    /// It covers the frame, and `held` is on it.
    plot: Plot,
    held: Grid<f32>,
    crags: Option<Crags>,
    falls: Vec<Waterfall>,
    /// A later one prevails.
    works: Vec<Box<dyn Work>>,
}

impl Works {
    /// Both grids are on the reshaping's cells. `drained` is its land after the rivers' work, and
    /// `finished` is that with its shore.
    pub fn new(
        brief: &Brief,
        reshaping: &Reshaping,
        drained: &Grid<f32>,
        finished: &Grid<f32>,
    ) -> Result<Self> {
        let Reshaping {
            plot, basins, held, ..
        } = reshaping;
        let patterns = brief.patterns();
        let mut notes = reshaping.notes.clone();
        let restored = plot.draw(|cell, _| match [finished[cell], reshaping.heights[cell]] {
            [now, meant] if now.min(meant) > 0.0 => mix(now, meant, held[cell]),
            [now, _] => now,
        });

        let mut water = Watercourses::new(*plot, drained, &reshaping.sinks());
        water.heights = restored.clone();
        let mut falls = Vec::new();
        for (index, &fall) in brief.falls.iter().enumerate() {
            let name = PlaceName::new("fall", index, fall.at);
            let fall = Waterfall::new(name, fall, &water, (basins, &falls), patterns, &mut notes)?;
            fall.carve(&mut water.heights, *plot, |point| plot.sample(held, point));
            falls.push(fall);
        }

        let mut landmarks = Landmarks {
            falls: falls.iter().map(Waterfall::top_and_foot).collect(),
            sinks: reshaping.sinks(),
            ..Landmarks::default()
        };
        let mut works: Vec<Box<dyn Work>> = Vec::new();
        let mut grooves = Vec::new();
        for &summit in &brief.summits {
            works.push(Box::new(Top(summit)));
        }
        for bowl in &reshaping.bowls {
            works.push(Box::new(bowl.clone()));
            grooves.extend(bowl.notch());
        }
        for fall in &falls {
            works.extend(fall.beds(&water).into_iter().map(|bed| Box::new(bed) as _));
            works.push(Box::new(fall.clone()));
        }
        for basin in basins {
            let outflow = basin.outflow(&water, basins);
            match basin.as_lake(&outflow) {
                Some(lake) => landmarks.lakes.push(lake),
                None => landmarks.flats.push(basin.outline.clone()),
            }
            works.push(Box::new(basin.clone()));
            grooves.extend(outflow);
        }
        works.extend(grooves.into_iter().map(|groove| Box::new(groove) as _));

        let earthworks = Earthworks {
            plot: *plot,
            held: held.clone(),
            crags: reshaping.crags.clone(),
            falls,
            works,
        };
        let land = PathLand {
            earthworks: &earthworks,
            basins,
            drained,
            restored: &restored,
        };
        let ledges = Ledges::new(&brief.paths, plot.span_m(), &land, patterns, &mut notes);
        landmarks.paths = ledges.paths.clone();
        Ok(Self {
            restoring: Change::new(finished, &restored),
            earthworks,
            ledges,
            landmarks,
            notes,
        })
    }

    pub fn apply(&self, heights: &mut Grid<f32>, view: View) {
        let plot = Plot::new(view, self.earthworks.plot.span_m());
        self.restoring.apply(heights, view);
        self.earthworks.apply(heights, plot);
        // A path that leads to a fall must not cut its lip away.
        self.ledges.apply(heights, plot, |point| {
            let falls = self.earthworks.falls.iter();
            let bounds = falls.map(|fall| fall.bounds(point, plot.cell_m()));
            bounds.fold(Bounds::NONE, Bounds::and)
        });
    }
}

impl Earthworks {
    fn apply(&self, heights: &mut Grid<f32>, plot: Plot) {
        if let Some(crags) = &self.crags {
            crags.apply(heights, plot);
        }
        for fall in &self.falls {
            fall.carve(heights, plot, |point| self.plot.sample(&self.held, point));
        }
        for work in &self.works {
            work.apply(heights, plot);
        }
    }

    /// Coarse land on a plot, with these.
    fn on(&self, land: &Grid<f32>, plot: Plot) -> Grid<f32> {
        let mut heights = resample(land, plot.view, Kernel::Sharp);
        self.apply(&mut heights, plot);
        heights
    }
}

struct PathLand<'a> {
    earthworks: &'a Earthworks,
    basins: &'a [Basin],
    drained: &'a Grid<f32>,
    restored: &'a Grid<f32>,
}

impl Land for PathLand<'_> {
    fn for_routing(&self, plot: Plot) -> Grid<f32> {
        self.earthworks.on(self.drained, plot)
    }

    fn for_building(&self, plot: Plot) -> Grid<f32> {
        self.earthworks.on(self.restored, plot)
    }

    fn is_near_lake(&self, point: Vec2, margin_m: f32) -> bool {
        let mut lakes = self.basins.iter().filter(|basin| basin.depth_m.is_some());
        lakes.any(|lake| lake.is_within(point, margin_m))
    }

    fn bounds(&self, point: Vec2) -> Bounds {
        /// A ledge is wider than a stream or a crest, so it looks for them on cells of this size.
        const CELL_M: f32 = 6.0;

        let mut all = Bounds::NONE;
        for work in &self.earthworks.works {
            let (centre, radius_m) = work.disc(CELL_M);
            if centre.distance_squared(point) < radius_m * radius_m {
                let own = work.bounds(point, CELL_M);
                all = Bounds {
                    low: all.low.clamp(own.low.min(own.high), own.high),
                    high: all.high.clamp(own.low.min(own.high), own.high),
                };
            }
        }
        all
    }
}
