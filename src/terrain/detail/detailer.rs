//! Draws any view of one island with its detail, and keeps the plans that views share.

use super::{
    doubling::Doubler,
    erosion,
    flank::Deepening,
    guide::{Bare, GUIDE_SIDE, Guide},
    keeping::{Keeping, Seam},
    options::Detail,
    places::{Brief, Reshaping, Works},
    sculptor::{Fineness, Inputs, Sculptor},
    site::TRACING_SIDE,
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
use crate::settings::Settings;
use glam::{DVec2, Vec2};
use std::sync::{Arc, Mutex, PoisonError};

/// The most cells across on which the flank below the reef is drawn.
const FLANK_SIDE: usize = 1536;

pub(crate) struct Detailer {
    detail: Detail,
    /// Any size that the frame has.
    shape: [usize; 2],
    /// There are none if the detail is off.
    guide_and_doubler: Option<(Guide, Box<dyn Doubler>)>,
    brief: Option<Brief>,
    keeping: Option<Keeping>,
    sculptor: Latest<Fineness, Sculptor>,
    /// The places on land that has no detail.
    undetailed: Latest<(), (Reshaping, Works)>,
    seam: Latest<Option<Fineness>, Seam>,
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
            brief: None,
            keeping: None,
            sculptor: Latest::default(),
            undetailed: Latest::default(),
            seam: Latest::default(),
            flank: Latest::default(),
            overview: Latest::default(),
        })
    }

    /// With the places, the painted age and the kept land of some settings, whose files have been read.
    pub fn directed(mut self, settings: &Settings) -> Result<Self> {
        let shape = Vec2::from(self.shape.map(|cells| cells as f32));
        let span_m = settings.extent() * (shape / shape.max_element());
        self.brief = Brief::new(settings);
        if let Some(brief) = &self.brief {
            brief.check(span_m)?;
        }
        let cores = self.brief.as_ref().map(Brief::cores).unwrap_or_default();
        self.keeping = Keeping::new(&settings.direction, span_m, cores)?;
        if let Some((guide, _)) = &mut self.guide_and_doubler {
            guide.age = settings.painted_age();
        }
        Ok(self)
    }

    pub fn is_off(&self) -> bool {
        self.detail.is_off()
    }

    /// The whole frame with `side` cells along its longer side.
    pub fn whole(&self, side: usize) -> View {
        fit(self.shape, side).into()
    }

    /// `bare` must give the same island at every call. What could not be made as it was asked for is
    /// among the terrain's notes.
    pub fn draw(&self, bare: Bare, view: View, progress: Progress) -> Result<Terrain> {
        let bare = &|view| {
            let mut terrain = bare(view)?;
            terrain.swell = self.detail.sea.swell.unwrap_or(terrain.swell);
            Ok(terrain)
        };
        let mut terrain = match &self.keeping {
            None => self.draw_new(bare, view, view, progress)?,
            Some(keeping) => {
                let guide = self.guide_and_doubler.as_ref();
                let fineness = guide.map(|(guide, _)| Fineness::new(view, guide));
                let plan = || {
                    let coarse = self.whole(Seam::SIDE);
                    Ok(Seam::new(
                        keeping,
                        &self.draw_new(bare, coarse, view, Progress::SILENT)?,
                    ))
                };
                let seam = self.seam.get_or_make(fineness, plan)?;
                seam.draw(keeping, view, |wide| {
                    self.draw_new(bare, wide, view, progress)
                })?
            }
        };

        if !view.is_whole() {
            let surroundings = surroundings(&*self.overview(bare)?, view);
            terrain.landmarks = terrain.landmarks.moved(-surroundings.middle_m, 1.0).into();
            terrain.surroundings = Some(surroundings);
        }
        Ok(terrain)
    }

    fn overview(&self, bare: Bare) -> Result<Arc<Terrain>> {
        (self.overview).get_or_make((), || bare(self.whole(GUIDE_SIDE)))
    }

    /// A view without any land that is kept, from the plans that suit the view which was `asked` for.
    fn draw_new(&self, bare: Bare, view: View, asked: View, progress: Progress) -> Result<Terrain> {
        let detail = self.detail;
        let brief = self.brief.as_ref();
        let mut terrain = match (&self.guide_and_doubler, brief) {
            (Some((guide, doubler)), _) => {
                let inputs = Inputs {
                    bare,
                    guide,
                    doubler: &**doubler,
                    brief,
                };
                let fineness = Fineness::new(asked, guide);
                let plan = || Sculptor::new(detail, inputs, self.shape, fineness);
                let sculptor = self.sculptor.get_or_make(fineness, plan)?;
                let terrain = sculptor.draw(inputs, view, progress.after_bare_heights())?;
                with_record(terrain, sculptor.works.as_ref())
            }
            (None, Some(brief)) => {
                let plan = || self.plan_undetailed(bare, brief);
                let (reshaping, works) = &*self.undetailed.get_or_make((), plan)?;
                let mut terrain = bare(view)?;
                reshaping.apply(&mut terrain.heights, view);
                works.apply(&mut terrain.heights, view);
                with_record(terrain, Some(works))
            }
            (None, None) => bare(view)?,
        };

        if let Some(floor) = detail.sea.floor.filter(|&floor| floor < FLOOR) {
            let side = view.side().min(FLANK_SIDE);
            let seed = Random::new(detail.seed, "flank", 0).word();
            let plan = || {
                Ok(Deepening::new(
                    &*self.overview(bare)?,
                    side,
                    floor,
                    detail.strength,
                    seed,
                ))
            };
            (self.flank.get_or_make(side, plan)?).apply(&mut terrain.heights, view);
        }
        Ok(terrain)
    }

    fn plan_undetailed(&self, bare: Bare, brief: &Brief) -> Result<(Reshaping, Works)> {
        let span_m = self.overview(bare)?.span();
        let sides = erosion::sides(span_m.max_element(), TRACING_SIDE);
        let land = bare(self.whole(*sides.last().expect("there is a level")))?;
        let reshaping = Reshaping::new(brief, &land.heights, span_m, None)?;
        let works = Works::new(brief, &reshaping, &reshaping.heights, &reshaping.heights)?;
        Ok((reshaping, works))
    }
}

/// A terrain that knows what the works have made, and what they could not.
fn with_record(mut terrain: Terrain, works: Option<&Works>) -> Terrain {
    if let Some(works) = works {
        terrain.landmarks = works.landmarks.clone().into();
        terrain.provenance.notes = works.notes.clone();
    }
    terrain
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
        stretch: 1.0,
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
