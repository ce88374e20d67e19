//! Records as dicts and as Arrow's batches. A [`Scan`](scan::Scan) of one input fills a sink, and
//! the Python package joins inputs and tells what was noticed.

mod arrow;
mod dicts;
mod exit;
mod objects;
mod report;
mod scan;
mod schema;
mod settings;
mod source;

use pyo3::prelude::*;

pub(crate) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    exit::register(module.py())?;
    module.add_class::<arrow::Batch>()?;
    module.add_class::<arrow::Batches>()?;
    module.add_class::<dicts::Dicts>()?;
    module.add_class::<report::Notice>()?;
    module.add_class::<scan::Scan>()?;
    module.add_class::<schema::Schema>()?;
    module.add_class::<schema::Shape>()?;
    module.add_class::<settings::Settings>()?;
    module.add_function(wrap_pyfunction!(arrow::stream_capsule, module)?)
}
