//! From system identifiers to local paths (RFC 3986, and RFC 8089 for `file:`).
//!
//! Identifiers hold spaces, backslashes and other characters that a URI may not, so all of those are
//! taken as they stand.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf, is_separator};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};

use crate::quote::Quoted;

/// `ALPHA *( ALPHA / DIGIT / "+" / "-" / "." )`, but a single letter is a Windows drive.
pub(super) fn scheme(id: &str) -> Option<&str> {
    let (scheme, _) = id.split_once(':')?;
    let plain = scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
    (plain && scheme.len() > 1 && scheme.starts_with(|c: char| c.is_ascii_alphabetic())).then_some(scheme)
}

/// What follows the scheme and the host, if those are local.
pub(super) fn local_part(id: &str) -> io::Result<&str> {
    let refuse = |what: String| {
        let why = format!("{what} is not a local file, and the network is never used");
        Err(io::Error::new(ErrorKind::Unsupported, why))
    };
    let mut path = match scheme(id) {
        Some(scheme) if scheme.eq_ignore_ascii_case("file") => &id[scheme.len() + 1..],
        Some(scheme) => return refuse(format!("an identifier with the scheme {}", Quoted(scheme))),
        None => id,
    };
    if let Some(rest) = path.strip_prefix("//") {
        let (host, rest) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        if !(host.is_empty() || host.eq_ignore_ascii_case("localhost")) {
            return refuse("a file on another host".to_owned());
        }
        path = rest;
    }
    match path.as_bytes() {
        [b'/' | b'\\', b'/' | b'\\', ..] => refuse("a network share".to_owned()),
        [b'/', _, b':', ..] if cfg!(windows) => Ok(&path[1..]),
        _ => Ok(path),
    }
}

pub(super) fn without_query(part: &str) -> &str {
    &part[..part.find(['?', '#']).unwrap_or(part.len())]
}

/// Decodes each segment. One that would then hold a separator names no file, and stays as it is.
pub(super) fn decoded(part: &str) -> PathBuf {
    let mut path = OsString::new();
    for piece in part.split_inclusive(is_separator) {
        let (segment, separator) = piece.split_at(piece.trim_end_matches(is_separator).len());
        let bytes: Vec<u8> = percent_decode_str(segment).collect();
        let is_name = !bytes.iter().any(|&byte| byte == 0 || is_separator(char::from(byte)));
        path.push(Some(bytes).filter(|_| is_name).and_then(file_name).unwrap_or_else(|| segment.into()));
        path.push(separator);
    }
    path.into()
}

#[cfg(unix)]
fn file_name(bytes: Vec<u8>) -> Option<OsString> {
    Some(std::os::unix::ffi::OsStringExt::from_vec(bytes))
}

#[cfg(not(unix))]
fn file_name(bytes: Vec<u8>) -> Option<OsString> {
    String::from_utf8(bytes).ok().map(OsString::from)
}

/// `remove_dot_segments`, which asks nothing of the file system. A `..` at the start stays.
pub(super) fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match (component, plain.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(plain.pop()),
            _ => plain.push(component),
        }
    }
    plain
}

/// `path` in a form that is read back as the same path when it is a base.
pub(super) fn identifier(path: &Path) -> String {
    const RESERVED: &AsciiSet = &CONTROLS.add(b'%').add(b'?').add(b'#');
    match path.to_str() {
        Some(plain) if scheme(plain).is_none() => plain.to_owned(),
        Some(plain) => format!("./{plain}"),
        None => format!("file:{}", percent_encode(path.as_os_str().as_encoded_bytes(), RESERVED)),
    }
}
