//! The documents that both faces read beside Python's, its traces of them, and their comparison.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A path in the data folder.
fn data(path: &str) -> PathBuf {
    let folder = std::env::var_os("SAXIFRAGE_TEST_DATA").expect("SAXIFRAGE_TEST_DATA is not set");
    Path::new(&folder).join(path)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The corpus, broken files included, and James Clark's standalone tests, both valid and ill-formed.
pub fn documents() -> Vec<PathBuf> {
    let mut folders = entries(&data("corpus"));
    folders.retain(|path| path.is_dir());
    folders.extend(["xmlconf/xmltest/valid/sa", "xmlconf/xmltest/not-wf/sa"].map(data));
    let mut files: Vec<_> = folders.iter().flat_map(|folder| entries(folder)).collect();
    files.retain(|file| file.is_file() && file.extension().is_none_or(|end| end != "dtd" && end != "ent"));
    assert!(files.len() > 400, "only {} documents", files.len());
    files
}

/// A size that grows with the document, to keep the run short.
pub fn small_chunk(document: &[u8]) -> usize {
    (document.len() / 8192).min(61) | 1
}

pub fn oracle<'a>(arguments: impl IntoIterator<Item = &'a OsStr>) -> String {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/differential/oracle.py");
    let mut python = Command::new("python3");
    python.env("PYTHONPATH", data("tools")).args(["-B", script]).args(arguments);
    let output = python.output().expect("python3 runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Each document with Python's trace of it, as lines.
pub fn traces(mode: [&str; 3], files: Vec<PathBuf>) -> Vec<(PathBuf, Vec<String>)> {
    let output = oracle(mode.map(OsStr::new).into_iter().chain(files.iter().map(|file| file.as_os_str())));
    let traces: Vec<Vec<_>> =
        output.split_terminator("\n\n").map(|trace| trace.lines().map(str::to_owned).collect()).collect();
    assert_eq!(traces.len(), files.len());
    files.into_iter().zip(traces).collect()
}

/// Documents on which the two differ on purpose, by the ends of their paths, with the reason.
pub type Exceptions = &'static [(&'static [&'static str], &'static str)];

/// Collects the documents whose traces differ, so that one run shows them all.
pub struct Findings {
    exceptions: Vec<Exceptions>,
    found: Vec<String>,
}

impl Findings {
    pub fn new(exceptions: &[Exceptions]) -> Self {
        Self { exceptions: exceptions.to_vec(), found: Vec::new() }
    }

    pub fn compare<T: PartialEq + std::fmt::Debug>(
        &mut self,
        file: &Path,
        how: &str,
        ours: &[T],
        theirs: &[T],
    ) {
        let mut exceptions = self.exceptions.iter().copied().flatten();
        let excused = exceptions.find(|(files, _)| files.iter().any(|end| file.ends_with(end)));
        let differs = (0..ours.len().max(theirs.len())).find(|&at| ours.get(at) != theirs.get(at));
        let finding = match (differs, excused) {
            (None, Some((_, reason))) => format!("equal, though listed for {reason}"),
            (Some(at), None) => {
                let [ours, theirs] = [ours, theirs].map(|calls| format!("{:?}", calls.get(at)));
                format!("call {at} is {ours:.200}, but Python's is {theirs:.200}")
            }
            _ => return,
        };
        self.found.push(format!("{} {how}: {finding}", file.display()));
    }

    #[track_caller]
    pub fn assert_none(self) {
        assert!(self.found.is_empty(), "{} findings:\n{}", self.found.len(), self.found.join("\n"));
    }
}

/// What both faces differ in.
pub const EXCEPTIONS: Exceptions =
    &[(&["not-wf/sa/140.xml", "not-wf/sa/141.xml"], "names that only the fifth edition allows")];

/// Takes from a trace that ends in an error the call before that, if ours lacks it and it is one of
/// `early`. Expat makes those on seeing the start of a declaration or a section, and we make none
/// for markup that turns out to be ill-formed.
pub fn forgive_early_call<T: ToString>(ours: &[T], theirs: &mut Vec<T>, early: &[&str]) {
    let is = |call: &T, name: &str| call.to_string().starts_with(&format!("[\"{name}\""));
    if let [.., call, last] = &theirs[..]
        && theirs.len() == ours.len() + 1
        && is(last, "Error")
        && early.iter().any(|name| is(call, name))
    {
        theirs.remove(theirs.len() - 2);
    }
}
