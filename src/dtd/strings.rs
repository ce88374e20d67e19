//! Many short strings in one buffer, which serves again for the next declaration or DTD.

use std::ops::Index;

/// A string in [`Strings`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    start: usize,
    end: usize,
}

/// A list of strings in [`Strings`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct List {
    start: usize,
    end: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Strings {
    text: String,
    listed: Vec<Span>,
}

impl Strings {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.listed.clear();
    }

    /// The bytes of memory that it holds.
    pub(super) fn capacity(&self) -> usize {
        self.text.capacity() + self.listed.capacity() * size_of::<Span>()
    }

    pub(super) fn add(&mut self, string: &str) -> Span {
        self.text.push_str(string);
        Span { start: self.text.len() - string.len(), end: self.text.len() }
    }

    /// The string that was added last, with more at its end.
    pub(super) fn extend(&mut self, last: Span, more: &str) -> Span {
        Span { end: self.add(more).end, ..last }
    }

    pub(crate) fn get(&self, span: Option<Span>) -> Option<&str> {
        span.map(|span| &self[span])
    }

    /// Adds to a list that is empty, or else the last to have been added to.
    pub(super) fn add_to(&mut self, list: &mut List, string: &str) {
        let (span, len) = (self.add(string), list.end - list.start + 1);
        self.listed.push(span);
        *list = List { start: self.listed.len() - len, end: self.listed.len() };
    }

    pub(crate) fn list(&self, list: List) -> impl ExactSizeIterator<Item = &str> {
        self.listed[list.start..list.end].iter().map(|&span| &self[span])
    }

    pub(super) fn add_sorted<'s>(&mut self, strings: impl Iterator<Item = &'s str>) -> List {
        let mut list = List::default();
        strings.for_each(|string| self.add_to(&mut list, string));
        self.listed[list.start..list.end].sort_unstable_by_key(|span| &self.text[span.start..span.end]);
        list
    }

    pub(super) fn is_in_sorted(&self, list: List, string: &str) -> bool {
        self.listed[list.start..list.end].binary_search_by(|&span| self[span].cmp(string)).is_ok()
    }
}

impl Index<Span> for Strings {
    type Output = str;

    #[inline]
    fn index(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }
}
