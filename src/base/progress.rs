//! Lets long work say how far it has come, without knowing who is listening.

use super::field::mix;
use std::sync::{
    Mutex,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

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
        let middle = mix(self.from, self.to, share).min(self.to);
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
        let reporting = Mutex::new(());
        move || {
            done.fetch_add(1, Relaxed);
            // One thread reports at a time, and reads the count only then, so shares never fall.
            // The others do not wait, since a listener may be slow or may use the pool itself.
            if let Ok(_alone) = reporting.try_lock() {
                let share = done.load(Relaxed) as f32 / steps as f32;
                (self.report)(mix(self.from, self.to, share).min(self.to));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{thread, time::Duration};

    #[test]
    fn the_share_never_falls_when_threads_count_together() {
        const THREADS: usize = 8;
        const STEPS: usize = 50;

        let shares = Mutex::new(Vec::new());
        let report = |share: f32| {
            // A thread that is held up here would be overtaken by the others.
            thread::sleep(Duration::from_micros((share * 1e4) as u64 % 7 * 100));
            shares.lock().unwrap().push(share);
        };
        let advance = Progress::new(&report).counter(THREADS * STEPS);
        thread::scope(|scope| {
            for _ in 0..THREADS {
                scope.spawn(|| {
                    for _ in 0..STEPS {
                        advance();
                        thread::sleep(Duration::from_micros(100));
                    }
                });
            }
        });

        let shares = shares.lock().unwrap();
        assert!(shares.len() > 1, "{shares:?}");
        assert!(shares.is_sorted(), "{shares:?}");
    }
}
