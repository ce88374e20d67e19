//! The breaches that have been found, and the place that the next is reported at.

use std::collections::VecDeque;
use std::fmt::Display;

use crate::dtd::Spot;

#[derive(Clone, Debug)]
pub(crate) struct Breach {
    pub constraint: &'static str,
    pub message: String,
    pub spot: Spot,
}

#[derive(Debug)]
pub(crate) struct Report {
    pub breaches: VecDeque<Breach>,
    /// The place of the token being checked.
    pub spot: Spot,
    /// Work beyond a constant for each token, in bytes for the amplification limit.
    pub work: u64,
}

impl Report {
    #[cold]
    pub(crate) fn breach(&mut self, constraint: &'static str, message: impl Display) {
        let message = message.to_string();
        // The event names the entity too.
        let place = self.spot.entity.as_ref().map_or(0, |(source, _)| source.description_len());
        self.work = self.work.saturating_add((message.len() + place) as u64);
        self.breaches.push_back(Breach { constraint, message, spot: self.spot.clone() });
    }
}
