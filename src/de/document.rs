//! A whole document as one value.

use bumpalo::Bump;
use serde::Deserialize;

use crate::document::{Context, Document, Lender, Step, Text};
use crate::error::{Error, ErrorKind, Result};
use crate::event::Event;
use crate::input::{Decoder, is_feed, is_html};
use crate::options::Options;
use crate::position::Position;
use crate::record::{
    Element, Found, Halt, Lasting, Nodes, OwnedRecord, Records, Tree, deserialize, fill_unindented,
    fill_whole,
};
use crate::selector::Selector;

#[derive(Clone, Copy)]
pub(super) enum Input<'de> {
    Text(&'de str),
    Bytes(&'de [u8]),
}

impl<'de> Input<'de> {
    fn bytes(self) -> &'de [u8] {
        match self {
            Self::Text(text) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
        }
    }

    /// `text` with the lifetime of the input, if it stands there at `start`, or else nothing.
    fn lend(self, start: usize, text: &str) -> &'de str {
        let range = start..start.saturating_add(text.len());
        let own = match self {
            Self::Text(input) => input.get(range),
            Self::Bytes(input) => input.get(range).and_then(|own| simdutf8::basic::from_utf8(own).ok()),
        };
        own.filter(|own| std::ptr::eq(*own, text) || *own == text).unwrap_or_default()
    }
}

pub(super) fn read<'de, T: Deserialize<'de>>(input: Input<'de>, options: &Options) -> Result<T> {
    read_by(fill_unindented, input, options)
}

/// A way to fill a tree from the fast path.
type Fill = fn(&mut Tree, &mut Document, &str) -> Halt;

fn read_by<'de, T: Deserialize<'de>>(fill_fast: Fill, input: Input<'de>, options: &Options) -> Result<T> {
    let (arena, mut decoder) = (Bump::new(), Decoder::new(options));
    let mut document = Document::new(options.clone());
    document.controls().keeps_unread = true;
    let source = match input {
        Input::Text(text) => decoder.begin_text(text, document.tracker()),
        Input::Bytes(bytes) => decoder.decode_whole(bytes, &arena, document.tracker()),
    };
    let tree = match fill(fill_fast, &mut document, source) {
        Err(error)
            if options.lenient && !matches!(error.kind(), ErrorKind::Limit(_) | ErrorKind::Deserialize) =>
        {
            return read_mended(input, options);
        }
        tree => tree?,
    };
    let (nodes, start) =
        (Nodes { tree: &tree, source }, source.as_ptr().addr().wrapping_sub(input.bytes().as_ptr().addr()));
    let lasting = Lasting { source: input.lend(start, source), tree: None };
    match deserialize(Element { nodes, index: 0, around: &[] }, lasting) {
        Err(mismatch) if mismatch.needs_indentation() => {
            drop(tree);
            read_by(|tree, document, source| fill_whole(tree, document, source, 0, 0), input, options)
        }
        value => value
            .map_err(|mismatch| mismatch.into_error(nodes, |at| document.tracker().position(source, at, at))),
    }
}

/// The roots of a document that needs no repair.
fn fill(fill_fast: Fill, document: &mut Document, source: &str) -> Result<Tree> {
    let (mut tree, mut arena) = (Tree::for_source(source), Bump::new());
    loop {
        if matches!(fill_fast(&mut tree, document, source), Halt::Other)
            && !take_general(document, source, &mut tree, &mut arena)?
        {
            return match tree.nodes.is_empty() {
                true => Err(no_root(Context::new(document, source).position())),
                false => Ok(tree),
            };
        }
    }
}

fn no_root(position: Position) -> Error {
    Error::new(ErrorKind::NoRoot, "there is no element".to_owned(), position)
}

pub(super) fn too_large(position: Position) -> Error {
    let mut error = Error::new(ErrorKind::Deserialize, "the document takes over 2 GiB".to_owned(), position);
    error.0.hint = Some("read it as records".to_owned());
    error
}

/// Takes an event of the general path, and tells whether there was one.
#[inline(never)]
fn take_general(document: &mut Document, source: &str, tree: &mut Tree, arena: &mut Bump) -> Result<bool> {
    let step = document.next(Text { text: source, ended: true })?;
    if source.len().max(tree.strings.as_str().len()) > Tree::MAX_SIZE {
        return Err(too_large(Context::new(document, source).position()));
    } else if step != Step::Event {
        return Ok(false);
    }
    arena.reset();
    match document.event(source, Lender { document, arena }) {
        Event::Violation(violation) => return Err(violation.into()),
        Event::Repair(repair) => return Err(repair.into()),
        event @ Event::Start(_) => tree.push(event, source),
        event if tree.depth() > 0 => tree.push(event, source),
        _ => {}
    }
    Ok(true)
}

/// Reads each root as a record, so that its repairs are chosen with all of it in view.
#[cold]
fn read_mended<'de, T: Deserialize<'de>>(input: Input<'de>, options: &Options) -> Result<T> {
    let (roots, mut joined) = (mended_roots(input, options)?, Tree::default());
    let first = roots[0].as_record();
    let mut element = first.element();
    let source = input.lend(first.byte_range().start as usize, element.nodes.source);
    if roots.len() > 1 {
        for root in &roots {
            joined.strings.forget_addresses();
            root.as_record().events(&Bump::new()).for_each(|event| joined.push(event, ""));
        }
        element.nodes = Nodes::without_source(&joined);
    }
    deserialize(element, Lasting { source, tree: None }).map_err(|mismatch| {
        mismatch.into_error(element.nodes, |at| first.origin.place.position_within(first.nodes.source, at))
    })
}

/// There is at least one. Without `fragments`, HTML beside a feed is a server's junk.
/// Beside any other root it may be the data, as in `<table/><summary/>`, and so it stays.
fn mended_roots(input: Input<'_>, options: &Options) -> Result<Vec<OwnedRecord>> {
    let may_have_junk = !options.fragments;
    let options = match input {
        Input::Text(_) => options.clone().encoding("UTF-8"),
        Input::Bytes(_) => options.clone(),
    };
    let (mut records, mut roots) =
        (Records::with_options(input.bytes(), Selector::roots(), options), Vec::new());
    while let Some(found) = records.next_found()? {
        found.check()?;
        if let Found::Record(root) = found {
            roots.push(root.to_owned());
        }
    }
    if may_have_junk && roots.iter().any(|root| is_feed(root.as_record().name().as_str().as_bytes())) {
        roots.retain(|root| !is_html(root.as_record().name().as_str()));
    }
    if roots.is_empty() { Err(no_root(Position::START)) } else { Ok(roots) }
}
