//! Finding rotations of a log that were never read, as they came and went between two looks.
//!
//! Only its name says that a file is one, so it is reported and not read.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use same_file::Handle;
use saxifrage::compression::Unpacker;

use super::copy::named_like;
use super::log::{HEAD_SIZE, Log};
use super::zeros::trim_end;

/// How many of the newest rotations are looked at.
const NEWEST: usize = 16;

/// How many earlier contents are remembered.
const REMEMBERED: usize = 256;

pub struct Missed {
    /// The first bytes of what has been read or reported, or was there from the start.
    heads: VecDeque<Vec<u8>>,
    /// When the log last got another file or content, unless it has been searched since.
    changed: Option<SystemTime>,
}

impl Missed {
    pub fn new(path: &Path) -> Self {
        let heads = rotations(path).filter_map(|(_, file)| head_of(&file).ok()).collect();
        Self { heads, changed: None }
    }

    pub fn note_change(&mut self) {
        self.changed = Some(SystemTime::now());
    }

    pub fn remember(&mut self, head: &[u8]) {
        self.heads.truncate(REMEMBERED - 1);
        self.heads.push_front(head.to_owned());
    }

    /// The new ones, oldest first, if the log has changed. All `logs` have had their turn since `looked`.
    pub fn take(&mut self, path: &Path, logs: &[Log], looked: SystemTime) -> Vec<PathBuf> {
        let mut missed = Vec::new();
        if self.changed.take_if(|changed| *changed < looked).is_none() {
            return missed;
        }
        for (_, file) in rotations(path).filter(|(modified, _)| *modified < looked) {
            let (Ok(handle), Ok(head)) = (Handle::from_path(&file), head_of(&file)) else { continue };
            let mut known = self.heads.iter().map(Vec::as_slice).chain(logs.iter().map(Log::head));
            // A hole shows a writer that keeps its offset, by which a loss is told exactly.
            let is_unread = head.contains(&b'<')
                && !head.starts_with(&[0; 4])
                && !logs.iter().any(|log| log.handle == handle)
                && !known.any(|known| known.starts_with(trim_end(&head)));
            if is_unread {
                self.remember(&head);
                missed.insert(0, file);
            }
        }
        missed
    }
}

/// The newest files whose names add only a number or a date to that of `path`, and perhaps a compressor's ending.
fn rotations(path: &Path) -> impl Iterator<Item = (SystemTime, PathBuf)> {
    let stem_len = path.file_stem().map_or(0, |stem| stem.len());
    let ending = |path: &Path| path.file_name().unwrap_or_default().as_encoded_bytes()[stem_len..].to_owned();
    let words = |ending: &[u8]| {
        let words = ending.split(|byte| !byte.is_ascii_alphabetic() || *byte == b'T');
        words
            .filter(|word| !matches!(*word, b"gz" | b"bz" | b"xz" | b"zst" | b"zip"))
            .collect::<Vec<_>>()
            .concat()
    };
    let (own, mut files) = (words(&ending(path)), named_like(path));
    files.retain(|(_, file)| {
        let ending = ending(file);
        ending.first().is_some_and(|byte| b".-_".contains(byte)) && words(&ending) == own
    });
    files.into_iter().take(NEWEST)
}

fn head_of(path: &Path) -> io::Result<Vec<u8>> {
    let (mut content, mut head) = (Unpacker::new(File::open(path)?), Vec::new());
    content.next_entry()?;
    content.take(HEAD_SIZE as u64).read_to_end(&mut head)?;
    Ok(head)
}
