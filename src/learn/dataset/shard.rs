//! The parts of a dataset that several processes write side by side.

use crate::base::{
    error::{Error, Result, invalid},
    files::Claim,
};
use std::{fs, path::Path};

/// One of several processes that write a dataset together. It takes every `count`th layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    fn parse(text: &str) -> Option<Self> {
        let (index, count) = text.split_once('/')?;
        let index = index.parse::<u32>().ok()?.into();
        let count = count.parse::<u32>().ok()?.into();
        (index < count).then_some(Self { index, count })
    }

    fn claim_name(self) -> String {
        format!(".shard-{}-of-{}.lock", self.index, self.count)
    }

    /// Claims its pairs in a dataset's folder. No other process may be doing so at this moment.
    pub(super) fn claim(self, root: &Path) -> Result<Claim> {
        let is_in_use = || {
            invalid!(
                "another run is writing these pairs to {}; wait for it, or give each run its own \
                 part of one --shard I/N",
                root.display()
            )
        };
        // Parts of unlike numbers share layouts. Taking a dead run's claim also clears it.
        for entry in fs::read_dir(root)
            .map_err(Error::io("read", root))?
            .flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            let part = name
                .strip_prefix(".shard-")
                .and_then(|rest| rest.strip_suffix(".lock"));
            let other = part.and_then(|part| Self::parse(&part.replace("-of-", "/")));
            if other.is_some_and(|other| other.count != self.count) {
                Claim::try_take(&entry.path())?.ok_or_else(is_in_use)?;
            }
        }
        Claim::try_take(&root.join(self.claim_name()))?.ok_or_else(is_in_use)
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        Self::parse(text).ok_or("expected I/N with I from 0 to N - 1, such as 0/4")
    }
}
