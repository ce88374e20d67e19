//! The types that all values of a column have fitted so far.

use super::cell::Scalar;
use super::timestamp;

const TYPES: [Scalar; 5] = [Scalar::Int, Scalar::Float, Scalar::BareFloat, Scalar::Bool, Scalar::Timestamp];

/// A bit for each of [`TYPES`] that is still possible, and above them one until there is a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Guess(pub u8);

impl Guess {
    const NO_VALUE: u8 = 1 << TYPES.len();
    pub(super) const ANY: Self = Self(2 * Self::NO_VALUE - 1);
    /// Only types whose values print back the same, which a timestamp's do not.
    pub(super) const EXACT: Self = Self(Self::ANY.0 & !(Self::NO_VALUE >> 1));

    #[inline]
    pub(super) fn add(&mut self, text: &str) {
        self.0 &= !Self::NO_VALUE;
        if self.0 != 0 {
            self.narrow(text);
        }
    }

    fn narrow(&mut self, text: &str) {
        // A whole number of 15 digits is a float too, which spares printing it.
        if self.0 & 1 != 0 && text.len() <= 15 && fits(Scalar::Int, text) {
            self.0 &= 0b101;
            return;
        }
        for (bit, scalar) in TYPES.into_iter().enumerate() {
            if self.0 >> bit & 1 != 0 && !fits(scalar, text) {
                self.0 &= !(1 << bit);
            }
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.0 &= other.0;
    }

    pub(super) fn has_value(self) -> bool {
        self.0 & Self::NO_VALUE == 0
    }

    pub(super) fn scalar(self) -> Scalar {
        TYPES
            .get(self.0.trailing_zeros() as usize)
            .copied()
            .filter(|_| self.has_value())
            .unwrap_or(Scalar::String)
    }
}

/// Whether the text is a value of the type, and for a number or a boolean one that prints back the same.
pub(super) fn fits(scalar: Scalar, text: &str) -> bool {
    let float = || text.parse::<f64>().ok().filter(|number| number.is_finite());
    match scalar {
        Scalar::String => true,
        Scalar::Int => {
            text == "0"
                || (text.trim_start_matches('-').starts_with(|c| matches!(c, '1'..='9'))
                    && text.parse::<i64>().is_ok())
        }
        Scalar::Float => float().is_some_and(|number| format!("{number:?}") == text),
        // Past 2^53 its digits are no longer those of the number that a reader gets.
        Scalar::BareFloat => float().is_some_and(|n| n.abs() < 9e15 && text != "-0" && n.to_string() == text),
        Scalar::Bool => matches!(text, "true" | "false"),
        Scalar::Timestamp => timestamp::parse(text).is_some(),
    }
}
