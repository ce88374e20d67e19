//! Filling serde's types from a tree.

mod absent;
mod context;
mod fields;
mod members;
mod mismatch;
mod scalar;
mod siblings;
mod unindented;
mod value;

use serde::Deserialize;

use super::element::Element;
pub(crate) use context::Lasting;
use context::{Buffering, Context};
use mismatch::Cause;
pub(crate) use mismatch::Mismatch;
pub(crate) use unindented::fill_unindented;

/// The value of the elements from `first` to the end of its tree.
///
/// A type tells what it needs only by failing, so some failures lead to another attempt: see
/// [`absent`] and [`Buffering`].
pub(crate) fn deserialize<'de, T: Deserialize<'de>>(
    first: Element<'_>,
    lasting: Lasting<'de>,
) -> Result<T, Mismatch> {
    let (mut buffering, mut earlier) = (Buffering::Maps, None::<Mismatch>);
    loop {
        let context = Context::new(first, lasting, buffering);
        let result = value::of_roots(&context);
        if context.misses_indentation.get() {
            return Err(Mismatch::indentation());
        } else if context.has_learnt.get() {
            continue;
        }
        let Err(mismatch) = result else { return result };
        let may_fit = context.has_buffered.get() && matches!(mismatch.cause(), Cause::Shape | Cause::Custom);
        // After a fault that the type itself has named, another shape only blurs the message.
        let mismatch = earlier.filter(|earlier| earlier.cause() == Cause::Custom).unwrap_or(mismatch);
        match buffering.next() {
            Some(next) if may_fit => (buffering, earlier) = (next, Some(mismatch)),
            _ => return Err(mismatch),
        }
    }
}
