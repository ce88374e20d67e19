//! Reading only the records that begin in a range of bytes.
//!
//! A range takes the state at the input's first record, [guesses](mod@guess) where its own first record
//! is, and goes on there. It reads on to the first true record past its end, makes the guess that the
//! next range will make, and fails if the two differ. The first range is right, so if none fails, all are.

mod guess;

use std::io::{self, Read};
use std::ops::{Bound, Range, RangeBounds};

use super::cut::Cut;
use guess::{Head, guess};

use super::engine::Engine;
use super::scanner::Turn;
use crate::error::{Error, ErrorKind, Result, is_passing};
use crate::options::Options;
use crate::position::Position;

/// Moves a source to an offset.
pub(super) type Seeker<R> = fn(&mut R, u64) -> io::Result<()>;

const CURE: &str = "plan exact cuts by one pass, with `Records::plan_cuts` or `--exact-cuts`";

enum Stage {
    /// Up to the input's first record.
    Head,
    /// At a planned cut, which is still to be gone to.
    Planned(Box<Cut>),
    /// Passing over what lies before the range.
    Before,
    Inside,
    Done,
}

pub(super) struct Span<R> {
    range: Range<u64>,
    stage: Stage,
    options: Options,
    seek: Option<Seeker<R>>,
    /// The first record's place, if the next range will guess from it.
    head: Option<Cut>,
}

pub(super) fn bounds_of(range: &impl RangeBounds<u64>) -> Range<u64> {
    let bound = |bound: Bound<&u64>, is_end: bool| match bound {
        Bound::Included(&at) => at.saturating_add(is_end.into()),
        Bound::Excluded(&at) => at.saturating_add((!is_end).into()),
        Bound::Unbounded => {
            if is_end {
                u64::MAX
            } else {
                0
            }
        }
    };
    bound(range.start_bound(), false)..bound(range.end_bound(), true)
}

impl<R: Read> Span<R> {
    fn new(
        engine: &mut Engine,
        range: Range<u64>,
        stage: Stage,
        options: Options,
        seek: Option<Seeker<R>>,
    ) -> Box<Self> {
        engine.scanner.until = match stage {
            Stage::Head => 0,
            Stage::Before => range.start,
            _ => range.end,
        };
        let stage = if range.is_empty() { Stage::Done } else { stage };
        Box::new(Self { range, stage, options, seek, head: None })
    }

    pub(super) fn guessed(
        engine: &mut Engine,
        range: Range<u64>,
        options: Options,
        seek: Seeker<R>,
    ) -> Box<Self> {
        Self::new(engine, range, Stage::Head, options, Some(seek))
    }

    pub(super) fn planned(
        engine: &mut Engine,
        cut: &Cut,
        end: u64,
        options: Options,
        seek: Seeker<R>,
    ) -> Box<Self> {
        Self::new(engine, cut.offset()..end, Stage::Planned(Box::new(cut.clone())), options, Some(seek))
    }

    /// One that is reached by reading all before it.
    pub(super) fn in_sequence(engine: &mut Engine, range: Range<u64>) -> Box<Self> {
        let stage = if range.start == 0 { Stage::Inside } else { Stage::Before };
        Self::new(engine, range, stage, Options::new(), None)
    }

    pub(super) fn next(&mut self, engine: &mut Engine, source: &mut R, all: bool) -> Result<Turn> {
        loop {
            let turn = match &self.stage {
                Stage::Done => return Ok(Turn::Done),
                Stage::Planned(cut) => {
                    let cut = cut.clone();
                    self.go_to(&cut, engine, source)?;
                    continue;
                }
                _ => engine.next(all),
            };
            // What precedes the first record is the first range's to tell.
            let is_own = matches!(self.stage, Stage::Inside) || self.range.start == 0;
            match turn {
                Ok(Turn::Cut) => self.at_cut(engine, source).inspect_err(|_| self.stage = Stage::Done)?,
                Ok(Turn::Done) if matches!(self.stage, Stage::Inside) => {
                    self.stage = Stage::Done;
                    self.check_end(engine, source, None)?;
                }
                Ok(Turn::NeedInput | Turn::Done) => return turn,
                Err(error) if error.is_would_block() => return Err(error),
                Err(error) if error.skipped().is_none() => {
                    self.stage = Stage::Done;
                    return Err(error);
                }
                _ if is_own => return turn,
                _ => {}
            }
        }
    }

