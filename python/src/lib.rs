//! `saxifrage._native`, which the modules of the Python package stand on. It only translates.

#![forbid(unsafe_code)]

mod expat;
mod names;
mod options;
mod records;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("RepairWarning", module.py().get_type::<options::RepairWarning>())?;
    records::register(module)?;
    expat::register(module)
}
