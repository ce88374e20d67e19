//! Beginning in the middle of a document: what a scanner hands on, and how another takes it up.

use super::reading::{lend, read};
use super::state::{LONGEST_PREFIX, Mode, Scanner};
#[cfg(feature = "parallel")]
use super::suspects;
use crate::chars::boundary_from;
use crate::document::{Checkpoint, Document, Progress, Rewind, Step, Text};
use crate::error::Result;
use crate::input::Tracker;
use crate::options::Options;
use crate::pull::Stream;
use crate::record::cut::Cut;
use crate::record::damage::layout::lead;
use crate::record::markup::write_ancestors;
use crate::record::sequel;
#[cfg(feature = "parallel")]
use crate::record::{ancestors::Ancestors, damage::junk::Stop, damage::shapes::Shapes};

/// All that the input so far means to a scanner that is between two records.
#[cfg(feature = "parallel")]
#[derive(PartialEq)]
pub(in crate::record) struct History {
    ancestors: Ancestors,
    shapes: Shapes,
    verdicts: suspects::Verdicts,
    awaits_root: Option<bool>,
    has_fragments: bool,
}

/// Whether it has read all its text, and nothing is under way.
#[cfg(feature = "parallel")]
pub(in crate::record) fn is_at_rest(scanner: &Scanner, stream: &Stream) -> bool {
    let end = Progress(&stream.document).tracker().stream_offset(stream.text().len());
    (matches!(scanner.mode, Mode::After | Mode::Between) || scanner.mode == Mode::Junk(end, Stop::Undecided))
        && scanner.current.bounds.is_none()
        && scanner.failed_until <= end
        && scanner.doubtful.is_none()
        && !scanner.notices.is_losing()
        && scanner.suspects.is_empty()
}

#[cfg(feature = "parallel")]
pub(in crate::record) fn history(scanner: &Scanner, stream: &Stream) -> Option<History> {
    is_at_rest(scanner, stream).then(|| History {
        ancestors: scanner.ancestors.clone(),
        shapes: scanner.shapes.clone(),
        verdicts: scanner.suspects.verdicts.clone(),
        awaits_root: scanner.notices.awaits_root,
        has_fragments: stream.document.has_fragments(),
    })
}

/// Begins where `document` stands, after this history.
#[cfg(feature = "parallel")]
pub(in crate::record) fn resume(scanner: &mut Scanner, history: &History, document: &mut Document) {
    (scanner.ancestors, scanner.shapes) = (history.ancestors.clone(), history.shapes.clone());
    (scanner.suspects.verdicts, scanner.notices.awaits_root) =
        (history.verdicts.clone(), history.awaits_root);
    scanner.current.end = Progress(document).tracker().stream_offset(Progress(document).cursor());
    document.controls().keeps_unread = true;
    Rewind(document).set_lenient(false);
    if history.has_fragments {
        Rewind(document).allow_roots();
    }
}

/// What stands around the current record, or where the next would begin.
pub(in crate::record) fn surroundings(scanner: &Scanner, document: &Document) -> sequel::Surroundings {
    // An element between the records that is still open has been cut.
    let parent = if scanner.current.horizon > 0 { scanner.current.depth } else { usize::MAX };
    let (depth, mut ancestors) =
        (parent.min(scanner.ancestors.depth()).min(document.depth()), scanner.ancestors.clone());
    ancestors.truncate(depth);
    let root = (depth > 0).then(|| document.open_name(1).to_owned());
    sequel::Surroundings {
        checkpoint: Checkpoint::within(document, depth),
        root,
        ancestors,
        shapes: scanner.shapes.clone(),
    }
}

/// Begins in `surroundings`, before any of the document's text has been read.
pub(in crate::record) fn enter(
    scanner: &mut Scanner,
    surroundings: &sequel::Surroundings,
    document: &mut Document,
) {
    let tracker = Progress(document).tracker().clone();
    surroundings.checkpoint.resume(document, tracker, 0);
    document.controls().keeps_unread = true;
    (scanner.ancestors, scanner.shapes) = (surroundings.ancestors.clone(), surroundings.shapes.clone());
}

/// The place that `Turn::Cut` has come to.
pub(in crate::record) fn cut(scanner: &Scanner, stream: &Stream) -> Cut {
    let (text, tracker) = (stream.text(), Progress(&stream.document).tracker());
    let (start, mut context) = (tracker.index(scanner.current.start), scanner.prolog.to_text());
    let after = tracker.index(scanner.current.end.max(scanner.current.start.saturating_sub(LONGEST_PREFIX)));
    write_ancestors(&mut context, &scanner.ancestors.held().pieces, scanner.ancestors.may_be_read());
    let (detected, lead) =
        (tracker.detected_at(start), lead(text, boundary_from(text, after.min(start)), start));
    let (position, encoding) = (tracker.position(text, start, start), (detected.encoding, detected.evidence));
    Cut { position, encoding, shapes: scanner.shapes.clone(), lead, context }
}

/// Starts over at `cut`, in a new document whose text is the cut's lead, as `tracker` describes it.
pub(in crate::record) fn go_to(
    scanner: &mut Scanner,
    cut: &Cut,
    options: &Options,
    document: &mut Document,
    tracker: Tracker,
) -> Result<()> {
    let (file, mut ancestors) = (scanner.file.take(), std::mem::take(&mut scanner.ancestors));
    ancestors.clear();
    let (repairs, pruning) = (scanner.notices.repairs, scanner.pruning.take());
    *scanner = Scanner {
        file,
        ancestors,
        shapes: cut.shapes.clone(),
        ..Scanner::new(scanner.selector.clone(), options)
    };
    (scanner.notices.repairs, scanner.pruning) = (repairs, pruning);
    // The comment ends any text that comes last.
    let context = Text { text: &[&cut.context, "<!---->"].concat(), ended: false };
    Rewind(document).set_lenient(true);
    while let (Step::Event, token) = read(document, context)? {
        let event = lend(document, token, context.text, &scanner.arena);
        scanner.prolog.observe(&event, Progress(document), context.text);
        scanner.ancestors.push(event);
    }
    Rewind(document).switch_text(tracker);
    scanner.go_back(document, &cut.lead, document.depth(), cut.lead.len(), Mode::Between);
    scanner.current.end =
        scanner.current.start - (cut.lead.len() - usize::from(cut.lead.starts_with('>'))) as u64;
    Ok(())
}
