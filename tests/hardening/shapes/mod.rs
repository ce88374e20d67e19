//! Inputs of any size, in shapes that tempt a parser into more than linear work, and how to read them.

pub mod adapters;
mod table;

use std::hint::black_box;
use std::io;

use saxifrage::{
    Bump, Context, EntityRef, EntitySource, Error, ErrorKind, Limit, Limits, Options, Parser, Reader,
    Records, Resolver, Selector,
};

pub use table::all;

/// `pattern` so many times, with `@` as its number from 0 and `^` as the number after that.
pub fn each(count: usize, pattern: &str) -> String {
    (0..count).map(|at| pattern.replace('@', &at.to_string()).replace('^', &(at + 1).to_string())).collect()
}

/// What is called after each event, besides asking for its place.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Seek {
    Nothing,
    /// `next_element` with this path.
    Element(&'static str),
    /// `read_text` and `read_raw` in turn, below the root.
    Collect,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub name: &'static str,
    /// A part between `«` and `»` is given to [`each`], and one between `‹` and `›` forty times as
    /// often. `¤` is a byte that is not UTF-8, and the external entity follows a `¶`.
    pattern: &'static str,
    options: Options,
    seek: Seek,
    /// The events would be more than linear, so the amplification limit must end the document.
    multiplies: bool,
    pub feedings: &'static [Feeding],
}

impl Shape {
    /// The adapters copy or hash a URI for each name in it, so for them such a shape multiplies.
    fn has_long_uri(&self) -> bool {
        self.name.starts_with("long URI")
    }

    pub fn at(&self, n: usize) -> Workload {
        let (mut text, mut rest) = (String::new(), self.pattern);
        while let Some((before, after)) = rest.split_once(['«', '‹']) {
            let (part, after) = after.split_once(['»', '›']).expect("a closed part");
            let is_long = rest[before.len()..].starts_with('‹');
            text += before;
            text += &if is_long { part.repeat(40 * n) } else { each(n, part) };
            rest = after;
        }
        text += rest;
        let (document, entity) = text.split_once('¶').unwrap_or((&text, ""));
        let document = document.split('¤').map(str::as_bytes).collect::<Vec<_>>().join(&0x93);
        // Only amplification stays limited, and from the first byte, so that no size is exempt.
        // The external entity is input too.
        let lifted = Limit::all().fold(Limits::new(), |limits, limit| limits.with(limit, u64::MAX));
        let factor = if self.multiplies || self.has_long_uri() { 10 } else { 100 };
        let threshold = factor * entity.len() as u64;
        let limits = lifted.with(Limit::Amplification, factor).with(Limit::AmplificationThreshold, threshold);
        let mut options = self.options.clone().limits(limits);
        if !entity.is_empty() {
            options = options.resolver(OneEntity(entity.to_owned()));
        }
        Workload { document, entity_len: entity.len(), shape: Shape { options, ..self.clone() } }
    }
}

struct OneEntity(String);

impl Resolver for OneEntity {
    fn resolve(&self, _: &EntityRef<'_>) -> io::Result<Option<EntitySource>> {
        Ok(Some(EntitySource::from_text(&*self.0)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feeding {
    /// To a `Parser`.
    Whole,
    /// To a `Reader`, 13 bytes a read.
    Chunks,
    Sax,
    Expat,
    /// To `Records` of `r`, 13 bytes a read and then in one.
    Records,
}

/// A shape at one size.
pub struct Workload {
    document: Vec<u8>,
    entity_len: usize,
    shape: Shape,
}

fn locate(context: Context<'_>) -> usize {
    black_box((
        context.position(),
        context.byte_range(),
        context.raw(),
        context.entity(),
        context.external_entity(),
    ));
    context.depth()
}

/// Reads to the end or to an error that ends the document.
macro_rules! read {
    ($front:ident, $next:expr, $seek:expr) => {{
        let path: Selector =
            if let Seek::Element(path) = $seek { path } else { "*" }.parse().expect("a path");
        let mut raw = false;
        let mut step = || -> Result<bool, Error> {
            let more = black_box($next?).is_some();
            let depth = locate($front.context());
            match $seek {
                Seek::Element(_) => drop(black_box($front.next_element(&path)?)),
                Seek::Collect if depth > 1 => {
                    raw = !raw;
                    black_box(if raw { $front.read_raw()? } else { $front.read_text()? });
                }
                _ => {}
            }
            Ok(more)
        };
        loop {
            match step() {
                Ok(false) => break None,
                Err(error) if error.skipped().is_none() => break Some(error.kind()),
                _ => {}
            }
        }
    }};
}

fn records(document: &[u8], options: &Options, read_size: usize) -> Option<ErrorKind> {
    let mut records = Records::with_options(document, Selector::name("r"), options.clone());
    records.set_read_size(read_size);
    loop {
        match records.next_record() {
            Ok(Some(record)) => drop(black_box((record.position(), record.byte_range(), record.before()))),
            Ok(None) => return None,
            Err(error) if error.skipped().is_none() => return Some(error.kind()),
            Err(_) => {}
        }
    }
}

impl Workload {
    /// The bytes of the document and its external entity.
    pub fn len(&self) -> usize {
        self.document.len() + self.entity_len
    }

    /// Reads all events with their places, and asserts that the document ends as it should.
    pub fn read(&self, feeding: Feeding) {
        let Shape { name, options, seek, multiplies, .. } = self.shape.clone();
        let error = match feeding {
            Feeding::Whole => {
                let arena = Bump::new();
                let mut parser = Parser::with_options(&self.document, &arena, options);
                read!(parser, parser.next().transpose(), seek)
            }
            Feeding::Chunks => {
                let mut reader = Reader::with_options(&self.document[..], options);
                reader.set_read_size(13);
                read!(reader, reader.next_event(), seek)
            }
            Feeding::Records => {
                records(&self.document, &options, 13).or(records(&self.document, &options, usize::MAX))
            }
            Feeding::Sax => adapters::sax(&self.document, options),
            Feeding::Expat => adapters::expat(&self.document, options),
        };
        let copies = self.shape.has_long_uri() && matches!(feeding, Feeding::Sax | Feeding::Expat);
        let expected = (multiplies || copies).then_some(ErrorKind::Limit(Limit::Amplification));
        assert_eq!(error, expected, "{name}, {feeding:?}");
    }
}
