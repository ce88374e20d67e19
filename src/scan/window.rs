//! Bitmaps over a few kilobytes of text, which make a short search one load and a shift.

use fearless_simd::{dispatch, mask8x64, prelude::*, u8x64, u64x8};

use super::stops::{BLOCK, Stops, load, look_up, padded};

/// The bytes classified at once, the last of which may give way to the sentinel.
const SIZE: usize = 4096;

/// The bytes that can be looked at from any spot without a bounds check.
const AHEAD: usize = 128;

/// With less than this left, a token that fails may have run into the window's end.
const MARGIN: usize = 256;

/// The bits that a load from a bitmap is sure to give, less one.
const STEP: usize = 56;

/// The start of a window that holds nothing. No index into a text is near it.
const NOWHERE: usize = 3 << (usize::BITS - 2);

/// How long the window stays exact after it has had to be.
const EXACT_MOVES: u8 = 64;

/// What a search looks for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Class {
    /// A stop of text.
    Text,
    /// A stop of an attribute value, with either quote.
    Value,
    /// Anything but a usual name character. With namespaces, the colon too.
    Name,
}

/// A byte of a name has a bit in common between the entries of its low and its high nibble. The bits:
/// 1 `-.`, 2 digits, 4 `A-O a-o`, 8 `P-Z p-z`, 16 `_`, 32 continuation bytes and `D0-DF`,
/// 64 `C3-CB CE CF`, 128 `E0 E1 E3-ED`. But for [`excepted`], those lead only `NameStartChar`s.
const NAME_LOW: [u8; 16] = [170, 174, 46, 238, 238, 238, 238, 238, 238, 238, 236, 228, 164, 165, 101, 116];
const NAME_HIGH: [u8; 16] = [0, 0, 1, 2, 4, 24, 4, 8, 32, 32, 32, 32, 64, 32, 128, 0];
const ASCII_NAME_HIGH: [u8; 16] = [0, 0, 1, 2, 4, 24, 4, 8, 0, 0, 0, 0, 0, 0, 0, 0];

/// Marks `×`, `÷` and U+3000, which are no name characters, along with a few that are.
#[inline(always)]
fn excepted<S: Simd>(bytes: u8x64<S>, next: u8x64<S>) -> mask8x64<S> {
    (bytes & 0xDF).simd_eq(0xC3) & ((next & 0xDF).simd_eq(0x97) | next.simd_eq(0x80))
}

/// A copy of a stretch of text, and the stops of each [`Class`] in it.
///
/// A *spot* is an index into the copy. Zeros follow the copy, which fit no token, and the first of them
/// is a stop of every class. So nothing has to test for the end.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct Window {
    /// It comes first, so that a spot is all that has to be added to the window's address.
    bytes: [u8; SIZE + AHEAD],
    start: usize,
    /// Like `start`, but [`NOWHERE`] while the window is closed.
    open_start: usize,
    len: usize,
    /// A bit for each word of the text's bitmap that has a stop.
    text_words: u64,
    name_low: [u8; 16],
    /// The letters of most scripts count as usual in names, which costs a little.
    has_all_scripts: bool,
    /// For this many more moves, `]>` and `EF BF` are told from their first bytes, which takes a
    /// second load. Otherwise each first byte is a stop.
    exact_moves: u8,
    /// A bit a byte. The last word is all ones, and ends a search that began past the sentinel.
    maps: [[[u8; 8]; SIZE / BLOCK + 1]; 3],
}

impl Window {
    pub(crate) const SIZE: usize = SIZE;

