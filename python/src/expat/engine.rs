//! Feeding Python's input to the Rust parser, and turning the outcome into Python's.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::exceptions::{PyException, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyMemoryView, PySlice, PyString};
use saxifrage::sax::expat::{self, ErrorCode, Position, Status};

use super::callbacks::{self, Caller, RustParser};
use super::shared::{Shared, lock};
use crate::options::with_keywords;

pyo3::create_exception!(saxifrage.expat, ExpatError, PyException, "A fault in the document.");

/// What pyexpat parses at a time, and reads at a time. Text is cut there, and signals are heeded.
const PIECE: usize = 1 << 20;
const READ_SIZE: usize = 2048;

/// What follows some input.
#[derive(Clone, Copy)]
enum Then {
    More,
    Pause,
    End,
}

pub(super) struct Engine {
    pub parser: RustParser,
    shared: Arc<Shared>,
    /// The caller's label.
    encoding: Option<String>,
    /// Whether Python's codecs may still be asked for a stand-in, which then holds for the whole input.
    pub may_use_stand_in: bool,
}

impl Engine {
    pub(super) fn new(
        shared: Arc<Shared>,
        encoding: Option<String>,
        build: impl FnOnce(RustParser) -> RustParser,
    ) -> Self {
        let mut parser = build(RustParser::with_error_type(Caller::new(shared.clone())));
        if let Some(label) = &encoding {
            parser = parser.encoding(label);
        }
        parser.set_split_tokens(true);
        parser.state_mut().switch = Some(parser.handler_switch());
        Self { parser, shared, encoding, may_use_stand_in: true }
    }

    fn rebuild(&mut self, build: impl FnOnce(RustParser) -> RustParser) {
        let spare = RustParser::with_error_type(Caller::new(self.shared.clone()));
        self.parser = build(std::mem::replace(&mut self.parser, spare));
    }

    /// Does one call's `work` with the handlers and the `intern` dictionary at hand.
    pub(super) fn run(
        &mut self,
        py: Python<'_>,
        intern: Option<&Py<PyDict>>,
        work: impl FnOnce(&mut Self) -> PyResult<()>,
    ) -> PyResult<()> {
        let triplets = lock(&self.shared.attributes).namespace_prefixes;
        if triplets != self.parser.get_namespace_prefixes() {
            self.rebuild(|parser| parser.namespace_prefixes(triplets));
        }
        self.parser.state_mut().names.intern = intern.map(|intern| intern.clone_ref(py));
        let outcome = callbacks::prepare(py, &mut self.parser).and_then(|()| work(self));
        self.parser.state_mut().release();
        outcome
    }

    pub(super) fn parse(&mut self, data: &Bound<'_, PyAny>, is_final: bool) -> PyResult<()> {
        let (py, then) = (data.py(), if is_final { Then::End } else { Then::Pause });
        if let Ok(bytes) = data.cast::<PyBytes>() {
            return self.take(bytes, then);
        }
        if let Ok(text) = data.cast::<PyString>() {
            let bytes = text.encode_utf8()?;
            // A string at the start tells the parser that the document is decoded already.
            let outcome = self.parser.feed("");
            self.conclude(py, outcome)?;
            return self.take(&bytes, then);
        }
        // A mapped file is not copied whole.
        let view = PyMemoryView::from(data)?.call_method1("cast", ("B",))?;
        let len = view.len()?;
        for start in (0..len.max(1)).step_by(PIECE) {
            let piece = view.get_item(PySlice::new(py, start as isize, (start + PIECE) as isize, 1))?;
            self.take(
                piece.call_method0("tobytes")?.cast()?,
                if start + PIECE < len { Then::More } else { then },
            )?;
        }
        Ok(())
    }

    pub(super) fn parse_file(&mut self, file: &Bound<'_, PyAny>) -> PyResult<()> {
        let Some(read) = file.getattr_opt("read")? else {
            return Err(PyTypeError::new_err("argument must have 'read' attribute"));
        };
        loop {
            match read_chunk(&read) {
                Ok(chunk) if chunk.as_bytes().is_empty() => return self.take(&chunk, Then::End),
                Ok(chunk) => self.take(&chunk, Then::More)?,
                Err(error) => return self.take(&PyBytes::new(file.py(), b""), Then::Pause).and(Err(error)),
            }
        }
    }

    fn take(&mut self, chunk: &Bound<'_, PyBytes>, then: Then) -> PyResult<()> {
        let py = chunk.py();
        // A subclass could run code when it is dropped.
        let chunk = match chunk.is_exact_instance_of::<PyBytes>() {
            true => chunk.clone(),
            false => PyBytes::new(py, chunk.as_bytes()),
        };
        lock(&self.shared.input).push(&chunk);
        let mut outcome = self.feed(py, chunk.as_bytes(), then)?;
        if matches!(&outcome, Err(error) if error.code() == ErrorCode::UnknownEncoding) {
            self.note(self.parser.current_position(), ErrorCode::UnknownEncoding.number());
            if let Some(all) = self.find_stand_in(py)? {
                outcome = self.feed(py, &all, then)?;
            }
        }
        self.conclude(py, outcome)
    }

