//! Draws any view of one island with its detail, and keeps the plans that views share.

use super::{
    doubling::Doubler,
    flank::Deepening,
    guide::{Bare, GUIDE_SIDE, Guide},
    options::Detail,
    sculptor::{Fineness, Inputs, Sculptor},
};
use crate::base::{
    error::Result,
    field::{
        FLOOR, Surroundings, Terrain, View,
        exposure::exposure,
        fit,
        resample::{Kernel, resample},
    },
    progress::Progress,
    random::Random,
};
use glam::DVec2;
use std::sync::{Arc, Mutex, PoisonError};

/// The most cells across on which the flank below the reef is drawn.
const FLANK_SIDE: usize = 1536;

pub(crate) struct Detailer {
    detail: Detail,
    /// Any size that the frame has.
    shape: [usize; 2],
    /// There are none if the detail is off.
    guide_and_doubler: Option<(Guide, Box<dyn Doubler>)>,
    sculptor: Latest<Fineness, Sculptor>,
    flank: Latest<usize, Deepening>,
    overview: Latest<(), Terrain>,
}

impl Detailer {
    /// `prepare` is called unless the detail is off. Then only the swell's bearing and the flank are
    /// added.
    pub fn new(
        detail: Detail,
        shape: [usize; 2],
        prepare: impl FnOnce() -> Result<(Guide, Box<dyn Doubler>)>,
    ) -> Result<Self> {
        Ok(Self {
            detail,
            shape,
            guide_and_doubler: (!detail.is_off()).then(prepare).transpose()?,
            sculptor: Latest::default(),
            flank: Latest::default(),
            overview: Latest::default(),
        })
    }

    pub fn is_off(&self) -> bool {
        self.detail.is_off()
    }

    /// The whole frame with `side` cells along its longer side.
    pub fn whole(&self, side: usize) -> View {
        fit(self.shape, side).into()
    }

    /// `bare` must give the same island at every call.
    pub fn draw(&self, bare: Bare, view: View, progress: Progress) -> Result<Terrain> {
        let detail = self.detail;
        let bare = &|view| {
            let mut terrain = bare(view)?;
            terrain.swell = detail.sea.swell.unwrap_or(terrain.swell);
            Ok(terrain)
        };
        let mut terrain = match &self.guide_and_doubler {
            Some((guide, doubler)) => {
                let inputs = Inputs {
                    bare,
                    guide,
                    doubler: &**doubler,
                };
                let fineness = Fineness::new(view, guide);
                let plan = || Sculptor::new(detail, inputs, self.shape, fineness);
                let sculptor = self.sculptor.get_or_make(fineness, plan)?;
                sculptor.draw(inputs, view, progress.after_bare_heights())?
            }
            None => bare(view)?,
        };

        let overview = || {
            self.overview
                .get_or_make((), || bare(self.whole(GUIDE_SIDE)))
        };
        if let Some(floor) = detail.sea.floor.filter(|&floor| floor < FLOOR) {
            let side = view.side().min(FLANK_SIDE);
            let seed = Random::new(detail.seed, "flank", 0).word();
            let plan = || {
                Ok(Deepening::new(
                    &*overview()?,
                    side,
                    floor,
                    detail.strength,
                    seed,
                ))
            };
            (self.flank.get_or_make(side, plan)?).apply(&mut terrain.heights, view);
        }
        if !view.is_whole() {
            terrain.surroundings = Some(surroundings(&*overview()?, view));
        }
        Ok(terrain)
    }
}

fn surroundings(whole: &Terrain, view: View) -> Surroundings {
    let size = DVec2::from(view.size.map(|cells| cells as f64));
    let middle = (view.corner + size / 2.0) / view.across - 0.5;

    // The swell changes slowly, so the window is covered with fewer cells.
    let coarse_size = view.size.map(|cells| cells.min(GUIDE_SIDE));
    let scale = DVec2::from(coarse_size.map(|cells| cells as f64)) / size;
    let coarse = View {
        across: view.across * scale,
        corner: view.corner * scale,
        size: coarse_size,
    };
    Surroundings {
        middle_m: middle.as_vec2() * whole.span(),
        exposure: resample(&exposure(whole), coarse, Kernel::Smooth),
    }
}

/// The value that was made last, with the key that it was made for.
struct Latest<Key, Value>(Mutex<Option<(Key, Arc<Value>)>>);

impl<Key, Value> Default for Latest<Key, Value> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<Key: PartialEq, Value> Latest<Key, Value> {
    /// The lock is not held while a value is made. A thread that waits for parts of that work takes
    /// on other tasks meanwhile, and one of them may ask for the value too.
    fn get_or_make(&self, key: Key, make: impl FnOnce() -> Result<Value>) -> Result<Arc<Value>> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, value)) = lock().as_ref().filter(|(known, _)| *known == key) {
            return Ok(value.clone());
        }
        let value = Arc::new(make()?);
        *lock() = Some((key, value.clone()));
        Ok(value)
    }
}