    /// A window for names with namespaces, that holds nothing.
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {
            start: NOWHERE,
            open_start: NOWHERE,
            len: 0,
            text_words: 0,
            name_low: NAME_LOW,
            has_all_scripts: false,
            exact_moves: 0,
            maps: [[[!0; 8]; _]; _],
            bytes: [0; _],
        }
    }

    /// From the next move on, takes the colon for a name character like any other.
    pub(crate) fn admit_colon(&mut self) {
        self.name_low[usize::from(b':' & 15)] |= NAME_HIGH[usize::from(b':' >> 4)];
    }

    /// Forgets the text, which is about to move.
    pub(crate) fn clear(&mut self) {
        (self.start, self.open_start) = (NOWHERE, NOWHERE);
    }

    /// Sets whether [`open_spot`](Self::open_spot) finds anything. A move opens the window too.
    #[inline]
    pub(crate) fn set_open(&mut self, is_open: bool) {
        self.open_start = if is_open { self.start } else { NOWHERE };
    }

    /// From the next move on, finds the ends of names that are not ASCII too.
    pub(crate) fn admit_all_scripts(&mut self) {
        self.has_all_scripts = true;
    }

    /// If a search was held up by the first byte of a pair, readies the window to pass such bytes.
    #[inline]
    pub(crate) fn learn_from(&mut self, stop: usize) {
        if self.exact_moves == 0 && matches!(self.ahead(stop)[0], b']' | 0xEF) {
            self.exact_moves = EXACT_MOVES;
            self.clear();
        }
    }

    /// The spot of an index into the text, if the window holds it.
    #[inline]
    pub(crate) fn spot(&self, at: usize) -> Option<usize> {
        let spot = at.wrapping_sub(self.start);
        (spot < self.len).then_some(spot % SIZE)
    }

    /// Like [`spot`](Self::spot) in one test, if the window is open. It may lie in the zeros.
    #[inline]
    pub(crate) fn open_spot(&self, at: usize) -> Option<usize> {
        Some(at.wrapping_sub(self.open_start)).filter(|&spot| spot < SIZE)
    }

    /// The index into the text of a spot.
    pub(crate) fn index(&self, spot: usize) -> usize {
        self.start + spot
    }

    #[inline]
    pub(crate) fn ahead(&self, spot: usize) -> &[u8; AHEAD] {
        self.bytes[spot % SIZE..].first_chunk().expect("the copy has room after it")
    }

    /// The byte at a spot that a search has given.
    #[inline]
    pub(crate) fn byte(&self, spot: usize) -> u8 {
        self.bytes.get(spot).copied().unwrap_or(0)
    }

    /// The two bytes at `spot`, the first in the low half.
    #[inline]
    pub(crate) fn pair(&self, spot: usize) -> u16 {
        self.ahead(spot).first_chunk().map_or(0, |pair| u16::from_le_bytes(*pair))
    }

    /// A bit for each stop from `spot` on, as far as [`STEP`] bytes after it.
    #[inline]
    fn stops(&self, class: Class, spot: usize) -> u64 {
        let word = self.maps[class as usize].as_flattened()[spot.min(SIZE) / 8..].first_chunk();
        word.map_or(!0, |word| u64::from_le_bytes(*word)) >> (spot % 8)
    }

    /// How many bytes of usual name characters begin at `spot`, counting to `most`, which is at most 56.
    #[inline]
    pub(crate) fn name_len(&self, spot: usize, most: usize) -> usize {
        let stops = self.stops(Class::Name, spot);
        // The constant for half a word fits an instruction.
        (if most < 32 {
            (stops as u32 | 1 << most).trailing_zeros()
        } else {
            (stops | 1 << most).trailing_zeros()
        }) as usize
    }

    /// The first stop of text at or after `spot`.
    #[inline(always)]
    pub(crate) fn find_text_stop(&self, spot: usize) -> usize {
        let stops = self.stops(Class::Text, spot);
        if stops != 0 {
            return spot + stops.trailing_zeros() as usize;
        }
        // A loop would end at a turn that the processor cannot foresee.
        let later_words = self.text_words >> (spot / BLOCK % 64) >> 1;
        let from = (spot + BLOCK * (1 + later_words.trailing_zeros() as usize)).min(SIZE) & !(BLOCK - 1);
        from + self.stops(Class::Text, from).trailing_zeros() as usize
    }

    /// The second stop of a value at or after `spot`, given that the first is within 56 bytes.
    #[inline]
    pub(crate) fn find_second_value_stop(&self, mut spot: usize) -> usize {
        let mut stops = self.stops(Class::Value, spot);
        stops &= stops.wrapping_sub(1);
        if stops != 0 {
            return spot + stops.trailing_zeros() as usize;
        }
        while stops == 0 {
            spot += STEP;
            stops = self.stops(Class::Value, spot);
        }
        spot.min(SIZE) + stops.trailing_zeros() as usize
    }

    /// Moves the window to `at` if little of it is left there and `bytes` has more.
    #[inline]
    pub(crate) fn advance(&mut self, bytes: &[u8], at: usize) -> bool {
        let moves = match self.spot(at) {
            Some(spot) => spot > 0 && self.len - spot < MARGIN && self.start + self.len < bytes.len(),
            None => at < bytes.len(),
        };
        if moves {
            self.classify(bytes, at);
        }
        moves
    }

    #[inline(never)]
    fn classify(&mut self, bytes: &[u8], start: usize) {
        let rest = &bytes[start..];
        let earlier_len = std::mem::replace(&mut self.len, rest.len().min(SIZE - 1));
        (self.start, self.open_start) = (start, start);
        let level = crate::simd::level();
        match (self.has_all_scripts, self.exact_moves) {
            (false, 0) => dispatch!(level, simd => self.fill::<_, false, false>(simd, rest)),
            (false, _) => dispatch!(level, simd => self.fill::<_, true, false>(simd, rest)),
            (true, _) => dispatch!(level, simd => self.fill::<_, true, true>(simd, rest)),
        }
        self.exact_moves = self.exact_moves.saturating_sub(1);
        self.bytes[self.len] = 0;
        if earlier_len > self.len {
            self.bytes[self.len..earlier_len].fill(0);
        }
        self.text_words |= 1 << (self.len / BLOCK);
        for map in &mut self.maps {
            let word = &mut map[self.len / BLOCK];
            *word = (u64::from_le_bytes(*word) | 1 << (self.len % BLOCK)).to_le_bytes();
        }
    }

    #[inline(always)]
    fn fill<S: Simd, const EXACT: bool, const ALL_SCRIPTS: bool>(&mut self, simd: S, rest: &[u8]) {
        // Each block comes with the byte after it.
        let name_low = self.name_low;
        if let Some(rest) = rest.first_chunk::<{ SIZE + 1 }>() {
            for word in 0..SIZE / BLOCK {
                self.fill_word::<S, EXACT, ALL_SCRIPTS>(simd, &name_low, word, &rest[word * BLOCK..]);
            }
        } else {
            let whole = rest.len().saturating_sub(1) / BLOCK;
            for word in 0..whole {
                self.fill_word::<S, EXACT, ALL_SCRIPTS>(simd, &name_low, word, &rest[word * BLOCK..]);
            }
            let last: [u8; BLOCK + 1] = padded(&rest[whole * BLOCK..]);
            self.fill_word::<S, EXACT, ALL_SCRIPTS>(simd, &name_low, whole, &last);
        }
        let (groups, _) = self.maps[Class::Text as usize].as_flattened().as_chunks::<BLOCK>();
        self.text_words = 0;
        for (index, group) in groups.iter().enumerate() {
            let words: u64x8<S> = u8x64::from_slice(simd, group).bitcast();
            self.text_words |= (!words.simd_eq(0)).to_bitmask() << (8 * index);
        }
    }

    #[inline(always)]
    fn fill_word<S: Simd, const EXACT: bool, const ALL_SCRIPTS: bool>(
        &mut self,
        simd: S,
        name_low: &[u8; 16],
        word: usize,
        block: &[u8],
    ) {
        let (bytes, next) = load(simd, block);
        let (text_stops, value_stops) = if EXACT {
            let pairs = Stops::TEXT.pairs(bytes, next);
            (Stops::TEXT.singles(simd, bytes) | pairs, Stops::ANY_VALUE.singles(simd, bytes) | pairs)
        } else {
            (Stops::TEXT.singles_and_halves(simd, bytes), Stops::ANY_VALUE.singles_and_halves(simd, bytes))
        };
        let name_high = if ALL_SCRIPTS { &NAME_HIGH } else { &ASCII_NAME_HIGH };
        let mut name_stops =
            (look_up(simd, name_low, bytes & 15) & look_up(simd, name_high, bytes >> 4)).simd_eq(0);
        if ALL_SCRIPTS {
            name_stops |= excepted(bytes, next);
        }
        let [texts, values, names] = &mut self.maps;
        texts[word] = text_stops.to_bitmask().to_le_bytes();
        values[word] = value_stops.to_bitmask().to_le_bytes();
        names[word] = name_stops.to_bitmask().to_le_bytes();
        bytes.store_slice(&mut self.bytes[word * BLOCK..][..BLOCK]);
    }
}
