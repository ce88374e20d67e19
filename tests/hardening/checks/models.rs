//! Generating content models, and holding validation to a naive matcher of them.

use std::fmt;

use arbitrary::Unstructured;

use super::case::{Case, below, one_in, pick};
use super::trace;

const NAMES: [char; 3] = ['a', 'b', 'c'];

/// A name, or a group joined by `,` or `|`.
pub struct Model {
    symbol: char,
    children: Vec<Model>,
    quantifier: &'static str,
}

impl Model {
    pub fn arbitrary(u: &mut Unstructured<'_>) -> Self {
        Self::at_depth(u, 0)
    }

    fn at_depth(u: &mut Unstructured<'_>, depth: usize) -> Self {
        let quantifier = pick(u, &["", "", "?", "*", "+"]);
        if depth > 0 && (depth == 4 || !one_in(u, 3)) {
            return Self { symbol: pick(u, &NAMES), children: Vec::new(), quantifier };
        }
        let children = (0..=below(u, 3)).map(|_| Self::at_depth(u, depth + 1)).collect();
        Self { symbol: pick(u, &[',', '|']), children, quantifier }
    }

    /// Where in `word` a match can end that begins at one of `starts`. Both are sets of indices.
    fn ends(&self, word: &[char], starts: u32) -> u32 {
        let once = |starts: u32| match self.symbol {
            ',' => self.children.iter().fold(starts, |at, child| child.ends(word, at)),
            '|' => self.children.iter().fold(0, |ends, child| ends | child.ends(word, starts)),
            name => (0..word.len())
                .filter(|&at| word[at] == name)
                .fold(0, |ends, at| ends | (starts & 1 << at) << 1),
        };
        let mut ends = once(starts);
        while matches!(self.quantifier, "*" | "+") && once(ends) & !ends != 0 {
            ends |= once(ends);
        }
        if matches!(self.quantifier, "*" | "?") { ends | starts } else { ends }
    }

    /// Adds some children that match.
    fn sample(&self, u: &mut Unstructured<'_>, word: &mut Vec<char>) {
        let least = usize::from(matches!(self.quantifier, "" | "+"));
        let most = if matches!(self.quantifier, "*" | "+") { 2 } else { 1 };
        for _ in 0..least + below(u, most - least + 1) {
            match self.symbol {
                ',' => self.children.iter().for_each(|child| child.sample(u, word)),
                '|' => self.children[below(u, self.children.len())].sample(u, word),
                name => word.push(name),
            }
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.children.is_empty() {
            return write!(f, "{}{}", self.symbol, self.quantifier);
        }
        let children: Vec<String> = self.children.iter().map(Self::to_string).collect();
        write!(f, "({}){}", children.join(&self.symbol.to_string()), self.quantifier)
    }
}

/// Of several elements with one model, exactly those that do not match it get a violation.
pub fn check(u: &mut Unstructured<'_>) {
    let model = Model::arbitrary(u);
    let leaves = NAMES.map(|name| format!("<!ELEMENT {name} EMPTY>")).concat();
    let mut xml = format!("<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT m {model}>{leaves}]><r>");
    let mut expected = Vec::new();
    for _ in 0..=below(u, 6) {
        let mut word = Vec::new();
        model.sample(u, &mut word);
        word.truncate(20);
        match (below(u, 4), below(u, word.len() + 1)) {
            (1, at) => word.insert(at, pick(u, &NAMES)),
            (2, at) if at < word.len() => drop(word.remove(at)),
            _ => {}
        }
        expected.push(model.ends(&word, 1) >> word.len() & 1 == 1);
        xml += &format!("<m>{}</m>", word.iter().map(|name| format!("<{name}/>")).collect::<String>());
    }
    xml += "</r>";
    let (mut found, mut valid) = (Vec::new(), true);
    for entry in trace::parser(&Case { document: xml.as_bytes(), validate: true, ..Case::default() }) {
        valid &= !entry.line.starts_with("violation Element Valid");
        if entry.line == "end m" {
            found.push(std::mem::replace(&mut valid, true));
        }
    }
    assert_eq!(found, expected, "{xml}");
}
