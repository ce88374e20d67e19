//! The tree of paths, and what has been seen on each.

use crate::event::StartTag;
use crate::table::guess::Guess;
use crate::table::names::Named;

const MOST_PATHS: usize = 100_000;
pub(super) const DEEPEST: usize = 64;
const LONGEST_PATH: usize = 1024;

const SAMPLE_CHARS: usize = 60;

/// So much of a text is kept, which is more than any number or date has.
const KEPT_CHARS: usize = 400;

#[derive(Debug)]
pub(super) struct Path {
    /// With `@` for an attribute.
    pub step: String,
    pub parent: usize,
    len: usize,
    attributes: Named<usize>,
    children: Named<usize>,
    pub count: u64,
    pub most: u64,
    /// In how many parents it occurs.
    pub parents: u64,
    /// The parent's count when it occurred last, and how often it has in that parent.
    run: (u64, u64),
    guess: Guess,
    pub is_mixed: bool,
    pub sample: String,
    /// Whether some value differs from the first.
    pub varies: bool,
}

#[derive(Debug, Default)]
struct Open {
    path: usize,
    /// The place of its last child among that path's children.
    hint: usize,
    has_text: bool,
    has_children: bool,
}

/// The first path stands for the document. Each comes after its parent.
#[derive(Debug)]
pub(super) struct Counts {
    pub paths: Vec<Path>,
    pub left_out: u64,
    /// Never empty.
    open: Vec<Open>,
    /// How many open elements are past what is kept.
    beyond: usize,
    /// The start of the text since the last tag, without leading white space.
    text: String,
}

impl Default for Counts {
    fn default() -> Self {
        let document = Path { count: 1, ..Path::new(String::new(), 0, 0) };
        Self {
            paths: vec![document],
            left_out: 0,
            open: vec![Open::default()],
            beyond: 0,
            text: String::new(),
        }
    }
}

impl Counts {
    pub(super) fn start(&mut self, tag: StartTag<'_>) {
        self.take_text(false);
        let last = self.open.len() - 1;
        let Open { path: parent, mut hint, .. } = self.open[last];
        let is_kept = self.beyond == 0 && last < DEEPEST;
        let found = if is_kept { self.step(parent, tag.name().as_str(), false, &mut hint) } else { None };
        (self.open[last].hint, self.open[last].has_children) = (hint, true);
        let Some(path) = found else {
            self.beyond += 1;
            self.left_out += 1 + tag.attributes().len() as u64;
            return;
        };
        self.open.push(Open { path, ..Open::default() });
        let mut hint = 0;
        for attribute in tag.attributes() {
            match self.step(path, attribute.name().as_str(), true, &mut hint) {
                Some(path) => self.paths[path].add_value(attribute.value().trim()),
                None => self.left_out += 1,
            }
        }
    }

    /// Counts one more on the path from `parent` by `name`, if there is room for that.
    fn step(&mut self, parent: usize, name: &str, is_attribute: bool, hint: &mut usize) -> Option<usize> {
        let (new, outer) = (self.paths.len(), &mut self.paths[parent]);
        let (parent_count, len) = (outer.count, outer.len + 1 + name.len());
        let known = if is_attribute { &mut outer.attributes } else { &mut outer.children };
        *hint = known
            .find(name, *hint)
            .or_else(|| (new <= MOST_PATHS && len <= LONGEST_PATH).then(|| known.push(name, new)))?;
        let index = known.list[*hint].1;
        if index == new {
            self.paths.push(Path::new([if is_attribute { "@" } else { "" }, name].concat(), parent, len));
        }
        let path = &mut self.paths[index];
        if path.run.0 != parent_count {
            (path.run, path.parents) = ((parent_count, 0), path.parents + 1);
        }
        path.run.1 += 1;
        (path.count, path.most) = (path.count + 1, path.most.max(path.run.1));
        Some(index)
    }

    pub(super) fn text(&mut self, text: &str) {
        let text = if self.text.is_empty() { text.trim_ascii_start().trim_start() } else { text };
        if self.beyond == 0 && self.text.len() < KEPT_CHARS {
            self.text.push_str(prefix(text, KEPT_CHARS));
        }
    }

    fn take_text(&mut self, is_end: bool) {
        let Some(open) = self.open.last_mut().filter(|_| !self.text.is_empty()) else { return };
        let path = &mut self.paths[open.path];
        // What was cut is taken untrimmed, so that it cannot pass for a number.
        let is_whole = is_end && self.text.len() < KEPT_CHARS;
        path.add_value(if is_whole { self.text.trim_end() } else { &self.text });
        open.has_text = true;
        self.text.clear();
    }

    pub(super) fn end(&mut self) {
        if self.beyond > 0 {
            self.beyond -= 1;
        } else if self.open.len() > 1 {
            self.take_text(true);
            let open = self.open.pop().unwrap_or_default();
            self.paths[open.path].is_mixed |= open.has_text && open.has_children;
        }
    }

    pub(super) fn end_document(&mut self) {
        self.text.clear();
        self.open.truncate(1);
        self.beyond = 0;
        self.paths[0].count += 1;
    }

    /// The paths up to `depth` steps below one, each before those below it.
    pub(super) fn below(&self, top: usize, depth: usize) -> impl Iterator<Item = usize> {
        let mut due = vec![(top, depth)];
        let all = std::iter::from_fn(move || {
            let (index, depth) = due.pop()?;
            let Path { attributes, children, .. } = &self.paths[index];
            let members = attributes.iter().chain(children.iter()).rev().filter(|_| depth > 0);
            due.extend(members.map(|(_, &member)| (member, depth - 1)));
            Some(index)
        });
        all.skip(1)
    }

    /// A path and those above it, up to but without `top`.
    pub(super) fn up_to(&self, top: usize, index: usize) -> impl Iterator<Item = &Path> {
        let indexes = std::iter::successors(Some(index), |&index| Some(self.paths[index].parent));
        indexes.take_while(move |&index| index != top).map(|index| &self.paths[index])
    }

    /// The steps from `top` down to a path.
    pub(super) fn steps(&self, top: usize, index: usize) -> String {
        let mut steps: Vec<_> = self.up_to(top, index).map(|path| &*path.step).collect();
        steps.reverse();
        steps.join("/")
    }
}

impl Path {
    fn new(step: String, parent: usize, len: usize) -> Self {
        let (attributes, children, count, most, parents, run, is_mixed, sample, varies) = Default::default();
        Self {
            step,
            parent,
            len,
            attributes,
            children,
            count,
            most,
            parents,
            run,
            guess: Guess::ANY,
            is_mixed,
            sample,
            varies,
        }
    }

    fn add_value(&mut self, value: &str) {
        if value.is_empty() {
            return;
        }
        self.guess.add(value);
        if self.sample.is_empty() {
            prefix(value, SAMPLE_CHARS).clone_into(&mut self.sample);
        }
        self.varies = self.varies || prefix(value, SAMPLE_CHARS) != self.sample;
    }

    pub(super) fn type_name(&self) -> Option<&'static str> {
        match self.guess.has_value() {
            _ if self.is_mixed => Some("xml"),
            // A field takes the text of children too, which the guess has not seen.
            true if !self.children.list.is_empty() => Some("string"),
            has_value => has_value.then(|| self.guess.scalar().name()),
        }
    }
}

fn prefix(text: &str, chars: usize) -> &str {
    if text.len() <= chars {
        text
    } else {
        text.char_indices().nth(chars).map_or(text, |(at, _)| &text[..at])
    }
}
