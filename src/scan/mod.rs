//! Finding the bytes that need attention, 64 at a step.

mod line_ends;
mod rewrite;
mod scratch;
mod shortcuts;
mod stops;
#[cfg(test)]
mod tests;
mod window;

pub(crate) use rewrite::{LONGEST_REFERENCE, rewrite};
pub(crate) use scratch::Scratch;
pub(crate) use stops::Stops;
pub(crate) use window::Window;
