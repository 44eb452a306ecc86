//! A caller's function for progress.

use crate::base::progress::Progress;
use std::{fmt, sync::Arc};

/// It is called with the share of some work that is done.
#[derive(Clone)]
pub(super) struct Listener(pub Arc<dyn Fn(f32) + Send + Sync>);

impl Listener {
    pub fn progress(&self) -> Progress<'_> {
        Progress::new(&*self.0)
    }
}

impl Default for Listener {
    fn default() -> Self {
        Self(Arc::new(|_| {}))
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Listener")
    }
}
