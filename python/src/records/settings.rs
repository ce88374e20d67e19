//! The keywords that decide how records are read.

use std::path::{Path, PathBuf};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use saxifrage::{FileResolver, Options, RepairKind, Selector};

use crate::options::Bounds;

#[pyclass(frozen, module = "saxifrage._native")]
pub(super) struct Settings {
    pub selector: Selector,
    options: Options,
    pub is_lenient: bool,
    pub recovers: bool,
    pub has_exact_cuts: bool,
    reads_external: bool,
    confine: Option<PathBuf>,
}

pub(super) fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn repair_kind(name: &str) -> PyResult<RepairKind> {
    RepairKind::all().find(|kind| kind.name() == name.replace('_', "-")).ok_or_else(|| {
        let known: Vec<_> = RepairKind::all().map(RepairKind::name).collect();
        value_error(format!("no repair is named {name:?}; there are {}", known.join(", ")))
    })
}

fn repair_kinds(names: Vec<String>) -> PyResult<Vec<RepairKind>> {
    names.iter().map(|name| repair_kind(name)).collect()
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (
        selector, /, *, lenient=false, repairs=None, no_repairs=None, recover=false, nested=false,
        fragments=false, namespaces=true, encoding=None, limits=None, validate=false, external=false,
        confine=None, dtd=None, exact_cuts=false,
    ))]
    #[expect(clippy::too_many_arguments)]
    fn new(
        selector: &str,
        lenient: bool,
        repairs: Option<Vec<String>>,
        no_repairs: Option<Vec<String>>,
        recover: bool,
        nested: bool,
        fragments: bool,
        namespaces: bool,
        encoding: Option<&str>,
        limits: Option<Bounds>,
        validate: bool,
        external: bool,
        confine: Option<PathBuf>,
        dtd: Option<PathBuf>,
        exact_cuts: bool,
    ) -> PyResult<Self> {
        let selector = selector.parse::<Selector>().map_err(value_error)?.nested(nested);
        let mut options =
            crate::options::options(lenient, fragments, limits)?.namespaces(namespaces).validate(validate);
        let chooses_repairs = repairs.is_some() || no_repairs.as_ref().is_some_and(|kinds| !kinds.is_empty());
        if chooses_repairs {
            let allowed = repairs.map_or_else(|| Ok(RepairKind::all().collect()), repair_kinds)?;
            let refused = repair_kinds(no_repairs.unwrap_or_default())?;
            options = options.repairs(allowed.into_iter().filter(|kind| !refused.contains(kind)));
        }
        if let Some(label) = encoding {
            options = options.encoding(label);
        }
        if recover {
            options = options.recover(selector.clone());
        }
        if let Some(dtd) = dtd {
            options = options.dtd(dtd);
        }
        let (is_lenient, reads_external) =
            (lenient || chooses_repairs, external || validate || confine.is_some());
        Ok(Self {
            selector,
            options,
            is_lenient,
            recovers: recover,
            has_exact_cuts: exact_cuts,
            reads_external,
            confine,
        })
    }
}

impl Settings {
    /// For the document at `path`, from whose folder its entities are found.
    pub(super) fn options_for(&self, path: Option<&str>) -> Options {
        if !self.reads_external {
            return self.options.clone();
        }
        let files =
            FileResolver::new(path.and_then(|path| Path::new(path).parent()).unwrap_or(Path::new("")));
        self.options.clone().resolver(self.confine.iter().fold(files, FileResolver::confine_to))
    }
}
