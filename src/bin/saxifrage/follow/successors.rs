//! The files that take the followed name. A thread opens them, so that none slips by while the output is held up.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use same_file::Handle;

pub fn open(path: &Path) -> io::Result<Handle> {
    // Asked before opening, since opening a FIFO would block.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file"));
    }
    Handle::from_file(File::open(path)?)
}

/// Gives each file that `path` names after `first`, or once why it cannot be opened.
pub fn watch(path: &Path, first: &Handle, interval: Duration) -> io::Result<Receiver<io::Result<Handle>>> {
    let copy = |handle: &Handle| Handle::from_file(handle.as_file().try_clone()?);
    let (path, mut last, (sender, receiver)) = (path.to_owned(), Ok(copy(first)?), mpsc::channel());
    thread::Builder::new().spawn(move || {
        loop {
            thread::sleep(interval);
            let news = match open(&path).and_then(|handle| Ok((copy(&handle)?, handle))) {
                Ok((_, handle)) if last.as_ref() == Ok(&handle) => continue,
                // In a rotation, the name has no file for a moment.
                Err(error) if error.kind() == ErrorKind::NotFound || last == Err(error.kind()) => continue,
                Ok((kept, handle)) => {
                    last = Ok(kept);
                    Ok(handle)
                }
                Err(error) => {
                    last = Err(error.kind());
                    Err(error)
                }
            };
            if sender.send(news).is_err() {
                break;
            }
        }
    })?;
    Ok(receiver)
}
