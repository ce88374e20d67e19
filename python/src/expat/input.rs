//! The input that the parser has not passed yet, for `GetInputContext`.

use std::collections::VecDeque;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// The caller's own `bytes`, each with the offset at which it ends. Dropping one runs no Python code.
#[derive(Default)]
pub(super) struct Chunks {
    kept: VecDeque<(Py<PyBytes>, u64)>,
    len: u64,
}

impl Chunks {
    pub(super) fn push(&mut self, chunk: &Bound<'_, PyBytes>) {
        if !chunk.as_bytes().is_empty() {
            self.len += chunk.as_bytes().len() as u64;
            self.kept.push_back((chunk.clone().unbind(), self.len));
        }
    }

    pub(super) fn has_had_any(&self) -> bool {
        self.len > 0
    }

    /// Lets go of what lies before `offset`.
    pub(super) fn release(&mut self, offset: u64) {
        self.kept.drain(..self.kept.partition_point(|chunk| chunk.1 <= offset));
    }

    /// At most `most` bytes from `offset` on, if that is still kept.
    pub(super) fn since(&self, py: Python<'_>, offset: u64, most: usize) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        for (chunk, end) in self.kept.range(self.kept.partition_point(|chunk| chunk.1 <= offset)..) {
            let chunk = chunk.as_bytes(py);
            let rest = &chunk[chunk.len().checked_sub((end - offset) as usize - bytes.len())?..];
            bytes.extend_from_slice(&rest[..rest.len().min(most - bytes.len())]);
            if bytes.len() == most {
                break;
            }
        }
        Some(bytes)
    }
}
