//! Records as Python's objects. They are gathered as JSON, which needs no GIL.

use pyo3::prelude::*;
use pyo3::types::PyList;
use saxifrage::{FieldPath, Record, json, table};

use super::objects::Objects;
use super::report::{Refusal, Sink};
use super::scan::Scan;
use super::schema::{Schema, paths_of};

/// So much JSON makes objects that still fit the processor's cache.
const FULL: usize = 32 << 10;

enum Encoder {
    Plain(json::Encoder),
    Rows(Box<table::Encoder>, table::Schema),
}

#[pyclass(module = "saxifrage._native")]
pub(super) struct Dicts {
    encoder: Encoder,
    lines: Vec<u8>,
    objects: Objects,
}

#[pymethods]
impl Dicts {
    #[new]
    fn new(schema: Option<&Schema>) -> Self {
        let encoder = match schema {
            Some(Schema(schema)) => Encoder::Rows(Box::new(table::Encoder::json(schema)), schema.clone()),
            None => Encoder::Plain(json::Encoder::new()),
        };
        Self { encoder, lines: Vec::new(), objects: Objects::default() }
    }

    fn fill(&mut self, py: Python<'_>, scan: &mut Scan) {
        scan.fill(py, self);
    }

    fn take<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let list =
            self.objects.read(py, std::str::from_utf8(&self.lines).map_err(super::settings::value_error)?);
        self.lines.clear();
        self.lines.shrink_to(4 * FULL);
        list
    }

    fn take_warnings(&mut self) -> Vec<String> {
        match &mut self.encoder {
            Encoder::Rows(encoder, schema) => encoder.take_notes().warnings(schema),
            Encoder::Plain(_) => Vec::new(),
        }
    }
}

impl Sink for Dicts {
    fn push(&mut self, record: &Record<'_>) -> Result<(), Refusal> {
        match &mut self.encoder {
            Encoder::Rows(encoder, _) => encoder.encode(record, &mut self.lines).map_err(Refusal::Record)?,
            Encoder::Plain(encoder) => {
                encoder.encode(record.element(), &mut self.lines);
                self.lines.push(b'\n');
            }
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.lines.len() >= FULL
    }

    fn paths(&self) -> Vec<&FieldPath> {
        if let Encoder::Rows(_, schema) = &self.encoder { paths_of(schema) } else { Vec::new() }
    }

    fn needs_only_paths(&self) -> bool {
        matches!(&self.encoder, Encoder::Rows(encoder, _) if encoder.needs_only_fields())
    }
}
