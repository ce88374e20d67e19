//! A fast, checking, zero-copy XML pull parser, with SAX2 and Expat adapters.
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
//! To read records, go to each with [`next_element`](Reader::next_element) and a [`Selector`], walk
//! its fields with [`next_child`](Reader::next_child), and take them with
//! [`read_text`](Reader::read_text) or [`read_raw`](Reader::read_raw).
//!
//! Events and errors are `Send` and `Sync`, and readers are `Send` if their source is. A [`Parser`]
//! and a [`Context`] are neither, so in a spawned task do not hold one across an `await`.

#![forbid(unsafe_code)]
#![deny(missing_docs, missing_debug_implementations)]

mod chars;
mod document;
mod dtd;
mod error;
mod event;
mod hot;
mod input;
mod limits;
mod options;
mod position;
mod pull;
mod quote;
mod resolver;
pub mod sax;
mod scan;
mod selector;
mod simd;
mod token;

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
pub use position::{EntityPosition, Position};
#[cfg(feature = "tokio")]
pub use pull::AsyncReader;
#[cfg(feature = "parallel")]
pub use pull::{Batch, ParallelReader};
pub use pull::{Feeder, IdleParser, Input, Parser, Reader};
pub use resolver::{EntitySource, FileResolver, Resolver};
pub use selector::{ParseSelectorError, Selector};

/// Compiles and runs the snippets of the README and the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/conformance.md")]
    struct Conformance;
    #[doc = include_str!("../docs/ingestion.md")]
    struct Ingestion;
    #[doc = include_str!("../docs/quick-xml.md")]
    struct QuickXml;
    #[doc = include_str!("../docs/sax.md")]
    struct Sax;
    #[doc = include_str!("../docs/security.md")]
    struct Security;
}
