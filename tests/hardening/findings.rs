//! Inputs on which a check once failed, each with the right result.
