//! Records: whole elements, read and checked before they are lent.

mod ancestors;
#[cfg(feature = "tokio")]
mod async_records;
mod cut;
mod damage;
#[cfg(feature = "serde")]
mod de;
mod element;
mod engine;
mod feeder;
mod filling;
mod held;
mod markup;
mod methods;
mod nodes;
mod origin;
#[cfg(feature = "parallel")]
mod parallel;
mod path;
mod range;
mod records;
mod scanner;
mod sequel;
mod strings;
mod tag_items;
mod tree;
mod view;

#[cfg(feature = "tokio")]
pub use async_records::AsyncRecords;
pub use cut::Cut;
pub use element::{Element, Node};
pub use feeder::RecordFeeder;
pub(crate) use nodes::Nodes;
#[cfg(feature = "parallel")]
pub use parallel::ParallelRecords;
#[cfg(feature = "table")]
pub(crate) use path::{Axis, Predicate, Target};
pub use path::{FieldPath, Match, ParseFieldPathError};
pub use records::Records;
#[cfg(feature = "serde")]
pub use records::Values;
#[cfg(feature = "table")]
pub(crate) use strings::extent_within;
pub(crate) use tree::{Kind, NONE, Slot};
pub use view::{Found, OwnedRecord, Record};
#[cfg(feature = "serde")]
pub(crate) use {
    de::{Lasting, deserialize, fill_unindented},
    filling::{Halt, fill_whole},
    origin::advance,
    tree::Tree,
};
