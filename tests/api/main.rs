//! The whole public surface, used from outside. A change that would break a user fails to compile here.
//!
//! Lines are added and never changed. Functions without `#[test]` are checked by the compiler alone:
//! they are generic in `'a`, so that a result must outlive the borrow of its receiver where it did.

#![allow(dead_code, clippy::type_complexity, clippy::extra_unused_lifetimes)]

/// Each type in the list has all of the bounds.
macro_rules! implements {
    ([$($bound:tt)*] $($type:ty),+ $(,)?) => {{
        fn check<'a, T: ?Sized + $($bound)*>() {}
        $(check::<$type>();)+
    }};
}

/// The enum has these variants without fields.
macro_rules! variants {
    ($enum:ident: $($variant:ident)+) => {
        $(let _: $enum = $enum::$variant;)+
    };
}

mod callbacks;
#[cfg(feature = "compression")]
mod compression;
mod errors;
mod events;
mod expat;
mod front_ends;
mod options;
mod record_data;
mod record_sources;
mod sax;
mod sequels;
#[cfg(feature = "table")]
mod table;
mod writing;

use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// What plain data has.
trait Value: Clone + Debug + Eq + Hash + Shared + UnwindSafe + RefUnwindSafe {}
impl<T: Clone + Debug + Eq + Hash + Shared + UnwindSafe + RefUnwindSafe> Value for T {}

trait Shared: Send + Sync + Unpin {}
impl<T: Send + Sync + Unpin> Shared for T {}

/// What `?` needs to make a boxed error or an `anyhow::Error` of it.
trait Failure: std::error::Error + Shared + 'static {}
impl<T: std::error::Error + Shared + 'static> Failure for T {}
