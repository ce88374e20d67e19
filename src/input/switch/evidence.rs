//! Weighing whether a run of text is UTF-8, or in the legacy encoding that a declaration names.

use std::ops::RangeInclusive;

use crate::input::Encoding;

/// How many bytes of a run are weighed.
pub(super) const REACH: usize = 256;

/// So many runs of one kind outweigh all that came before them.
const MEMORY: i8 = 3;

/// What often stands alone among ASCII: Latin letters, punctuation, symbols, a BOM and emoji.
const COMMON: [RangeInclusive<char>; 6] = [
    '\u{A0}'..='\u{17F}',
    '\u{218}'..='\u{21B}',
    '\u{2000}'..='\u{27BF}',
    '\u{FEFF}'..='\u{FEFF}',
    '\u{FFFD}'..='\u{FFFD}',
    '\u{1F000}'..='\u{1FAFF}',
];

/// How much a run looks like UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Grade {
    Not,
    /// It is valid, and makes as much sense in the legacy encoding.
    Possibly,
    Likely,
    Plainly,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rival {
    pub encoding: Encoding,
    /// How far the last runs speak for UTF-8. `None` if the text is UTF-8 wherever it can be.
    leaning: Option<i8>,
}

impl Rival {
    /// `None` for an encoding that UTF-8 cannot be mistaken for.
    pub(super) fn declared(encoding: Encoding) -> Option<Self> {
        let is_legacy = encoding.extends_ascii() && !matches!(encoding, Encoding::Utf8 | Encoding::Ascii);
        is_legacy.then_some(Self { encoding, leaning: Some(0) })
    }

    /// One that is used only for what is no UTF-8.
    pub(super) fn fallback(encoding: Encoding) -> Option<Self> {
        Self::declared(encoding)
            .filter(|_| !encoding.has_state())
            .map(|rival| Self { leaning: None, ..rival })
    }

    pub(super) fn is_fallback(self) -> bool {
        self.leaning.is_none()
    }

    /// Whether `run`, which begins outside ASCII and follows the byte `before`, is to be read as UTF-8.
    pub(super) fn loses(&mut self, before: u8, run: &[u8]) -> bool {
        let grade = grade(before, run, self.encoding);
        let Some(leaning) = &mut self.leaning else { return grade != Grade::Not };
        let (is_utf8, weight) = match grade {
            Grade::Not => (false, -1),
            Grade::Possibly => (*leaning > 0, 0),
            Grade::Likely => (*leaning >= 0, i8::from(*leaning >= 0)),
            Grade::Plainly => (true, 1),
        };
        *leaning = (*leaning + weight).clamp(-MEMORY, MEMORY);
        is_utf8
    }
}

fn grade(before: u8, run: &[u8], legacy: Encoding) -> Grade {
    if !matches!(run, [0xC2..=0xF4, 0x80..=0xBF, ..]) {
        return Grade::Not;
    }
    let (mut count, mut long, mut flaws, mut has_common, mut has_word) = (0, 0, 0, false, false);
    for chunk in run.utf8_chunks() {
        let mut previous = ' ';
        for c in chunk.valid().chars() {
            count += usize::from(!c.is_ascii());
            long += usize::from(c.len_utf8() > 2);
            has_common |= COMMON.iter().any(|range| range.contains(&c));
            has_word |= !c.is_ascii() && !previous.is_ascii();
            previous = c;
        }
        flaws += usize::from(!chunk.invalid().is_empty());
    }
    // The reach may end inside a character.
    if run.len() == REACH && run.utf8_chunks().last().is_some_and(|chunk| !chunk.invalid().is_empty()) {
        flaws -= 1;
    }
    match flaws {
        0 => {}
        _ if count >= 8 * flaws && !legacy.is_multi_byte() => return Grade::Likely,
        _ if count > 2 * flaws => return Grade::Possibly,
        _ => return Grade::Not,
    }
    let Some(read) = legacy.sample(run) else { return Grade::Plainly };
    if legacy.is_multi_byte() {
        // Any two bytes are a character there, so only length tells. A letter in a Latin word is likely too.
        let is_latin = has_common && !has_word && run.iter().chain([&before]).any(u8::is_ascii_alphabetic);
        return match long {
            4.. => Grade::Plainly,
            _ if long >= 2 || (has_common && long == 1) || is_latin || count >= 6 => Grade::Likely,
            _ => Grade::Possibly,
        };
    }
    let is_latin = read.starts_with(|first| first < '\u{250}');
    match () {
        () if reads_as_words(char::from(before), &read) && count < 6 => Grade::Possibly,
        () if has_word || (has_common && (count > 1 || long > 0 || is_latin)) => Grade::Plainly,
        () if has_common || count > 1 => Grade::Likely,
        () => Grade::Possibly,
    }
}

/// Whether all outside ASCII is letters, in words of one script with no capital after a small letter.
/// `Ã` and `Â` are
/// what Latin letters in UTF-8 turn into, and next to never come before another accented letter.
fn reads_as_words(before: char, text: &str) -> bool {
    let is_letter = |c: char| c.is_alphabetic() || ('\u{E01}'..='\u{E4E}').contains(&c);
    let mut pairs = std::iter::once(before).chain(text.chars()).zip(text.chars());
    text.chars().all(|c| c.is_ascii() || (is_letter(c) && !"ÃÂªºµˆˇ".contains(c)))
        && !pairs.any(|(c, next)| !(c.is_ascii() && next.is_ascii()) && is_break(c, next))
}

fn is_break(c: char, next: char) -> bool {
    let mixes_scripts = |latin: char, other: char| latin.is_ascii_alphabetic() && other >= '\u{370}';
    (c.is_lowercase() && next.is_uppercase()) || mixes_scripts(c, next) || mixes_scripts(next, c)
}
