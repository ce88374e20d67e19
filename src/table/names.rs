//! Things by name, in the order in which the names first came.

use std::collections::HashMap;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Named<T> {
    pub list: Vec<(Box<str>, T)>,
    /// Empty while the names are few.
    index: HashMap<Box<str>, usize>,
}

/// Up to this many names, a search is quicker than a hash.
const FEW: usize = 16;

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self { list: Vec::new(), index: HashMap::new() }
    }
}

impl<T> Named<T> {
    /// Names tend to come in the same order, so the place of the one before is a good `hint`.
    #[inline]
    pub(super) fn find(&self, name: &str, hint: usize) -> Option<usize> {
        let is_at = |at: &usize| self.list.get(*at).is_some_and(|(known, _)| **known == *name);
        [hint + 1, hint].into_iter().find(is_at).or_else(|| match self.list.len() {
            len @ ..=FEW => (0..len).find(is_at),
            _ => self.index.get(name).copied(),
        })
    }

    /// Adds a name that is new, and gives its place.
    pub(super) fn push(&mut self, name: &str, value: T) -> usize {
        self.list.push((name.into(), value));
        if self.list.len() > FEW {
            let unindexed = self.list.iter().enumerate().skip(self.index.len());
            self.index.extend(unindexed.map(|(at, (name, _))| (name.clone(), at)));
        }
        self.list.len() - 1
    }

    #[inline]
    pub(super) fn find_or_push(&mut self, name: &str, hint: usize, new: impl FnOnce() -> T) -> usize {
        self.find(name, hint).unwrap_or_else(|| self.push(name, new()))
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = (&str, &T)> {
        self.list.iter().map(|(name, value)| (&**name, value))
    }
}
