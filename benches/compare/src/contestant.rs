//! A way to read an input, and the check that it passes before it is timed.

use std::fmt::Debug;
use std::hint::black_box;

use crate::Result;
use crate::common::inputs::Input;
use crate::common::totals::Totals;
use crate::common::yardstick;

#[derive(Clone, Copy)]
pub struct Contestant {
    pub name: &'static str,
    /// Does the work that is not timed: converts the input, makes buffers, checks the result.
    prepare: for<'a> fn(&'a str) -> Result<Entry<'a>>,
}

impl Contestant {
    pub const fn new(name: &'static str, prepare: fn(&str) -> Result<Entry<'_>>) -> Self {
        Self { name, prepare }
    }

    pub fn enter<'a>(&self, input: &'a Input) -> Result<Entry<'a>> {
        (self.prepare)(&input.xml).map_err(|error| format!("{} on {}: {error}", self.name, input.name).into())
    }
}

/// A contestant that is ready to be timed on one input.
pub struct Entry<'a> {
    /// The bytes or characters that one run reads.
    pub size: usize,
    pub run: Box<dyn FnMut() + 'a>,
}

impl<'a> Entry<'a> {
    /// For the yardstick's work: `read` must give the yardstick's totals.
    pub fn same_work(xml: &'a str, mut read: impl FnMut(&[u8]) -> Totals + 'a) -> Result<Self> {
        let xml = xml.as_bytes();
        Self::checked(xml.len(), yardstick::slice(xml), move || read(xml))
    }

    /// For other work: `run` must give `expected`.
    pub fn checked<T: PartialEq + Debug>(
        size: usize,
        expected: T,
        mut run: impl FnMut() -> T + 'a,
    ) -> Result<Self> {
        Self::checked_by(size, expected, run(), run)
    }

    /// For work whose result takes further time to inspect, such as a tree: the caller has done
    /// so once, and has `found` this.
    pub fn checked_by<T: PartialEq + Debug, U>(
        size: usize,
        expected: T,
        found: T,
        mut run: impl FnMut() -> U + 'a,
    ) -> Result<Self> {
        if found != expected {
            return Err(format!("found {found:?}, but expected {expected:?}").into());
        }
        let run = Box::new(move || drop(black_box(run())));
        Ok(Self { size, run })
    }
}
