//! Records as Arrow's batches, and the capsules of Arrow's C interface.

use arrow_array::ffi::to_ffi;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{Array, RecordBatch, RecordBatchIterator, StructArray};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyIterator};
use saxifrage::table::arrow_schema::ArrowError;
use saxifrage::table::{self, BatchBuilder};
use saxifrage::{FieldPath, Record};

use super::exit::{EXITING, unless_exiting};
use super::report::{Refusal, Sink};
use super::scan::Scan;
use super::schema::{Schema, paths_of};
use super::settings::value_error;

#[pyclass(module = "saxifrage._native")]
pub(super) struct Batches {
    builder: BatchBuilder,
    schema: table::Schema,
    is_strict: bool,
}

#[pymethods]
impl Batches {
    /// With `is_strict`, a record that does not fit is a fault even under `recover`.
    #[new]
    #[pyo3(signature = (schema, is_strict=false))]
    fn new(schema: &Schema, is_strict: bool) -> Self {
        Self { builder: BatchBuilder::new(&schema.0), schema: schema.0.clone(), is_strict }
    }

    fn fill(&mut self, py: Python<'_>, scan: &mut Scan) {
        scan.fill(py, self);
    }

    /// The rows so far if there are enough, or with `all` if there are any.
    fn take(&mut self, all: bool) -> Option<Batch> {
        (self.builder.is_full() || (all && !self.builder.is_empty())).then(|| Batch(self.builder.finish()))
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.builder.take_notes().warnings(&self.schema)
    }
}

impl Sink for Batches {
    fn push(&mut self, record: &Record<'_>) -> Result<(), Refusal> {
        self.builder.push(record).map_err(if self.is_strict { Refusal::Fault } else { Refusal::Record })
    }

    fn is_full(&self) -> bool {
        self.builder.is_full()
    }

    fn paths(&self) -> Vec<&FieldPath> {
        paths_of(&self.schema)
    }

    fn needs_only_paths(&self) -> bool {
        self.builder.needs_only_fields()
    }
}

/// Some rows of a table, which any library takes through `__arrow_c_array__`.
#[pyclass(frozen, module = "saxifrage", name = "RecordBatch")]
pub(super) struct Batch(RecordBatch);

#[pymethods]
impl Batch {
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        #[expect(unused_variables)] requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        let (array, schema) = to_ffi(&StructArray::from(self.0.clone()).into_data()).map_err(value_error)?;
        Ok((
            PyCapsule::new_with_value(py, schema, c"arrow_schema")?,
            PyCapsule::new_with_value(py, array, c"arrow_array")?,
        ))
    }

    fn __len__(&self) -> usize {
        self.0.num_rows()
    }
}

/// A stream of what `batches` yields. Its consumer may call from any thread, and gets an exception as text.
#[pyfunction]
pub(super) fn stream_capsule<'py>(
    schema: &Schema,
    batches: Bound<'py, PyIterator>,
) -> PyResult<Bound<'py, PyCapsule>> {
    let (py, batches) = (batches.py(), batches.unbind());
    let next = move || {
        unless_exiting(|py| {
            let batch =
                batches.bind(py).clone().next()?.and_then(|batch| Ok(batch.cast::<Batch>()?.get().0.clone()));
            Some(batch.map_err(|error| ArrowError::ParseError(error.to_string().replace('\0', "\\0"))))
        })
        .unwrap_or_else(|| Some(Err(ArrowError::ParseError(EXITING.to_owned()))))
    };
    let reader = RecordBatchIterator::new(std::iter::from_fn(next), BatchBuilder::new(&schema.0).schema());
    PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), c"arrow_array_stream")
}
