//! The parser object of `saxifrage.expat`, on [`saxifrage::sax::expat`].
//!
//! A handler may use its parser while the Rust parser is busy calling it. So the object's attributes
//! live apart, in [`shared`]: the place is written there before each call, and changes are picked
//! up from there after it.

mod callbacks;
mod engine;
mod input;
mod parser;
mod shared;

use pyo3::prelude::*;
use saxifrage::sax::expat::ErrorCode;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<parser::XmlParser>()?;
    module.add_function(wrap_pyfunction!(parser::create_parser, module)?)?;
    module.add("ExpatError", module.py().get_type::<engine::ExpatError>())?;
    let messages: Vec<_> = ErrorCode::all().map(|code| (code.number(), code.message())).collect();
    module.add("ERROR_MESSAGES", messages)
}
