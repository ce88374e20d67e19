//! The public writer: its settings, its calls, and the buffer before its sink.

use std::fmt;
use std::io::{self, Write};

use super::document::Document;
use super::indent::{Indenter, LOOKAHEAD};
use crate::event::Event;

/// How much output gathers before it is passed on.
const BUFFER_SIZE: usize = 16 << 10;

/// Writes well-formed XML in UTF-8, from a parser's events or from calls that build elements.
///
/// It checks names, characters and nesting, escapes text so that it reads back the same, and
/// declares the namespaces that names need. A call that would make the output ill-formed fails with
/// [`io::ErrorKind::InvalidInput`]. A call that fails adds nothing, so the writer can go on,
/// unless a tag was given one attribute under two prefixes of one namespace.
///
/// It has its own buffer. End with [`finish`](Self::finish): dropping it flushes, but cannot report a failure.
///
/// ```
/// use saxifrage::Writer;
///
/// let mut writer = Writer::new(Vec::new());
/// writer.start_ns("urn:log", "log")?.attribute("host", "a&b")?;
/// writer.element("line", "disk > 90%")?.end()?;
/// assert_eq!(writer.finish()?, br#"<log xmlns="urn:log" host="a&amp;b"><line>disk &gt; 90%</line></log>"#);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Writer<W: Write> {
    /// `None` once `finish` has taken it.
    sink: Option<W>,
    document: Document,
    /// Output that the sink has yet to take.
    ready: Vec<u8>,
    /// The length of the document's output at which it is passed on.
    full: usize,
}

impl<W: Write> Writer<W> {
    /// A writer of one document, with namespaces and without indentation.
    pub fn new(sink: W) -> Self {
        Self { sink: Some(sink), document: Document::new(), ready: Vec::new(), full: BUFFER_SIZE }
    }

    /// Puts the children of elements that hold no text on lines of their own, each level indented
    /// by this many spaces. White space with a line end between such children is replaced.
    ///
    /// An element with text or with `xml:space="preserve"` is left as it is, with all that it holds.
    /// To know, the writer looks 1 MiB ahead, or as far as the next [`flush`](Self::flush). An
    /// element's first text is refused if it comes later than that after an indented child.
    ///
    /// It has no effect once an element is open.
    #[must_use]
    pub fn indent(mut self, spaces: u8) -> Self {
        if self.depth() == 0 {
            self.document.indenter = Some(Indenter::new(vec![b' '; spaces.into()]));
            self.full = 2 * LOOKAHEAD;
        }
        self
    }

    /// Allows any number of roots, each on its line, and prefixes that are not declared, as
    /// [`Options::fragments`](crate::Options::fragments) reads them.
    #[must_use]
    pub fn fragments(mut self, on: bool) -> Self {
        (self.document.fragments, self.document.tag.allows_unbound) = (on, on);
        self
    }

    /// When off, `:` is a name character and `xmlns` an attribute, as under
    /// [`Options::namespaces`](crate::Options::namespaces). Default: on.
    #[must_use]
    pub fn namespaces(mut self, on: bool) -> Self {
        self.document.tag.namespaces = on;
        self
    }

    /// Writes a parser's event. Attributes can be added after a `Start`.
    ///
    /// Names keep their namespaces wherever they are put. Defaults from the DTD are written out, and
    /// so is the text of entities that were read; one that was skipped stays a reference. Reports such
    /// as `Repair` write nothing.
    #[inline]
    pub fn write_event(&mut self, event: Event<'_>) -> io::Result<&mut Self> {
        self.with_room(|document| document.event(&event))
    }

    /// Writes `<?xml version="1.0" encoding="UTF-8"?>`.
    pub fn declaration(&mut self) -> io::Result<&mut Self> {
        self.with_room(|document| document.declaration(true, None))
    }

    /// Opens an element with this name as written. Its prefix must be declared by an ancestor, or by
    /// an `xmlns:` attribute of this tag; if not, the call that would close the tag fails.
    #[inline]
    pub fn start(&mut self, name: &str) -> io::Result<&mut Self> {
        self.with_room(|document| document.start(None, name))
    }

    /// Opens an element in this namespace (empty for none), and declares that if need be. The name may have a prefix.
    pub fn start_ns(&mut self, namespace: &str, name: &str) -> io::Result<&mut Self> {
        self.with_room(|document| document.start(Some(namespace), name))
    }

