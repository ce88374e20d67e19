//! Reading XML into serde's types.
//!
//! ```
//! use serde::Deserialize;
//!
//! #[derive(Deserialize)]
//! struct Item<'a> {
//!     #[serde(rename = "@id")]
//!     id: u32,
//!     title: &'a str,
//!     tag: Vec<String>,
//! }
//!
//! let item: Item = saxifrage::de::from_str("<item id='7'><tag>a</tag><title>Fish</title><tag>b</tag></item>")?;
//! assert_eq!((item.id, item.title, item.tag), (7, "Fish", vec!["a".into(), "b".into()]));
//! # Ok::<(), saxifrage::Error>(())
//! ```
//!
#![doc = include_str!("../../docs/structs.md")]

mod document;

use std::io::Read;

use serde::de::{Deserialize, DeserializeOwned};

use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;
use crate::position::Position;
pub use crate::record::Values;
use crate::record::{Tree, advance};
use document::{Input, read, too_large};

/// The value of a document, which may borrow the text that stands in it as it is.
///
/// # Errors
/// A fault in the document, or [`ErrorKind::Deserialize`] if it does not fit `T`.
pub fn from_str<'de, T: Deserialize<'de>>(xml: &'de str) -> Result<T> {
    read_roots(Input::Text(xml))
}

/// Like [`from_str`], for bytes in any encoding. Only those in UTF-8 can be borrowed.
///
/// # Errors
/// As for [`from_str`].
pub fn from_slice<'de, T: Deserialize<'de>>(xml: &'de [u8]) -> Result<T> {
    read_roots(Input::Bytes(xml))
}

/// Like [`from_slice`], for all that `source` has. It needs no buffer.
///
/// # Errors
/// As for [`from_str`], or a failure of the source.
pub fn from_reader<R: Read, T: DeserializeOwned>(source: R) -> Result<T> {
    from_slice(&read_all(source)?)
}

/// Like [`from_str`], with these options.
///
/// It does not tell what [`lenient`](Options::lenient) has mended; a [`Record`](crate::Record) of
/// the root does. A violation, and what [`recover`](Options::recover) would leave out, are errors.
///
/// # Errors
/// As for [`from_str`].
pub fn from_str_with_options<'de, T: Deserialize<'de>>(xml: &'de str, options: Options) -> Result<T> {
    read(Input::Text(xml), &options)
}

/// Like [`from_slice`], with these options.
///
/// # Errors
/// As for [`from_str`].
pub fn from_slice_with_options<'de, T: Deserialize<'de>>(xml: &'de [u8], options: Options) -> Result<T> {
    read(Input::Bytes(xml), &options)
}

/// Like [`from_reader`], with these options.
///
/// # Errors
/// As for [`from_reader`].
pub fn from_reader_with_options<R: Read, T: DeserializeOwned>(source: R, options: Options) -> Result<T> {
    from_slice_with_options(&read_all(source)?, options)
}

fn read_all(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = source.take(Tree::MAX_SIZE as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|cause| Error::from_io(cause, advance(Position::START, &bytes)))?;
    if bytes.len() > Tree::MAX_SIZE { Err(too_large(advance(Position::START, &bytes))) } else { Ok(bytes) }
}

/// A list can take several roots, and any other type refuses them.
fn read_roots<'de, T: Deserialize<'de>>(input: Input<'de>) -> Result<T> {
    match read(input, &Options::new()) {
        Err(error) if error.kind() == ErrorKind::MultipleRoots => {
            read(input, &Options::new().fragments(true))
        }
        result => result,
    }
}