    fn at_cut(&mut self, engine: &mut Engine, source: &mut R) -> Result<()> {
        let cut = engine.cut();
        if matches!(self.stage, Stage::Head) {
            if !engine.can_be_entered(&cut) {
                self.stage = if self.range.start == 0 { Stage::Inside } else { Stage::Done };
                return Ok(());
            }
            self.head = Some(cut.clone());
            if cut.offset() < self.range.start {
                return match self.guess(engine, source, self.range.start)? {
                    Some(cut) => self.go_to(&cut, engine, source),
                    None => {
                        self.stage = Stage::Done;
                        self.check_end(engine, source, None)
                    }
                };
            }
        }
        if cut.offset() < self.range.end {
            (self.stage, engine.scanner.until) = (Stage::Inside, self.range.end);
            return Ok(());
        }
        self.stage = Stage::Done;
        self.check_end(engine, source, Some(&cut))
    }

    fn go_to(&mut self, cut: &Cut, engine: &mut Engine, source: &mut R) -> Result<()> {
        self.stage = Stage::Done;
        if let Some(seek) = self.seek {
            seek(source, cut.offset()).map_err(|cause| Error::from_io(cause, cut.position))?;
        }
        if cut.offset() > 0 || self.head.is_some() {
            engine.go_to(cut, &self.options)?;
        }
        (engine.scanner.until, self.stage) = (self.range.end, Stage::Inside);
        Ok(())
    }

    fn guess(&self, engine: &mut Engine, source: &mut R, offset: u64) -> Result<Option<Cut>> {
        let (Some(cut), Some(seek)) = (&self.head, self.seek) else { return Ok(None) };
        // Whatever has been read since, the guess is made in the state of the head.
        engine.go_to(cut, &self.options)?;
        let (selector, document) = (engine.scanner.selector(), &*engine.stream.document);
        let head = Head { cut, selector, options: &self.options, document, depth: document.depth() };
        guess(source, seek, &head, offset)
            .map_err(|cause| Error::from_io(for_good(cause), Position { offset, line: 0, column: 0 }))
    }

    /// Fails unless the next range will begin at `next`, which is the first record past this one's end.
    fn check_end(&self, engine: &mut Engine, source: &mut R, next: Option<&Cut>) -> Result<()> {
        if self.head.is_none() || self.range.end == u64::MAX {
            return Ok(());
        }
        let end = self.range.end;
        let (position, message) = match (self.guess(engine, source, end)?, next) {
            (None, None) => return Ok(()),
            (Some(guess), Some(next)) if guess.offset() == next.offset() => {
                let what = if guess.encoding.0 != next.encoding.0 {
                    "another encoding"
                } else if guess.context != next.context {
                    "other ancestors or another DTD"
                } else {
                    return Ok(());
                };
                (
                    next.position,
                    format!(
                        "the range from byte {end} would be misread: its first record has {what} than the input's first"
                    ),
                )
            }
            (Some(guess), _) if next.is_none_or(|next| guess.offset() < next.offset()) => (
                guess.position,
                format!("the range from byte {end} would begin at a tag that is no record's"),
            ),
            (_, next) => {
                let position = next.map_or(Position::START, |next| next.position);
                (position, format!("the range from byte {end} would miss its first record"))
            }
        };
        let mut error = Error::new(ErrorKind::Range, message, position);
        error.0.hint = Some(CURE.to_owned());
        Err(error)
    }
}

/// A guess cannot be resumed, so its read must not seem to have failed only for now.
fn for_good(cause: io::Error) -> io::Error {
    if is_passing(&cause) { io::Error::other(cause) } else { cause }
}
