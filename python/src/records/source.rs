//! Bytes from a path, from memory, or from one of Python's files.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyString;

use super::exit::EXITING;

/// After so many bytes, Python gets to handle signals.
const BETWEEN_SIGNALS: usize = 16 << 20;

enum Kind {
    File(File),
    Bytes(Cursor<PyBackedBytes>),
    Python(Py<PyAny>),
}

pub(super) struct Source {
    kind: Kind,
    /// A live source says `WouldBlock` before each read, so that no record waits for later bytes.
    is_live: bool,
    has_paused: bool,
    since_signals: usize,
}

/// A consumer's thread may still be reading when Python exits. An exception is of the kind `Other`, as any
/// other could be taken as one to retry.
fn in_python<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    Python::try_attach(call).ok_or_else(|| io::Error::other(EXITING))?.map_err(io::Error::other)
}

/// The exception behind an error, if Python has raised one.
pub(super) fn exception_in(error: &io::Error) -> Option<&PyErr> {
    error.get_ref()?.downcast_ref()
}

/// Python picks the subclass by the code.
pub(super) fn os_error(code: i32, file: Option<String>) -> PyErr {
    let cause = io::Error::from_raw_os_error(code);
    if cfg!(unix) {
        let words = cause.to_string().replace(&format!(" (os error {code})"), "");
        pyo3::exceptions::PyOSError::new_err((code, words, file))
    } else {
        cause.into()
    }
}

impl Source {
    /// `source` is bytes, a path as a string, or has `read`, and `seek` if it `can_seek`.
    pub(super) fn open(source: &Bound<'_, PyAny>, can_seek: bool) -> PyResult<Self> {
        let (kind, is_live) = if source.is_instance_of::<PyString>() {
            let path: PathBuf = source.extract()?;
            let file =
                source.py().detach(|| File::open(&path)).map_err(|cause| match cause.raw_os_error() {
                    Some(code) => os_error(code, Some(path.to_string_lossy().into_owned())),
                    None => cause.into(),
                })?;
            let is_regular = file.metadata()?.is_file();
            (Kind::File(file), !is_regular)
        } else if let Ok(bytes) = source.extract::<PyBackedBytes>() {
            (Kind::Bytes(Cursor::new(bytes)), false)
        } else {
            (Kind::Python(source.clone().unbind()), !can_seek)
        };
        Ok(Self { kind, is_live, has_paused: false, since_signals: 0 })
    }

    pub(super) fn is_live(&self) -> bool {
        self.is_live
    }
}

fn read_python(file: &Bound<'_, PyAny>, room: &mut [u8]) -> PyResult<usize> {
    let read = file.call_method1("read", (room.len(),))?;
    let Ok(bytes) = read.extract::<PyBackedBytes>() else {
        let found = read.get_type().name()?;
        return Err(PyTypeError::new_err(format!("the file gives {found}, not bytes; open it with \"rb\"")));
    };
    let room = room.get_mut(..bytes.len());
    room.ok_or_else(|| PyValueError::new_err("the file gives more bytes than it is asked for"))?
        .copy_from_slice(&bytes);
    Ok(bytes.len())
}

impl Read for Source {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.has_paused = self.is_live && !self.has_paused;
        if self.has_paused {
            return Err(io::ErrorKind::WouldBlock.into());
        } else if self.since_signals > BETWEEN_SIGNALS {
            self.since_signals = 0;
            in_python(|py| py.check_signals())?;
        }
        let len = match &mut self.kind {
            Kind::File(file) => file.read(room),
            Kind::Bytes(bytes) => bytes.read(room),
            Kind::Python(file) => in_python(|py| read_python(file.bind(py), room)),
        }?;
        self.since_signals += len;
        Ok(len)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let arguments = match to {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        match &mut self.kind {
            Kind::File(file) => file.seek(to),
            Kind::Bytes(bytes) => bytes.seek(to),
            Kind::Python(file) => in_python(|py| file.bind(py).call_method1("seek", arguments)?.extract()),
        }
    }
}
