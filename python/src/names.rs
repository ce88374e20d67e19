//! Names as Python strings, each made once.

use foldhash::HashMap;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

/// The most names, and the longest, that are found without asking the `intern` dictionary.
const MOST_NAMES: usize = 4096;
const LONGEST_NAME: usize = 256;

#[derive(Default)]
pub(crate) struct Names {
    /// The parser's `intern`, during a call.
    pub intern: Option<Py<PyDict>>,
    /// Only plain strings, which can be in no cycle that the collector would have to see.
    known: HashMap<Box<str>, Py<PyString>>,
}

impl Names {
    #[inline]
    pub(crate) fn get<'py>(&mut self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        match self.known.get(name) {
            Some(known) => Ok(known.bind(py).clone().into_any()),
            None => self.add(py, name),
        }
    }

    pub(crate) fn optional<'py>(
        &mut self,
        py: Python<'py>,
        name: Option<&str>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        name.map(|name| self.get(py, name)).transpose()
    }

    #[cold]
    fn add<'py>(&mut self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let mut string = PyString::new(py, name).into_any();
        if let Some(intern) = self.intern.as_ref().map(|intern| intern.bind(py)) {
            match intern.get_item(&string)? {
                Some(interned) => string = interned,
                None => intern.set_item(&string, &string)?,
            }
        }
        if let Ok(plain) = string.cast_exact::<PyString>()
            && name.len() <= LONGEST_NAME
            && self.known.len() < MOST_NAMES
        {
            self.known.insert(name.into(), plain.clone().unbind());
        }
        Ok(string)
    }
}
