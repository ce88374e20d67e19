//! The document type definition: its grammar, its tables, and validation against it.
//!
//! All is kept in flat buffers, which the next document takes over.

mod declaration;
mod entity;
pub(crate) mod lexer;
mod matcher;
mod model;
mod names;
mod strings;
mod tables;
mod validator;

pub(crate) use declaration::{Declaration, Definition, Keyword, Literal, Presence};
pub(crate) use entity::{Entity, Spot, UnlistedEntities};
pub(crate) use names::Key;
pub(crate) use tables::Dtd;
pub(crate) use validator::{Breach, Validator};
