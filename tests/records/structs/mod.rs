//! Reading into serde's types.

mod differential;
mod errors;
mod shapes;
mod streams;
mod wishes;

use std::fmt::Debug;

use saxifrage::{Options, de};
use serde::de::DeserializeOwned;

/// The value of a document, on which every way to read it agrees.
#[track_caller]
fn read<T: DeserializeOwned + PartialEq + Debug>(xml: &str) -> Result<T, String> {
    let show = |error: saxifrage::Error| error.to_string();
    let value = de::from_str(xml).map_err(show);
    assert_eq!(de::from_slice(xml.as_bytes()).map_err(show), value);
    assert_eq!(de::from_reader(xml.as_bytes()).map_err(show), value);
    assert_eq!(
        crate::support::first(xml, "/*", Options::new()).as_record().deserialize().map_err(show),
        value
    );
    value
}

/// A struct with one field, `n`.
#[derive(Debug, PartialEq, serde::Deserialize)]
struct One<T> {
    n: T,
}

#[track_caller]
fn field<T: DeserializeOwned + PartialEq + Debug>(content: &str) -> Result<T, String> {
    read::<One<T>>(&format!("<r>{content}</r>")).map(|one| one.n)
}
