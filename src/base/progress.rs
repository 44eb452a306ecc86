//! Lets long work say how far it has come, without knowing who is listening.

use super::field::mix;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A piece of some work, which lies between two shares of the whole.
#[derive(Clone, Copy)]
pub(crate) struct Progress<'a> {
    report: &'a (dyn Fn(f32) + Sync),
    from: f32,
    to: f32,
}

impl<'a> Progress<'a> {
    /// Work that nobody watches.
    pub const SILENT: Progress<'static> = Progress::new(&|_| {});

    /// `report` gets the share of the work that is done, from 0 to 1.
    pub const fn new(report: &'a (dyn Fn(f32) + Sync)) -> Self {
        Self {
            report,
            from: 0.0,
            to: 1.0,
        }
    }

    /// The first `share` of this piece, and the rest of it.
    pub fn split(self, share: f32) -> (Self, Self) {
        let middle = mix(self.from, self.to, share);
        (
            Self { to: middle, ..self },
            Self {
                from: middle,
                ..self
            },
        )
    }

    /// The part of making a terrain that is left for its detail, once its bare heights are drawn.
    pub fn after_bare_heights(self) -> Self {
        /// The share of the time that those take.
        const BARE: f32 = 0.25;

        let (bare, rest) = self.split(BARE);
        bare.finish();
        rest
    }

    pub fn finish(self) {
        (self.report)(self.to);
    }

    /// A function to call, from any thread, after each of `steps` equal steps.
    pub fn counter(self, steps: usize) -> impl Fn() + Sync {
        let done = AtomicUsize::new(0);
        move || {
            let share = (done.fetch_add(1, Relaxed) + 1) as f32 / steps as f32;
            (self.report)(mix(self.from, self.to, share));
        }
    }
}
