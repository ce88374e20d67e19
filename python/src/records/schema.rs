//! The columns of a table, from fields or from a first pass.

use arrow_array::ffi::FFI_ArrowSchema;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use saxifrage::{FieldPath, Record, table};

use super::report::{Refusal, Sink};
use super::scan::Scan;
use super::settings::value_error;

#[pyclass(frozen, module = "saxifrage._native")]
pub(super) struct Schema(pub table::Schema);

#[pymethods]
impl Schema {
    /// Each field is written `NAME[:TYPE][:list]=PATH`.
    #[new]
    fn new(fields: Vec<String>) -> PyResult<Self> {
        let fields = fields.iter().map(|field| field.parse()).collect::<Result<Vec<_>, _>>();
        fields.and_then(table::Schema::from_fields).map(Self).map_err(value_error)
    }

    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let schema =
            FFI_ArrowSchema::try_from(&*table::BatchBuilder::new(&self.0).schema()).map_err(value_error)?;
        PyCapsule::new_with_value(py, schema, c"arrow_schema")
    }
}

pub(super) fn paths_of(schema: &table::Schema) -> Vec<&FieldPath> {
    schema.fields().iter().map(table::Field::path).collect()
}

#[pyclass(module = "saxifrage._native")]
pub(super) struct Shape(table::Shape);

#[pymethods]
impl Shape {
    /// Empty, or from the text of another.
    #[new]
    #[pyo3(signature = (text=None))]
    fn new(text: Option<&str>) -> PyResult<Self> {
        text.map_or_else(|| Ok(table::Shape::new()), str::parse).map(Self).map_err(value_error)
    }

    fn fill(&mut self, py: Python<'_>, scan: &mut Scan) {
        scan.fill(py, self);
    }

    fn merge(&mut self, later: &Self) -> PyResult<()> {
        self.0.merge(&later.0).map_err(value_error)
    }

    fn schema(&self, infer_types: bool) -> PyResult<Schema> {
        self.0.schema(infer_types).map(Schema).map_err(value_error)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

impl Sink for Shape {
    fn push(&mut self, record: &Record<'_>) -> Result<(), Refusal> {
        self.0.add(record).map_err(|error| Refusal::All(value_error(error)))
    }

    fn is_full(&self) -> bool {
        false
    }

    fn paths(&self) -> Vec<&FieldPath> {
        Vec::new()
    }

    fn needs_only_paths(&self) -> bool {
        false
    }
}
