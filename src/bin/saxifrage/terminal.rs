//! Writing to standard error so that nothing a file or its name holds can drive the terminal.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::Path;

/// Writes one line, with control and direction-changing characters spelled out.
pub fn tell(line: &str) {
    let mut safe = String::with_capacity(line.len() + 1);
    for c in line.chars() {
        if c.is_control() || changes_layout(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe.push('\n');
    // There is nowhere left to report a failure, and the exit status still tells the result.
    let _ = io::stderr().write_all(safe.as_bytes());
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
