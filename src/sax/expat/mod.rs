//! Expat's interface, as Python's `xml.parsers.expat` has it: one closure a callback.
//!
//! The [`Parser`] holds your state and lends it to each closure, before the callback's own
//! arguments. The last argument is a [`Handle`] on the parser.
//!
//! ```
//! use saxifrage::sax::expat::{self, Parser};
//!
//! let mut parser = Parser::new(Vec::new());
//! parser.set_start_element_handler(|seen, name, attributes, at| {
//!     seen.push(format!("{name} {attributes:?} in line {}", at.current_line_number()));
//!     Ok(())
//! });
//! parser.parse(b"<log>\n<line le", false)?;
//! parser.parse(b"vel='warn'/></log>", true)?;
//! assert_eq!(parser.into_state(), ["log {} in line 1", r#"line {"level": "warn"} in line 2"#]);
//! # Ok::<(), expat::Error>(())
//! ```

mod arguments;
mod child;
mod code;
mod course;
mod dispatch;
mod error;
mod family;
mod handle;
mod handlers;
mod kept;
mod parent;
mod parser;
mod position;
mod setters;
mod settings;
mod translate;

pub use arguments::{AttlistDecl, AttributeList, Attributes};
pub use child::{ChildParser, ExternalEntity};
pub use code::ErrorCode;
pub use course::Status;
pub use error::Error;
pub use handle::Handle;
pub use handlers::{Callback, HandlerSwitch};
pub use parent::Parent;
pub use parser::Parser;
pub use position::Position;
