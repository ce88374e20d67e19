//! Records, and what is made of them: fields, JSON, structs and tables.

mod ancestors;
mod elements;
mod json;
mod paths;
#[cfg(feature = "serde")]
mod structs;
mod support;
#[cfg(feature = "table")]
mod table;
