//! The class `xmlparser`: pyexpat's methods and attributes.

#![expect(non_snake_case, reason = "the names are pyexpat's")]

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt};
use pyo3::{PyTraverseError, PyVisit};
use saxifrage::sax::expat::{Callback, ErrorCode};
use saxifrage::{EntityKind, ParameterEntities};

use super::engine::{Engine, expat_error};
use super::shared::{Attributes, Shared, lock};
use crate::options::{Bounds, options};

/// The most that `GetInputContext` gives, as pyexpat holds no more at a time.
const CONTEXT_BYTES: usize = 1 << 20;

/// An XML parser. `ParserCreate` makes one.
#[pyclass(name = "xmlparser", module = "saxifrage.expat", frozen, weakref)]
pub(super) struct XmlParser {
    shared: Arc<Shared>,
    /// Locked for as long as a call parses, and never waited for.
    engine: Mutex<Engine>,
    #[pyo3(get)]
    intern: Option<Py<PyDict>>,
}

#[pyfunction]
pub(super) fn create_parser(
    encoding: Option<String>,
    separator: Option<&str>,
    intern: Option<Py<PyDict>>,
    lenient: bool,
    fragments: bool,
    limits: Option<Bounds>,
) -> PyResult<XmlParser> {
    let (shared, options) = (Shared::new(Attributes::new()), options(lenient, fragments, limits)?);
    // Under `fragments` a label speaks for one document, unless it is the caller's.
    let may_use_stand_in = !fragments || encoding.is_some();
    let mut engine = Engine::new(shared.clone(), encoding, |parser| match separator {
        Some(separator) => parser.options(options).namespace_separator(separator),
        None => parser.options(options),
    });
    engine.may_use_stand_in = may_use_stand_in;
    Ok(XmlParser { shared, engine: Mutex::new(engine), intern })
}

