//! Copies of what a reader lends.

mod event;
mod tag;

pub use event::{OtherEvent, OwnedEvent};
pub use tag::{OwnedName, OwnedStartTag};
