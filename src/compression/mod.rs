//! gzip, bzip2, xz, zstd and zip, told by content, from files and pipes. See [`Unpacker`].

mod codec;
mod content;
mod format;
mod lookahead;
mod remains;
mod streams;
mod unpacker;
mod zip;

pub use unpacker::{Entry, Unpacker};
