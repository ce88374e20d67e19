//! A hash table that numbers names in the order they come, and allocates nothing for each.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

const NONE: usize = usize::MAX;

/// The shortest name that is more than two words.
const LONG: usize = 16;

/// For each shorter length, ones in as many bytes.
static MASKS: [u128; LONG] = {
    let (mut masks, mut len) = ([0; LONG], 0);
    while len < LONG {
        masks[len] = (1 << (8 * len)) - 1;
        len += 1;
    }
    masks
};

/// The random numbers of the hash.
struct Seeds {
    long: RandomState,
    factors: [u64; 6],
}

static SEEDS: LazyLock<Seeds> = LazyLock::new(|| {
    let long = RandomState::new();
    Seeds { factors: std::array::from_fn(|at| long.hash_one(at)), long }
});

/// A name to look for. It has no zero byte.
#[derive(Clone, Copy)]
pub(crate) struct Key<'n> {
    name: &'n [u8],
    /// A short name with zeros after it, or the hash of a long one and then ones.
    words: [u64; 2],
}

impl<'n> Key<'n> {
    /// The name that is the first `len` of `bytes`. It costs least if more bytes follow.
    #[inline(always)]
    pub(crate) fn within(bytes: &'n [u8], len: usize) -> Self {
        let name = &bytes[..len];
        match bytes.first_chunk() {
            Some(chunk) if len < LONG => {
                let both = u128::from_le_bytes(*chunk) & MASKS[len];
                Self { name, words: [both as u64, (both >> 64) as u64] }
            }
            _ => Self { name, words: Self::words_of(name) },
        }
    }

    #[inline(never)]
    fn words_of(name: &[u8]) -> [u64; 2] {
        if name.len() >= LONG {
            return [SEEDS.long.hash_one(name), !0];
        }
        let (first, second) = name.split_at(name.len().min(LONG / 2));
        [first, second].map(|half| half.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)))
    }
}

impl<'n> From<&'n str> for Key<'n> {
    fn from(name: &'n str) -> Self {
        Self::within(name.as_bytes(), name.len())
    }
}

/// Pair-multiply-shift, which is universal: whatever two names the input picks, they share a chain
/// no more often than chance has it.
#[inline(always)]
fn hash(scope: usize, words: [u64; 2]) -> usize {
    let [a, b, c, d, e, f] = SEEDS.factors;
    let product = |word: u64, high: u64, low: u64| {
        high.wrapping_add(word >> 32).wrapping_mul(low.wrapping_add(u64::from(word as u32)))
    };
    let terms = [product(words[0], a, b), product(words[1], c, d), e.wrapping_mul(scope as u64)];
    (terms.into_iter().fold(f, u64::wrapping_add) >> 32) as usize
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    words: [u64; 2],
    scope: usize,
    /// Where its name ends in the text, and the next entry's begins.
    end: usize,
    /// The next in its chain.
    next: usize,
}

/// One name in two scopes has two numbers. A scope is any number, such as that of an attribute's element.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    text: String,
    entries: Vec<Entry>,
    /// The first entry of each chain. Their count is 0 or a power of two.
    chains: Vec<usize>,
}

impl Names {
    /// Takes constant time, however large the table has been.
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.entries.clear();
        self.chains.clear();
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The bytes of memory that it holds.
    pub(super) fn capacity(&self) -> usize {
        self.text.capacity() + capacity(&self.entries) + capacity(&self.chains)
    }

    pub(super) fn name(&self, number: usize) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.entries[before].end);
        &self.text[start..self.entries[number].end]
    }

    #[inline(always)]
    pub(super) fn find(&self, scope: usize, Key { name, words }: Key<'_>) -> Option<usize> {
        let mut number = *self.chains.get(hash(scope, words) & self.chains.len().wrapping_sub(1))?;
        loop {
            let entry = self.entries.get(number)?;
            if (entry.words[0], entry.words[1], entry.scope) == (words[0], words[1], scope)
                && (name.len() < LONG || self.name(number).as_bytes() == name)
            {
                return Some(number);
            }
            number = entry.next;
        }
    }

    /// The name's number, and whether it is new.
    pub(super) fn insert(&mut self, scope: usize, name: &str) -> (usize, bool) {
        let key = Key::from(name);
        if let Some(number) = self.find(scope, key) {
            return (number, false);
        }
        let number = self.len();
        self.text.push_str(name);
        self.entries.push(Entry { words: key.words, end: self.text.len(), scope, next: NONE });
        let is_crowded = 2 * self.len() > self.chains.len();
        if is_crowded {
            self.chains.clear();
            self.chains.resize((2 * self.len()).next_power_of_two().max(16), NONE);
        }
        let mask = self.chains.len() - 1;
        for (number, entry) in self.entries.iter_mut().enumerate().skip(if is_crowded { 0 } else { number }) {
            let chain = hash(entry.scope, entry.words) & mask;
            entry.next = std::mem::replace(&mut self.chains[chain], number);
        }
        (number, true)
    }
}

/// The bytes of memory that a vector holds.
pub(super) fn capacity<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::{Key, Names};

    #[test]
    fn names_of_every_length_are_numbered_as_by_a_plain_map() {
        let (mut rng, mut names) = (fastrand::Rng::with_seed(7), Names::default());
        for count in [5000, 3, 300] {
            let mut model = HashMap::new();
            names.clear();
            for _ in 0..count {
                let mut name = "n".repeat(rng.usize(..40));
                name.insert(rng.usize(..=name.len()), rng.char('m'..='p'));
                let (scope, next) = (rng.usize(..3), model.len());
                let followed = format!("{name}>and what comes after it");
                let found = names.find(scope, Key::within(followed.as_bytes(), name.len()));
                assert_eq!(found, model.get(&(scope, name.clone())).copied());
                let number = *model.entry((scope, name.clone())).or_insert(next);
                assert_eq!(names.insert(scope, &name), (number, number == next));
                assert_eq!(names.name(number), name);
            }
        }
    }
}
