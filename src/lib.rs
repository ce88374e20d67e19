//! A fast, checking, zero-copy XML pull parser, with SAX2 and Expat adapters, records, structs and tables.
//!
//! ```
//! use saxifrage::{Bump, Event, Parser};
//!
//! let arena = Bump::new();
//! for event in Parser::new("<log><line level='warn'>disk &gt; 90%</line></log>", &arena) {
//!     match event? {
//!         Event::Start(tag) => println!("{} {:?}", tag.name(), tag.attribute("level")),
//!         Event::Text(text) | Event::CData(text) => println!("{text}"),
//!         _ => {}
//!     }
//! }
//! # Ok::<(), saxifrage::Error>(())
//! ```
//!
//! | input | front end |
//! |---|---|
//! | a string or bytes in memory | [`Parser`], an iterator whose events can be collected |
//! | a file, pipe or socket | [`Reader`] |
//! | chunks that you push | [`Feeder`] |
//! | a tokio stream | `AsyncReader` (feature `tokio`) |
//! | one large file of records, on all cores | `ParallelReader` (feature `parallel`) |
//! | any, with callbacks | [`sax`], [`sax::expat`] |
//!
//! All give the same [`Event`]s, [`Error`]s and [positions](Context). [`Options`] turns on
//! what logs and broken feeds need, validation, and external entities.
//!
//! To pass over events, go to an element with [`next_element`](Reader::next_element) and a
//! [`Selector`], walk its children with [`next_child`](Reader::next_child), and take them with
//! [`read_text`](Reader::read_text) or [`read_raw`](Reader::read_raw).
//!
//! | for | use |
//! |---|---|
//! | the records of a log, feed or dump, perhaps damaged | [`Records`], which lends each as a whole [`Record`] |
//! | a record's values | [`FieldPath`], [`json`] |
//! | structs | `de` (feature `serde`) |
//! | rows of JSON, CSV or Arrow | `table` (features `table` and `arrow`) |
//! | gzip, bzip2, xz, zstd and zip | `compression` (feature `compression`) |
//! | writing and filtering | [`Writer`] |
//!
//! Events and errors are `Send` and `Sync`, and readers are `Send` if their source is. A [`Parser`]
//! and a [`Context`] are neither, so in a spawned task do not hold one across an `await`.

#![forbid(unsafe_code)]
#![deny(missing_docs, missing_debug_implementations)]

mod chars;
#[cfg(feature = "compression")]
pub mod compression;
#[cfg(feature = "serde")]
pub mod de;
mod document;
mod dtd;
mod error;
mod event;
mod hot;
mod input;
pub mod json;
mod limits;
mod options;
mod owned;
mod position;
mod pull;
mod quote;
mod record;
mod resolver;
pub mod sax;
mod scan;
mod selector;
mod simd;
#[cfg(feature = "table")]
pub mod table;
mod token;
mod write;

/// The arena that a [`Parser`] keeps attributes and rewritten text in.
pub use bumpalo::Bump;
pub use document::Context;
pub use error::{Error, ErrorKind, Result};
pub use event::{
    Attribute, AttributeDecl, AttributeDefault, AttributeType, Attributes, ContentKind, ContentModel,
    Doctype, ElementDecl, EntityDecl, EntityKind, EntityRef, Event, Name, NamespaceDecl, NotationDecl,
    ProcessingInstruction, Quantifier, Repair, RepairKind, StartTag, Violation, XmlDecl,
};
pub use limits::{Limit, Limits};
pub use options::{Expansion, Options, ParameterEntities};
pub use owned::{OtherEvent, OwnedEvent, OwnedName, OwnedStartTag};
pub use position::{EntityPosition, Position};
#[cfg(feature = "tokio")]
pub use pull::AsyncReader;
#[cfg(feature = "parallel")]
pub use pull::{Batch, ParallelReader};
pub use pull::{Feeder, IdleParser, Input, Parser, Reader};
#[cfg(feature = "tokio")]
pub use record::AsyncRecords;
#[cfg(feature = "parallel")]
pub use record::ParallelRecords;
pub use record::{
    Cut, Element, FieldPath, Found, Match, Node, OwnedRecord, ParseFieldPathError, Record, RecordFeeder,
    Records,
};
pub use resolver::{EntitySource, FileResolver, Resolver};
pub use selector::{ParseSelectorError, Selector};
pub use write::{Writer, escape, unescape};

/// Compiles and runs the snippets of the README and the manual.
#[cfg(doctest)]
mod manual {
    #[cfg(feature = "serde")]
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[cfg(feature = "compression")]
    #[doc = include_str!("../docs/bytes.md")]
    struct Bytes;
    #[doc = include_str!("../docs/conformance.md")]
    struct Conformance;
    #[doc = include_str!("../docs/ingestion.md")]
    struct Ingestion;
    #[doc = include_str!("../docs/quick-xml.md")]
    struct QuickXml;
    #[doc = include_str!("../docs/ranges.md")]
    struct Ranges;
    #[doc = include_str!("../docs/records.md")]
    struct Records;
    #[doc = include_str!("../docs/sax.md")]
    struct Sax;
    #[doc = include_str!("../docs/security.md")]
    struct Security;
    #[cfg(feature = "arrow")]
    #[doc = include_str!("../docs/tables.md")]
    struct Tables;
    #[doc = include_str!("../docs/writing.md")]
    struct Writing;
}
