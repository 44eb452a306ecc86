//! Lets the CPU take over from a GPU that has failed.

use super::{Device, failure::without_advice};
use crate::base::{
    error::{Error, Result},
    notes::Notes,
};
use std::sync::{Arc, Once, OnceLock};

/// Whether the CPU may take over, and whether it has. Copies share that, across threads.
#[derive(Clone, Default)]
pub(crate) struct Fallback {
    is_allowed: bool,
    failure: Arc<OnceLock<Failure>>,
}

struct Failure {
    message: String,
    reported: Once,
}

impl Fallback {
    /// One who asks for a GPU by name is told of its failure with an error.
    pub fn new(choice: Device) -> Self {
        Self {
            is_allowed: choice == Device::Auto,
            ..Self::default()
        }
    }

    /// Does some work on the GPU. Gives nothing if the CPU should do it, now and from here on.
    pub fn on_gpu<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        if self.failure.get().is_some() {
            return Ok(None);
        }
        match work() {
            Err(Error::Device(message)) if self.is_allowed => {
                self.failure.get_or_init(|| Failure {
                    message,
                    reported: Once::new(),
                });
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// Says once that the CPU has taken over, if it has.
    pub fn report(&self, notes: &mut Notes) {
        if let Some(Failure { message, reported }) = self.failure.get() {
            let cause = without_advice(message);
            reported.call_once(|| {
                notes.decided(format!(
                    "{cause}. The CPU took over; `islandgen devices --check` tests the GPU"
                ));
            });
        }
    }
}
