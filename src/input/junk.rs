//! Looking past what a server has printed before the XML declaration.
//!
//! Each function gives `None` until it has enough of the input's head.

use memchr::memmem;

use super::starts_with_xml_decl;

/// How much white space, comments and text is looked through.
const TEXT_REACH: usize = 8 << 10;

/// How much HTML is looked through. A stack trace in a table is long.
const HTML_REACH: usize = 64 << 10;

/// How the warnings begin that PHP prints into its output. No well-formed document does.
pub(crate) const PHP_WARNING: &[u8] = b"<br />\n<b>";

/// What servers, proxies and plugins put before a document. Any other element is taken for the root
/// at once, so that a live stream does not wait.
const HTML: &str = "script style noscript iframe div span pre table h1 h2 h3 h4 b i strong em ul head form";

/// The same, where the end tag may be missing.
const OPEN_HTML: &str = "br hr meta link img input p html body font center";

fn is_among(names: &str, name: &[u8]) -> bool {
    names.split(' ').any(|known| known.as_bytes().eq_ignore_ascii_case(name))
}

/// A feed is a whole document: never a record of a log, and never one of several roots with HTML.
pub(crate) fn is_feed(name: &[u8]) -> bool {
    matches!(name, b"rss" | b"feed" | b"rdf:RDF")
}

/// Whether a server, proxy or plugin may have put an element of this name beside a document.
#[cfg(feature = "serde")]
pub(crate) fn is_html(name: &str) -> bool {
    [HTML, OPEN_HTML, "a"].iter().any(|names| is_among(names, name.as_bytes()))
}

/// The end of the white space and comments at the start of `head`.
pub(super) fn blanks_end(head: &[u8], complete: bool) -> Option<usize> {
    let (head, complete) = within(head, TEXT_REACH, complete);
    let mut rest = head.trim_ascii_start();
    while let Some(comment) = rest.strip_prefix(b"<!--") {
        let Some(end) = memmem::find(comment, b"-->") else { return complete.then_some(0) };
        rest = comment[end + 3..].trim_ascii_start();
    }
    (complete || !b"<!--".starts_with(rest)).then_some(head.len() - rest.len())
}

/// Whether `rest` begins with text or with a warning.
pub(super) fn is_ill_formed(rest: &[u8], complete: bool) -> Option<bool> {
    (complete || !PHP_WARNING.starts_with(rest))
        .then(|| !rest.starts_with(b"<") || rest.starts_with(PHP_WARNING))
}

/// Where the declaration is, if junk at `start` comes before one.
pub(super) fn declaration_after(
    head: &[u8],
    start: usize,
    complete: bool,
    searched: &mut usize,
) -> Option<Option<usize>> {
    let junk = beginning(&head[start..], complete)?;
    let (head, complete) = match junk {
        Beginning::Document => return Some(None),
        Beginning::Text => within(head, TEXT_REACH, complete),
        Beginning::Html(_) => within(head, HTML_REACH, complete),
    };
    let from = start.max(*searched);
    let mut found = memmem::find_iter(&head[from..], b"<?xml").map(|len| from + len);
    let Some(at) = found.find(|&at| starts_with_xml_decl(&head[at..])) else {
        *searched = head.len().saturating_sub("<?xml".len());
        return complete.then_some(None);
    };
    *searched = at;
    let before = &head[start..at];
    let has = |text: &[u8]| before.windows(text.len()).any(|word| word.eq_ignore_ascii_case(text));
    let leaves_open = |open: &[u8], end: &[u8]| {
        let after_end = memmem::rfind(before, end).unwrap_or(0);
        memmem::find(&before[after_end..], open).is_some()
    };
    let is_junk = match junk {
        // A page is well-formed too, and may quote a declaration.
        Beginning::Html(name) if !before.starts_with(PHP_WARNING) => {
            name.is_none_or(|name| has(&[b"</", name].concat()))
                && ![
                    (&b"<![CDATA["[..], &b"]]>"[..]),
                    (b"<!--", b"-->"),
                    (b"<?", b"?>"),
                    (b"<!ENTITY", b"]>"),
                ]
                .iter()
                .any(|(open, end)| leaves_open(open, end))
        }
        _ => true,
    };
    Some(is_junk.then_some(at))
}

#[derive(Clone, Copy)]
enum Beginning<'a> {
    Document,
    /// No well-formed document begins so.
    Text,
    /// With the name of an element that has to end before the declaration.
    Html(Option<&'a [u8]>),
}

fn beginning(rest: &[u8], complete: bool) -> Option<Beginning<'_>> {
    const LONGEST: usize = "!DOCTYPE html".len();
    let Some(tag) = rest.strip_prefix(b"<") else { return Some(Beginning::Text) };
    let len = tag.iter().take(LONGEST).take_while(|byte| byte.is_ascii_alphanumeric()).count();
    let is_among = |names| is_among(names, &tag[..len]);
    for lead in [&b"!DOCTYPE html"[..], b"a href", b"/"] {
        let common = lead.len().min(tag.len());
        match tag[..common].eq_ignore_ascii_case(&lead[..common]) {
            true if common == lead.len() => return Some(Beginning::Html(None)),
            true if !complete => return None,
            _ => {}
        }
    }
    Some(match tag.get(len) {
        None if !complete => return None,
        Some(b'>' | b'/' | b' ' | b'\t' | b'\r' | b'\n') if is_among(OPEN_HTML) => Beginning::Html(None),
        Some(b'>' | b'/' | b' ' | b'\t' | b'\r' | b'\n') if is_among(HTML) => {
            Beginning::Html(Some(&tag[..len]))
        }
        _ => Beginning::Document,
    })
}

fn within(head: &[u8], reach: usize, complete: bool) -> (&[u8], bool) {
    (&head[..head.len().min(reach)], complete || head.len() >= reach)
}
