//! From the JSON that the library writes to Python's objects, at any depth and with shared keys.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PySystemError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::names::Names;

#[derive(Default)]
pub(super) struct Objects {
    keys: Names,
}

enum Open<'py> {
    List(Bound<'py, PyList>),
    /// With the key of the value that comes next.
    Dict(Bound<'py, PyDict>, Option<Bound<'py, PyAny>>),
}

fn unreadable() -> PyErr {
    PySystemError::new_err("saxifrage has written JSON that it cannot read")
}

/// The string that `json` begins inside of, and what follows it.
fn string<'j: 'b, 'b>(mut json: &'j str, buffer: &'b mut String) -> Option<(&'b str, &'j str)> {
    buffer.clear();
    loop {
        let (plain, rest) = json.split_at(memchr::memchr2(b'"', b'\\', json.as_bytes())?);
        if rest.starts_with('"') && buffer.is_empty() {
            return Some((plain, &rest[1..]));
        }
        buffer.push_str(plain);
        let (escaped, len) = match rest.as_bytes() {
            [b'"', ..] => return Some((buffer, &rest[1..])),
            [_, b'n', ..] => ('\n', 2),
            [_, b'r', ..] => ('\r', 2),
            [_, b't', ..] => ('\t', 2),
            [_, b'u', ..] => (char::from_u32(u32::from_str_radix(rest.get(2..6)?, 16).ok()?)?, 6),
            [_, byte @ (b'"' | b'\\'), ..] => (char::from(*byte), 2),
            _ => return None,
        };
        buffer.push(escaped);
        json = &rest[len..];
    }
}

fn literal<'py>(py: Python<'py>, word: &str) -> PyResult<Bound<'py, PyAny>> {
    match word {
        "null" => Ok(py.None().into_bound(py)),
        "true" | "false" => (word == "true").into_bound_py_any(py),
        _ => match word.parse::<i64>() {
            Ok(number) => number.into_bound_py_any(py),
            Err(_) => word.parse::<f64>().map_err(|_| unreadable())?.into_bound_py_any(py),
        },
    }
}

impl Objects {
    /// A list of the value of each line.
    pub(super) fn read<'py>(&mut self, py: Python<'py>, mut json: &str) -> PyResult<Bound<'py, PyList>> {
        let (all, mut outer, mut buffer) = (PyList::empty(py), Vec::new(), String::new());
        let mut open = Open::List(all.clone());
        while let Some(&first) = json.as_bytes().first() {
            let (token, after) = (json, json.get(1..).ok_or_else(unreadable)?);
            json = after;
            let value = match first {
                b',' | b':' | b'\n' => continue,
                b'{' | b'[' => {
                    let inner = if first == b'{' {
                        Open::Dict(PyDict::new(py), None)
                    } else {
                        Open::List(PyList::empty(py))
                    };
                    outer.push(std::mem::replace(&mut open, inner));
                    continue;
                }
                b'}' | b']' => match std::mem::replace(&mut open, outer.pop().ok_or_else(unreadable)?) {
                    Open::List(list) => list.into_any(),
                    Open::Dict(dict, _) => dict.into_any(),
                },
                b'"' => {
                    let text;
                    (text, json) = string(json, &mut buffer).ok_or_else(unreadable)?;
                    if let Open::Dict(_, key @ None) = &mut open {
                        *key = Some(self.keys.get(py, text)?);
                        continue;
                    }
                    PyString::new(py, text).into_any()
                }
                _ => {
                    let len = token.bytes().position(|byte| matches!(byte, b',' | b'}' | b']' | b'\n'));
                    let word;
                    (word, json) = token.split_at(len.ok_or_else(unreadable)?);
                    literal(py, word)?
                }
            };
            match &mut open {
                Open::List(list) => list.append(value)?,
                Open::Dict(dict, key) => dict.set_item(key.take().ok_or_else(unreadable)?, value)?,
            }
        }
        Ok(all)
    }
}
