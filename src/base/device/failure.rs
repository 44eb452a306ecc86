//! The words for a GPU that has stopped working.

use crate::base::error::{Error, use_the_cpu};

pub(super) fn or_use_the_cpu() -> String {
    format!(", or use {}", use_the_cpu())
}

/// How the message of a failed GPU ends.
fn advice() -> String {
    format!(". Update its driver{}", or_use_the_cpu())
}

/// The error for a GPU that stopped working.
pub(crate) fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Device(format!("the GPU failed: {cause}{}", advice()))
}

/// The message of a failure, without the advice that it may end in.
pub(crate) fn without_advice(message: &str) -> &str {
    message.trim_end_matches(&advice())
}
