//! The children of a record's open elements, grouped by name.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use super::rope::Rope;

/// An element with more names than this among its children finds them by hash.
const SEARCHED: usize = 32;

/// The children of one element that have one name.
pub struct Member {
    /// Where the name lies in the record's JSON.
    pub name: Range<usize>,
    /// Their values, with commas between.
    pub values: Rope,
    pub is_array: bool,
}

/// One element's part of [`Members`]: from `first` to the top, while no child is open.
pub struct Scope {
    first: usize,
    /// A bit for each name, which spares most new names the search.
    filter: u64,
}

/// A stack that holds the members of all open elements.
#[derive(Default)]
pub struct Members {
    pub stack: Vec<Member>,
    /// From the hash of a scope and a name to a place in `stack`. Entries outlive their scope, so
    /// each hit is verified, and an entry of another name sends the search to the next key.
    index: HashMap<u64, usize>,
    hasher: RandomState,
}

impl Members {
    #[inline]
    pub fn open(&self) -> Scope {
        Scope { first: self.stack.len(), filter: 0 }
    }

    #[inline]
    pub fn close(&mut self, scope: &Scope) -> impl Iterator<Item = Member> {
        self.stack.drain(scope.first..)
    }

    #[inline]
    pub fn is_empty(&self, scope: &Scope) -> bool {
        self.stack.len() == scope.first
    }

    /// The place in `stack` of the member called `name`. `json` is where the names lie.
    #[inline(always)]
    pub fn find(&self, scope: &Scope, name: &[u8], json: &[u8]) -> Option<usize> {
        if scope.filter & filter_bit(name) == 0 {
            return None;
        }
        self.search(scope, name, json)
    }

    fn search(&self, scope: &Scope, name: &[u8], json: &[u8]) -> Option<usize> {
        let members = &self.stack[scope.first..];
        if members.len() > SEARCHED {
            return self.look_up(scope, name, json).ok();
        }
        let is_named =
            |member: &Member| member.name.len() == name.len() && json[member.name.clone()] == *name;
        members.iter().rposition(is_named).map(|at| scope.first + at)
    }

    /// Adds a member without values yet, and gives its place in `stack`.
    #[inline(always)]
    pub fn add(&mut self, scope: &mut Scope, name: Range<usize>, json: &[u8]) -> usize {
        let at = self.stack.len();
        scope.filter |= filter_bit(&json[name.clone()]);
        self.stack.push(Member { name, values: (0..0).into(), is_array: false });
        if at - scope.first >= SEARCHED {
            self.index_from(if at - scope.first == SEARCHED { scope.first } else { at }, scope, json);
        }
        at
    }

    #[cold]
    fn index_from(&mut self, from: usize, scope: &Scope, json: &[u8]) {
        for at in from..self.stack.len() {
            if let Err(free) = self.look_up(scope, &json[self.stack[at].name.clone()], json) {
                self.index.insert(free, at);
            }
        }
    }

    /// The member's place, or else the key that is free for it.
    #[cold]
    fn look_up(&self, scope: &Scope, name: &[u8], json: &[u8]) -> Result<usize, u64> {
        // No two scopes of a record have their first name in the same place.
        let mut key = self.hasher.hash_one((self.stack[scope.first].name.start, name));
        while let Some(&at) = self.index.get(&key) {
            if at >= scope.first
                && self.stack.get(at).is_some_and(|member| json[member.name.clone()] == *name)
            {
                return Ok(at);
            }
            key = key.wrapping_add(1);
        }
        Err(key)
    }

    pub fn clear(&mut self) {
        super::recycle(&mut self.stack);
        if !self.index.is_empty() {
            self.index.clear();
            // Clearing takes time by capacity, which one wide record must not leave high for all.
            self.index.shrink_to(32 * SEARCHED);
        }
    }
}

#[inline(always)]
fn filter_bit(name: &[u8]) -> u64 {
    let byte = |byte: Option<&u8>| byte.map_or(0, |&byte| usize::from(byte));
    1 << ((7 * name.len() + 3 * byte(name.first()) + byte(name.last())) % 64)
}
