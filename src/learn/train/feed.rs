//! Prepares the next samples on spare cores while the networks learn from these.

use super::{Mixture, Settings, example::Land, incision, sample::Sample};
use crate::base::error::{Result, invalid};
use std::{
    collections::VecDeque,
    sync::{Arc, mpsc},
};

/// Samples under way, in batches or in threads, whichever are more.
const AHEAD: usize = 2;

pub(crate) struct Feed {
    data: Arc<Mixture>,
    settings: Settings,
    land: Land,
    pool: rayon::ThreadPool,
    /// Samples that have been asked for, in order, and the number of the one after them.
    pending: VecDeque<mpsc::Receiver<Result<Sample>>>,
    next_number: u64,
}

impl Feed {
    /// Starts with the batch of a step.
    pub fn new(data: Arc<Mixture>, settings: &Settings, step: u64) -> Result<Self> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        let pool = builder.start_handler(|_| give_way()).build();
        Ok(Self {
            pool: pool.map_err(|error| invalid!("cannot start threads: {error}"))?,
            land: incision::judge(&data, settings),
            data,
            settings: settings.clone(),
            pending: VecDeque::new(),
            next_number: step * settings.batch as u64,
        })
    }

    /// Waits for the next batch.
    pub(super) fn next_batch(&mut self) -> Result<Vec<Sample>> {
        let batch = self.settings.batch;
        while self.pending.len() < batch + AHEAD * batch.max(rayon::current_num_threads()) {
            self.ask();
        }
        let receive = |pending: mpsc::Receiver<_>| {
            let lost = |_| invalid!("a training sample could not be made");
            pending.recv().map_err(lost)?
        };
        self.pending.drain(..batch).map(receive).collect()
    }

    fn ask(&mut self) {
        let (sender, receiver) = mpsc::channel();
        let data = self.data.clone();
        let settings = self.settings.clone();
        let land = self.land;
        let number = self.next_number;
        self.pool.spawn_fifo(move || {
            // Nobody waits for the samples after a run's last step.
            let _ = sender.send(Sample::new(&data, &settings, land, number));
        });
        self.pending.push_back(receiver);
        self.next_number += 1;
    }
}

/// Lowers this thread's priority. Samples then fill the moments when a core waits for another's
/// part of a step, and do not push the networks out of its cache. Only Linux has this for threads.
fn give_way() {
    #[cfg(target_os = "linux")]
    {
        const NICENESS: i32 = 15;
        // SAFETY: the call takes no pointer. If it fails, training is only a little slower.
        unsafe { libc::nice(NICENESS) };
    }
}