impl XmlParser {
    /// The engine, unless a call is under way.
    fn idle(&self) -> Option<MutexGuard<'_, Engine>> {
        match self.engine.try_lock() {
            Ok(engine) => Some(engine),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    fn run(&self, py: Python<'_>, work: impl FnOnce(&mut Engine) -> PyResult<()>) -> PyResult<u8> {
        self.idle().ok_or_else(busy)?.run(py, self.intern.as_ref(), work).map(|()| 1)
    }

    fn handler(&self, py: Python<'_>, callback: Callback) -> Option<Py<PyAny>> {
        lock(&self.shared.attributes).handlers[callback as usize]
            .as_ref()
            .map(|handler| handler.clone_ref(py))
    }

    fn set_handler(&self, callback: Callback, handler: Option<Py<PyAny>>) {
        self.shared.change(|attributes| {
            if matches!(callback, Callback::Default | Callback::DefaultExpand) {
                attributes.default = callback;
            }
            std::mem::replace(&mut attributes.handlers[callback as usize], handler)
        });
    }
}

fn busy() -> PyErr {
    PyRuntimeError::new_err(
        "the parser is in the middle of a call, made by its own handler or another thread",
    )
}

/// Declares the class's methods, with an attribute for each handler, flag and counter.
macro_rules! members {
    (
        handlers { $($handler:ident, $set_handler:ident: $callback:ident;)* }
        flags { $($flag:ident, $set_flag:ident;)* }
        counters { $($counter:ident: $field:ident as $number:ty;)* }
        $($methods:tt)*
    ) => {
        #[pymethods]
        impl XmlParser {
            $(
                #[getter]
                fn $handler(&self, py: Python<'_>) -> Option<Py<PyAny>> {
                    self.handler(py, Callback::$callback)
                }

                #[setter]
                fn $set_handler(&self, handler: Option<Py<PyAny>>) {
                    self.set_handler(Callback::$callback, handler);
                }
            )*
            $(
                #[getter]
                fn $flag(&self) -> bool {
                    lock(&self.shared.attributes).$flag
                }

                #[setter]
                fn $set_flag(&self, #[pyo3(from_py_with = truth)] on: bool) {
                    self.shared.change(|attributes| attributes.$flag = on);
                }
            )*
            $(
                #[getter]
                fn $counter(&self) -> $number {
                    self.shared.$field.load(Relaxed)
                }
            )*
            $($methods)*
        }
    };
}

fn truth(value: &Bound<'_, PyAny>) -> PyResult<bool> {
    value.is_truthy()
}

members! {
    handlers {
        AttlistDeclHandler, set_AttlistDeclHandler: AttlistDecl;
        CharacterDataHandler, set_CharacterDataHandler: CharacterData;
        CommentHandler, set_CommentHandler: Comment;
        DefaultHandler, set_DefaultHandler: Default;
        DefaultHandlerExpand, set_DefaultHandlerExpand: DefaultExpand;
        ElementDeclHandler, set_ElementDeclHandler: ElementDecl;
        EndCdataSectionHandler, set_EndCdataSectionHandler: EndCdataSection;
        EndDoctypeDeclHandler, set_EndDoctypeDeclHandler: EndDoctypeDecl;
        EndElementHandler, set_EndElementHandler: EndElement;
        EndNamespaceDeclHandler, set_EndNamespaceDeclHandler: EndNamespaceDecl;
        EntityDeclHandler, set_EntityDeclHandler: EntityDecl;
        ExternalEntityRefHandler, set_ExternalEntityRefHandler: ExternalEntityRef;
        NotStandaloneHandler, set_NotStandaloneHandler: NotStandalone;
        NotationDeclHandler, set_NotationDeclHandler: NotationDecl;
        ProcessingInstructionHandler, set_ProcessingInstructionHandler: ProcessingInstruction;
        RepairHandler, set_RepairHandler: Repair;
        SkippedEntityHandler, set_SkippedEntityHandler: SkippedEntity;
        StartCdataSectionHandler, set_StartCdataSectionHandler: StartCdataSection;
        StartDoctypeDeclHandler, set_StartDoctypeDeclHandler: StartDoctypeDecl;
        StartElementHandler, set_StartElementHandler: StartElement;
        StartNamespaceDeclHandler, set_StartNamespaceDeclHandler: StartNamespaceDecl;
        UnparsedEntityDeclHandler, set_UnparsedEntityDeclHandler: UnparsedEntityDecl;
        XmlDeclHandler, set_XmlDeclHandler: XmlDecl;
    }
    flags {
        buffer_text, set_buffer_text;
        namespace_prefixes, set_namespace_prefixes;
        ordered_attributes, set_ordered_attributes;
        specified_attributes, set_specified_attributes;
    }
    counters {
        CurrentByteIndex: byte_index as i64;
        CurrentColumnNumber: column as u64;
        CurrentLineNumber: line as u64;
        ErrorByteIndex: byte_index as i64;
        ErrorCode: error_code as u32;
        ErrorColumnNumber: column as u64;
        ErrorLineNumber: line as u64;
        buffer_used: buffer_used as usize;
        repairs: repairs as u64;
    }

    #[getter]
    fn buffer_size(&self) -> usize {
        lock(&self.shared.attributes).buffer_size
    }

    #[setter]
    fn set_buffer_size(&self, size: &Bound<'_, PyAny>) -> PyResult<()> {
        if !size.is_instance_of::<PyInt>() {
            return Err(PyTypeError::new_err("buffer_size must be an integer"));
        }
        let size = match size.extract::<i64>()? {
            ..=0 => return Err(PyValueError::new_err("buffer_size must be greater than zero")),
            size @ ..=0x7FFF_FFFF => size as usize,
            _ => return Err(PyValueError::new_err("buffer_size must not be greater than 2147483647")),
        };
        self.shared.change(|attributes| attributes.buffer_size = size);
        Ok(())
    }

    /// Parses the next bytes or text. `isfinal` is true at the end of the input.
    #[pyo3(signature = (data, isfinal = false, /))]
    fn Parse(&self, data: &Bound<'_, PyAny>, #[pyo3(from_py_with = truth)] isfinal: bool) -> PyResult<u8> {
        self.run(data.py(), |engine| engine.parse(data, isfinal))
    }

    /// Parses a binary file to its end.
    #[pyo3(signature = (file, /))]
    fn ParseFile(&self, file: &Bound<'_, PyAny>) -> PyResult<u8> {
        self.run(file.py(), |engine| engine.parse_file(file))
    }

    /// Sets what the system identifiers that are declared from here on are relative to.
    #[pyo3(signature = (base, /))]
    fn SetBase(&self, base: &str) {
        self.shared.change(|attributes| attributes.base = Some(base.into()));
    }

    /// The base that was set.
    fn GetBase(&self) -> Option<String> {
        lock(&self.shared.attributes).base.as_deref().map(str::to_owned)
    }

    /// In a handler, the input from the current event on, in its own encoding.
    fn GetInputContext(&self, py: Python<'_>) -> Option<Vec<u8>> {
        let offset = self.shared.byte_index.load(Relaxed) as u64;
        let is_in_handler = self.shared.is_in_handler.load(Relaxed);
        is_in_handler.then(|| lock(&self.shared.input).since(py, offset, CONTEXT_BYTES))?
    }

    /// A parser for an external entity, with this one's handlers and settings. `context` is the
    /// first argument of the ExternalEntityRefHandler.
    #[pyo3(signature = (context, encoding = None, /))]
    fn ExternalEntityParserCreate(&self, py: Python<'_>, context: Option<&str>, encoding: Option<String>) -> PyResult<Self> {
        let parent = match self.idle() {
            Some(mut engine) => Arc::new(engine.parser.as_parent()),
            None => lock(&self.shared.parent).clone().ok_or_else(busy)?,
        };
        let kind = if context.is_some() { EntityKind::General } else { EntityKind::Parameter };
        let shared = Shared::new(Attributes { base: None, ..lock(&self.shared.attributes).clone_ref(py) });
        let engine = Engine::new(shared.clone(), encoding, |parser| parser.child_of(&parent, kind));
        let intern = self.intern.as_ref().map(|intern| intern.clone_ref(py));
        Ok(Self { shared, engine: Mutex::new(engine), intern })
    }

    /// Sets when parameter entities and the external subset are read. Gives 0 once parsing has begun.
    #[pyo3(signature = (flag, /))]
    fn SetParamEntityParsing(&self, flag: i32) -> u8 {
        let when = match flag {
            0 => ParameterEntities::Never,
            1 => ParameterEntities::UnlessStandalone,
            _ => ParameterEntities::Always,
        };
        self.idle().is_some_and(|mut engine| engine.parser.set_param_entity_parsing(when).is_ok()).into()
    }

    /// Has the ExternalEntityRefHandler asked for a DTD if the document names none.
    #[pyo3(signature = (flag = true, /))]
    fn UseForeignDTD(&self, py: Python<'_>, #[pyo3(from_py_with = truth)] flag: bool) -> PyResult<()> {
        if self.idle().is_some_and(|mut engine| engine.parser.use_foreign_dtd(flag).is_ok()) {
            return Ok(());
        }
        let (code, shared) = (ErrorCode::CantChangeFeatureOnceParsing, &self.shared);
        let message = format!("{code}: line {}, column {}", shared.line.load(Relaxed), shared.column.load(Relaxed));
        Err(expat_error(py, shared, code, message)?)
    }

    /// Does nothing: no token is deferred, and yet none is read twice.
    #[pyo3(signature = (_flag, /))]
    fn SetReparseDeferralEnabled(&self, _flag: &Bound<'_, PyAny>) {}

    /// Always false.
    fn GetReparseDeferralEnabled(&self) -> bool {
        false
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        if let Ok(attributes) = self.shared.attributes.try_lock() {
            attributes.handlers.iter().try_for_each(|handler| visit.call(handler))?;
        }
        visit.call(&self.intern)
    }

    fn __clear__(&self) {
        self.shared.clear_handlers();
    }
}