    /// The outer error is Python's own, and the inner one the parser's.
    fn feed(
        &mut self,
        py: Python<'_>,
        mut bytes: &[u8],
        then: Then,
    ) -> PyResult<Result<Status, expat::Error<PyErr>>> {
        loop {
            if self.shared.is_changed.load(Relaxed) {
                callbacks::prepare(py, &mut self.parser)?;
            }
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(PIECE));
            let mut outcome = match if bytes.is_empty() { then } else { Then::More } {
                Then::More => self.parser.feed(piece),
                Then::Pause => self.parser.parse(piece, false),
                Then::End => self.parser.parse(piece, true),
            };
            if matches!(outcome, Ok(Status::Parsing))
                && let Err(signal) = py.check_signals()
            {
                // The rest is not read, so the document must not go on as if it had been.
                outcome = self.parser.stop().map(|()| Status::Finished);
                return self.conclude(py, outcome).and(Err(signal));
            }
            if bytes.is_empty() || outcome.is_err() {
                return Ok(outcome);
            }
        }
    }

    /// Starts over in an encoding that only Python knows by this name, and gives the input so far.
    fn find_stand_in(&mut self, py: Python<'_>) -> PyResult<Option<Vec<u8>>> {
        let all = lock(&self.shared.input).since(py, 0, usize::MAX);
        let Some(all) = all.filter(|_| std::mem::take(&mut self.may_use_stand_in)) else {
            return Ok(None);
        };
        let ask = py.import("saxifrage.expat._encodings")?.getattr("stand_in")?;
        match ask.call1((self.encoding.as_deref(), PyBytes::new(py, &all)))?.extract()? {
            (Some::<String>(label), _) => self.rebuild(|parser| parser.encoding(&label)),
            (None, Some::<Vec<Option<char>>>(table)) => {
                self.rebuild(|parser| parser.single_byte_encoding(|byte| *table.get(usize::from(byte))?));
            }
            (None, None) => return Ok(None),
        }
        self.parser.reset();
        self.shared.error_code.store(0, Relaxed);
        Ok(Some(all))
    }

    /// Publishes where the parser stands, and raises its error.
    fn conclude(&mut self, py: Python<'_>, outcome: Result<Status, expat::Error<PyErr>>) -> PyResult<()> {
        let position = self.parser.current_position();
        self.note(position, outcome.as_ref().map_or_else(|error| error.code().number(), |_| 0));
        let goes_on = matches!(outcome, Ok(Status::Parsing));
        lock(&self.shared.input).release(if goes_on { position.byte_index() } else { u64::MAX });
        match outcome.map_err(expat::Error::into_handler_error) {
            Ok(_) => Ok(()),
            Err(Ok(raised)) => {
                self.shared.clear_handlers();
                Err(raised)
            }
            Err(Err(error)) => {
                let raised = expat_error(py, &self.shared, error.code(), error.to_string())?;
                raised
                    .value(py)
                    .setattr("reason", error.cause().map(|cause| with_keywords(&cause.to_string())))?;
                Err(raised)
            }
        }
    }

    fn note(&self, position: Position, code: u32) {
        self.shared.set_position(position);
        if !lock(&self.shared.input).has_had_any() {
            self.shared.byte_index.store(-1, Relaxed);
        }
        self.shared.error_code.store(code, Relaxed);
        self.shared.buffer_used.store(0, Relaxed);
    }
}

fn read_chunk<'py>(read: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    let chunk = read.call1((READ_SIZE,))?;
    let bytes = match (chunk.cast::<PyBytes>(), chunk.cast::<PyByteArray>()) {
        (Ok(bytes), _) => bytes.clone(),
        (_, Ok(array)) => PyBytes::new(read.py(), &array.to_vec()),
        _ => {
            let message = format!("read() did not return a bytes object (type={})", chunk.get_type().name()?);
            return Err(PyTypeError::new_err(message));
        }
    };
    match bytes.as_bytes().len() {
        ..=READ_SIZE => Ok(bytes),
        len => Err(PyValueError::new_err(format!(
            "read() returned too much data: {READ_SIZE} bytes requested, {len} returned"
        ))),
    }
}

/// An `ExpatError` at the parser's current place.
pub(super) fn expat_error(
    py: Python<'_>,
    shared: &Shared,
    code: ErrorCode,
    message: String,
) -> PyResult<PyErr> {
    let error = ExpatError::new_err(message);
    error.value(py).setattr("code", code.number())?;
    error.value(py).setattr("lineno", shared.line.load(Relaxed))?;
    error.value(py).setattr("offset", shared.column.load(Relaxed))?;
    error.value(py).setattr("reason", py.None())?;
    Ok(error)
}
