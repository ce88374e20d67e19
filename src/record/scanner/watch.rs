//! Sparing sound input the decoder's search for a change of encoding.
//!
//! Inside a root, whatever that search can find is a fault to the strict reading, or else is a
//! declaration quoted in a section. So under `lenient` the decoder passes UTF-8 on unsearched until
//! one of those turns up. Then the record or token is decoded and read again, and the search stays on.

use std::sync::LazyLock;

use memchr::memmem;

use super::state::{Mode, Scanner, Watch};
use crate::document::{Document, Progress};
use crate::pull::Stream;

/// Lets the search rest, if the scanner waits for text inside a root that has been sound so far.
/// Entities and validation are left out, since they cannot be read again from every place.
#[inline(never)]
pub(super) fn rest(scanner: &mut Scanner, stream: &mut Stream) {
    if matches!(scanner.mode, Mode::Between | Mode::Inside) && scanner.ancestors.depth() > 0 {
        let is_sound = scanner.failed_until == 0 && scanner.notices.is_clean();
        let is_plain = !stream.document.validates() && !Progress(&stream.document).has_dtd();
        scanner.watch =
            if is_sound && is_plain && stream.rest_watcher() { Watch::Resting } else { Watch::On };
    }
}

/// Goes back to `at`, where `depth` elements are open, if the search is resting. Tells whether it is.
#[inline]
pub(super) fn go_back(
    scanner: &mut Scanner,
    document: &mut Document,
    text: &str,
    depth: usize,
    at: usize,
) -> bool {
    let is_resting = scanner.watch == Watch::Resting;
    if is_resting {
        scanner.go_back(document, text, depth, at, Mode::Again);
    }
    is_resting
}

/// Decodes all that has not been read again, with the search.
#[cold]
pub(super) fn wake(scanner: &mut Scanner, stream: &mut Stream) {
    stream.wake_watcher();
    scanner.watch = Watch::On;
    if scanner.mode == Mode::Again {
        scanner.mode = Mode::Between;
    }
}

/// Whether the search is resting and would have found something in the source of this section.
#[inline]
pub(super) fn has_missed(scanner: &Scanner, section: &str) -> bool {
    static OPENER: LazyLock<memmem::Finder<'static>> = LazyLock::new(|| memmem::Finder::new("<?xml"));
    scanner.watch == Watch::Resting && OPENER.find(section.as_bytes()).is_some()
}
