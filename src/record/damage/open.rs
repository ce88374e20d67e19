//! A stack of open names that can be searched in amortised constant time.

use std::collections::HashMap;

pub(crate) struct Open<'t, T> {
    stack: Vec<(&'t str, T)>,
    /// By name, the places in the first `indexed` of the stack. Balanced tags never need it.
    places: HashMap<&'t str, Vec<usize>>,
    indexed: usize,
}

impl<'t, T> Open<'t, T> {
    pub(crate) fn new() -> Self {
        Self { stack: Vec::new(), places: HashMap::new(), indexed: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.stack.len()
    }

    pub(crate) fn top(&self) -> Option<&(&'t str, T)> {
        self.stack.last()
    }

    pub(crate) fn get(&self, place: usize) -> &T {
        &self.stack[place].1
    }

    pub(crate) fn push(&mut self, name: &'t str, value: T) {
        self.stack.push((name, value));
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        for (name, _) in self.stack.get(len..self.indexed).unwrap_or_default() {
            self.places.get_mut(name).and_then(Vec::pop);
        }
        self.indexed = self.indexed.min(len);
        self.stack.truncate(len);
    }

    /// The place of the element that an end tag of this name closes.
    pub(crate) fn find(&mut self, name: &str) -> Option<usize> {
        let top = self.top()?.0;
        if top != name {
            for place in std::mem::replace(&mut self.indexed, self.stack.len())..self.stack.len() {
                self.places.entry(self.stack[place].0).or_default().push(place);
            }
            if let Some(&place) = self.places.get(name).and_then(|places| places.last()) {
                return Some(place);
            }
        }
        top.eq_ignore_ascii_case(name).then(|| self.len() - 1)
    }
}
