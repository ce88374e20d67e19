//! Quoting input in messages, so that it is short and cannot drive a terminal.

use std::fmt::{self, Write};

/// The most characters of input that one quotation shows.
pub(crate) const QUOTED_CHARS: usize = 80;

/// Displays a bounded, escaped piece of text between backticks.
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = self.0.char_indices().nth(QUOTED_CHARS).map_or(self.0.len(), |(at, _)| at);
        let cut = if end < self.0.len() { "…" } else { "" };
        write!(f, "`{}{cut}`", Escaped(&self.0[..end]))
    }
}

/// Displays text with control and direction-changing characters spelled out.
pub(crate) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            let hidden = matches!(c,
                '\u{061C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}'
                | '\u{2066}'..='\u{2069}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}');
            if hidden || c.is_control() { write!(f, "{}", c.escape_default()) } else { f.write_char(c) }
        })
    }
}
