//! What the ways to read a start tag share.

use super::{FastPath, Mode};
use crate::document::state::{Elements, State};
use crate::token::fast::Filter;

/// The reader of one tag. Its methods that give a `bool` tell whether the tag is a [`Token`], and
/// on top of the stack. If not, its event is ready as the current one, or left to the general path.
pub(super) struct StartTag<'r> {
    pub path: &'r mut FastPath,
    pub state: &'r mut State,
    pub elements: &'r mut Elements,
}

/// The first attribute that is not plain, and the names before it.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub spot: usize,
    pub names: Filter,
}

impl StartTag<'_> {
    /// Takes the text up to `end` as the tag's.
    #[inline(always)]
    pub(super) fn commit(&mut self, end: usize, empty: bool) {
        let start = self.state.sources.cursor();
        self.path.commit(self.state, start, end);
        if empty {
            self.path.set_mode(Mode::EmptyEnd);
        }
    }
}
