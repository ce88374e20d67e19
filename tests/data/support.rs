//! Finding the data, reading it whole or in chunks, and asking Python for a second opinion.

use std::path::{Path, PathBuf};
use std::process::Command;

use saxifrage::{Bump, Context, Event, Name, Options, Parser, Reader, Result};
use serde_json::Value;

/// A path in the data folder.
pub fn data(path: &str) -> PathBuf {
    let folder = std::env::var_os("SAXIFRAGE_TEST_DATA").expect("SAXIFRAGE_TEST_DATA is not set");
    let path = Path::new(&folder).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// The documents of one folder of the corpus, by name.
pub fn corpus(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(data("corpus").join(folder)).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_none_or(|extension| extension != "dtd"));
    files.sort();
    files
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

/// How the bytes reach the parser.
#[derive(Clone, Copy, Debug)]
pub enum Delivery {
    Whole,
    Chunks(usize),
}

pub const WHOLE_AND_BYTEWISE: [Delivery; 2] = [Delivery::Whole, Delivery::Chunks(1)];

impl Delivery {
    /// Gives each event to `visit`, up to the first error.
    pub fn read(
        self,
        bytes: &[u8],
        options: &Options,
        mut visit: impl FnMut(Event<'_>, Context<'_>),
    ) -> Result<()> {
        if let Self::Chunks(size) = self {
            let mut reader = Reader::with_options(bytes, options.clone());
            reader.set_read_size(size);
            while let Some((event, context)) = reader.next_with_context()? {
                visit(event, context);
            }
        } else {
            let arena = Bump::new();
            let mut parser = Parser::with_options(bytes, &arena, options.clone());
            while let Some(event) = parser.next() {
                visit(event?, parser.context());
            }
        }
        Ok(())
    }
}

/// `{uri}local`, or the local name alone.
pub fn expanded(name: Name<'_>) -> String {
    name.namespace().map_or_else(|| name.local().to_owned(), |uri| format!("{{{uri}}}{}", name.local()))
}

/// What `oracle.py` says of each file.
pub fn oracle(question: &str, files: &[PathBuf]) -> Vec<Value> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/oracle.py");
    let output = Command::new("python3").args([script, question]).args(files).output().expect("python3 runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let answers = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let answers: Vec<Value> = answers.map(Result::unwrap).collect();
    assert_eq!(answers.len(), files.len());
    answers
}

/// Fails with every finding at once, so that one run shows them all.
#[track_caller]
pub fn assert_none(findings: &[String]) {
    assert!(findings.is_empty(), "{} findings:\n{}", findings.len(), findings.join("\n"));
}
