//! The lexical grammar: where tokens end, and what is in them.

pub(crate) mod escape;
pub(crate) mod fast;
pub(crate) mod fault;
pub(crate) mod frame;
pub(crate) mod opening;
pub(crate) mod quotes;
pub(crate) mod reference;
pub(crate) mod tag;
pub(crate) mod xml_decl;
