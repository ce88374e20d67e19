//! The error of a call that would make the output ill-formed.

use std::{fmt, io};

#[cold]
pub(super) fn refusal(message: impl fmt::Display) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, message.to_string())
}

/// Returns a refusal with this message.
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::write::refusal::refusal(format_args!($($message)+)))
    };
}

pub(super) use refuse;
