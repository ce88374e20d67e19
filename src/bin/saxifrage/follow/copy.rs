//! Finding the copy that was made of a log before it was truncated, for the part that was not yet read.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::{Duration, SystemTime};

use saxifrage::compression::Unpacker;

/// Some file systems keep times no finer than this.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// What follows `offset` in a file beside `path` that is named like it, has changed after `since`, and
/// has the bytes of `witness` before that offset.
pub fn rest_of_copy(path: &Path, since: SystemTime, offset: u64, witness: &[u8]) -> Option<Box<dyn Read>> {
    let (own, stem) = (path.file_name()?, path.file_stem()?.as_encoded_bytes());
    let siblings = fs::read_dir(Path::new(".").join(path.parent()?)).ok()?.flatten();
    let named = siblings
        .filter(|file| file.file_name() != own && file.file_name().as_encoded_bytes().starts_with(stem));
    let mut recent: Vec<_> = named
        .filter_map(|file| {
            Some((file.metadata().ok().filter(fs::Metadata::is_file)?.modified().ok()?, file.path()))
        })
        .filter(|(modified, _)| *modified + CLOCK_GRAIN >= since)
        .collect();
    // A copy that is being compressed is older than its unfinished compressed form.
    recent.sort_by_key(|(modified, path)| {
        (path.extension().is_some_and(|end| end == "gz"), std::cmp::Reverse(*modified))
    });
    recent.iter().find_map(|(_, path)| rest_of(path, offset - witness.len() as u64, witness).ok()?)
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
