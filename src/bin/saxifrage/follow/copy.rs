//! Finding the copy that was made of a log before it was truncated, for the part that was not yet read.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use saxifrage::compression::Unpacker;

/// Some file systems keep times no finer than this.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// What follows `offset` in a file beside `path` that is named like it, has changed after `since`, and
/// has the bytes of `witness` before that offset.
pub fn rest_of_copy(path: &Path, since: SystemTime, offset: u64, witness: &[u8]) -> Option<Box<dyn Read>> {
    let mut recent = named_like(path);
    recent.retain(|(modified, _)| *modified + CLOCK_GRAIN >= since);
    // A copy that is being compressed is older than its unfinished compressed form.
    recent.sort_by_key(|(_, path)| path.extension().is_some_and(|end| end == "gz"));
    recent.iter().find_map(|(_, path)| rest_of(path, offset - witness.len() as u64, witness).ok()?)
}

/// The other files beside `path` whose names begin with its stem, each with its time, newest first.
pub fn named_like(path: &Path) -> Vec<(SystemTime, PathBuf)> {
    let (own, stem) = (path.file_name().unwrap_or_default(), path.file_stem().unwrap_or_default());
    let siblings = fs::read_dir(Path::new(".").join(path).with_file_name("")).into_iter().flatten().flatten();
    let mut named: Vec<_> = siblings
        .filter(|file| {
            file.file_name() != own
                && file.file_name().as_encoded_bytes().starts_with(stem.as_encoded_bytes())
        })
        .filter_map(|file| {
            let modified = file.metadata().ok().filter(fs::Metadata::is_file)?.modified().ok()?;
            Some((modified, path.with_file_name(file.file_name())))
        })
        .collect();
    named.sort_by_key(|(modified, _)| std::cmp::Reverse(*modified));
    named
}

fn rest_of(path: &Path, start: u64, witness: &[u8]) -> io::Result<Option<Box<dyn Read>>> {
    let matches = |source: &mut dyn Read| {
        let mut found = vec![0; witness.len()];
        source.read_exact(&mut found).is_ok() && found == witness
    };
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(start))?;
    if matches(&mut file) {
        return Ok(Some(Box::new(file)));
    }
    file.rewind()?;
    let mut unpacked = Unpacker::new(file);
    if !unpacked.next_entry()?.is_some_and(|entry| entry.is_compressed()) {
        return Ok(None);
    }
    io::copy(&mut unpacked.by_ref().take(start), &mut io::sink())?;
    Ok(matches(&mut unpacked).then(|| Box::new(unpacked) as _))
}