    /// Adds an attribute to the tag that was just opened. `xmlns` and `xmlns:prefix` declare a namespace.
    #[inline]
    pub fn attribute(&mut self, name: &str, value: &str) -> io::Result<&mut Self> {
        self.document.attribute(None, name, value).map(|()| self)
    }

    /// Adds an attribute in this namespace (empty for none), and declares that if need be. If the
    /// name has no prefix, or one that stands for another namespace, it gets one that serves.
    pub fn attribute_ns(&mut self, namespace: &str, name: &str, value: &str) -> io::Result<&mut Self> {
        self.document.attribute(Some(namespace), name, value).map(|()| self)
    }

    /// Ends the innermost open element. One without content becomes `<name/>`.
    #[inline]
    pub fn end(&mut self) -> io::Result<&mut Self> {
        self.with_room(|document| document.end(None))
    }

    /// Writes a whole element that holds this text.
    pub fn element(&mut self, name: &str, text: &str) -> io::Result<&mut Self> {
        self.with_room(|document| document.element(name, text))
    }

    /// Writes text. Outside the root it can only be white space.
    #[inline]
    pub fn text(&mut self, text: &str) -> io::Result<&mut Self> {
        self.with_room(|document| document.text(text))
    }

    /// Writes text as CDATA: in several sections if it holds `]]>` or a CR.
    pub fn cdata(&mut self, text: &str) -> io::Result<&mut Self> {
        self.with_room(|document| document.cdata(text))
    }

    /// Writes a comment. XML has no escapes there, so `--` is refused and a CR reads back as a line feed.
    pub fn comment(&mut self, text: &str) -> io::Result<&mut Self> {
        self.with_room(|document| document.comment(text))
    }

    /// Writes `<?target data?>`. As in a comment, nothing can be escaped.
    pub fn processing_instruction(&mut self, target: &str, data: &str) -> io::Result<&mut Self> {
        self.with_room(|document| document.instruction(target, data))
    }

    /// The number of open elements.
    pub fn depth(&self) -> usize {
        self.document.depth()
    }

    /// Passes everything on to the sink and flushes that. An open start tag takes no more attributes.
    pub fn flush(&mut self) -> io::Result<()> {
        self.document.close_tag()?;
        self.pass_on(0)?;
        self.sink.as_mut().map_or(Ok(()), W::flush)
    }

    /// Flushes, checks that the document is complete, and gives the sink back.
    pub fn finish(mut self) -> io::Result<W> {
        self.flush()?;
        self.document.check_complete()?;
        Ok(self.sink.take().expect("only `finish` takes the sink"))
    }

    /// The sink is written to before a call and not after it, so a call that fails there can be made again.
    #[inline]
    fn with_room(&mut self, write: impl FnOnce(&mut Document) -> io::Result<()>) -> io::Result<&mut Self> {
        if !self.document.in_tag && self.document.out.len() >= self.full {
            self.pass_on(LOOKAHEAD)?;
        }
        write(&mut self.document).map(|()| self)
    }

    #[inline(never)]
    fn pass_on(&mut self, lookahead: usize) -> io::Result<()> {
        // While the sink fails, the output stays where it counts as full.
        self.send()?;
        let Document { out, indenter, .. } = &mut self.document;
        match indenter {
            Some(indenter) => indenter.release(out, lookahead, &mut self.ready),
            None => std::mem::swap(out, &mut self.ready),
        }
        self.send()?;
        self.ready.shrink_to(4 * self.full);
        Ok(())
    }

    /// Unlike `write_all`, it keeps what the sink did not take.
    fn send(&mut self) -> io::Result<()> {
        let Some(sink) = &mut self.sink else { return Ok(()) };
        let mut sent = 0;
        let result = loop {
            if sent == self.ready.len() {
                break Ok(());
            }
            match sink.write(&self.ready[sent..]) {
                Ok(0) => break Err(io::ErrorKind::WriteZero.into()),
                Ok(len) => sent += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => break Err(error),
            }
        };
        self.ready.drain(..sent);
        result
    }
}

impl<W: Write> Drop for Writer<W> {
    fn drop(&mut self) {
        if self.sink.is_some() && !std::thread::panicking() {
            let _ = self.flush();
        }
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("depth", &self.depth()).finish_non_exhaustive()
    }
}
