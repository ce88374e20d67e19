//! Writing to standard error so that nothing a file or its name holds can drive the terminal.

use std::fmt::Write as _;
use std::io::Write;
use std::path::Path;

use crate::pipe;

/// Writes one line, made [`safe`].
pub fn tell(line: &str) {
    // There is nowhere left to report a failure, and the exit status still tells the result.
    let _ = pipe::stderr().write_all((safe(line) + "\n").as_bytes());
}

/// Spells out control and direction-changing characters.
pub fn safe(line: &str) -> String {
    let mut safe = String::with_capacity(line.len() + 1);
    for c in line.chars() {
        if c.is_control() || changes_layout(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Spells out the controls that CSV and XML, unlike JSON, leave as they are. Tabs and line ends stay.
pub fn without_controls(lines: &[u8]) -> String {
    let lines = String::from_utf8_lossy(lines).replace("\r\n", "\n");
    let mut shown = String::with_capacity(lines.len());
    for c in lines.chars() {
        match c.is_control() && !matches!(c, '\t' | '\n') {
            true => shown.extend(c.escape_default()),
            false => shown.push(c),
        }
    }
    shown
}

fn changes_layout(c: char) -> bool {
    matches!(c, '\u{061C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// A path as text, with `\xNN` for each byte that is not UTF-8.
pub fn path_name(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name.push_str(chunk.valid());
        let _ = write!(name, "{}", chunk.invalid().escape_ascii());
    }
    name
}
