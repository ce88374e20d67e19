//! The document type definition: its grammar, its tables, and validation against it.

mod declaration;
mod entity;
pub(crate) mod lexer;
mod matcher;
mod model;
mod tables;
mod validator;

pub(crate) use declaration::{Declaration, Definition, Keyword, Literal, Presence};
pub(crate) use entity::{Declared, Entity, ExternalId, Source, Spot};
pub(crate) use tables::{Dtd, ElementType};
pub(crate) use validator::{Breach, Validator};
