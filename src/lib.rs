//! A checking, zero-copy XML pull parser.
