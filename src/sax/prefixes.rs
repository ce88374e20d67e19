//! The namespace prefixes in scope, so that their ends can be reported.

/// A stack of prefixes, each with the depth of the element that declared it.
#[derive(Default)]
pub(super) struct Prefixes {
    text: String,
    /// Where each prefix begins in `text`, and the `innermost` from before it.
    marks: Vec<(usize, usize)>,
    innermost: usize,
}

impl Prefixes {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.marks.clear();
        self.innermost = 0;
    }

    pub(super) fn push(&mut self, prefix: Option<&str>, depth: usize) {
        self.marks.push((self.text.len(), self.innermost));
        self.text.push_str(prefix.unwrap_or_default());
        self.innermost = depth;
    }

    /// Whether the last prefix is out of scope with `depth` elements open.
    #[inline(always)]
    pub(super) fn ends_at(&self, depth: usize) -> bool {
        self.innermost > depth
    }

    /// The last prefix, which is `None` for the default namespace.
    pub(super) fn last(&self) -> Option<&str> {
        self.marks.last().map(|mark| &self.text[mark.0..]).filter(|prefix| !prefix.is_empty())
    }

    pub(super) fn pop(&mut self) {
        let (start, outer) = self.marks.pop().unwrap_or_default();
        self.text.truncate(start);
        self.innermost = outer;
    }
}
