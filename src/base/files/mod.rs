//! Reading text as any editor saves it, and writing files without losing any.

mod claim;
#[cfg(feature = "studio")]
mod comments;
mod names;
mod partial;
mod staged;
mod text;
mod windows;

pub(crate) use claim::Claim;
#[cfg(feature = "studio")]
pub(crate) use comments::with_comments_of;
pub(crate) use names::{
    check_outputs, expand_wildcards, expect_extension, extension, first_bytes, is_hidden, numbered,
    starts_with, vacant,
};
pub(crate) use partial::{folder_of, remove_partial, remove_partial_of, tidy_up_on_interrupt};
pub(crate) use staged::{Staged, create_dir, write, write_beside_if_held};
pub(crate) use text::{from_utf16, parse_toml, read_text, tidy, to_toml};
pub(crate) use windows::native;
