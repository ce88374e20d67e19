//! From the text of a path to its parts.

use std::fmt;
use std::str::FromStr;

use super::syntax::{Axis, Branch, FieldPath, Form, Function, Predicate, Step, Target};
use crate::quote::Quoted;
use crate::selector::Step as NameTest;

/// Matching recurses by step.
const MOST_STEPS: usize = 256;

const FUNCTIONS: [(&str, Function); 5] = [
    ("name()", Function::Name),
    ("file()", Function::File),
    ("line()", Function::Line),
    ("offset()", Function::Offset),
    ("before()", Function::Before),
];

const PREDICATES: &str = "a predicate is `[@name]`, `[@name='value']` or a place like `[2]`";

/// What is wrong.
type Parsed<T> = Result<T, &'static str>;

impl FromStr for FieldPath {
    type Err = ParseFieldPathError;

    fn from_str(path: &str) -> Result<Self, Self::Err> {
        let mut cursor = Cursor(path);
        match cursor.form() {
            Ok(form) => Ok(Self { written: path.into(), form }),
            Err(reason) => {
                Err(ParseFieldPathError { path: path.into(), at: path.len() - cursor.0.len(), reason })
            }
        }
    }
}

/// The text that is left.
struct Cursor<'p>(&'p str);

impl Cursor<'_> {
    fn is_at(&mut self, token: &str) -> bool {
        self.0 = self.0.trim_ascii_start();
        self.0.starts_with(token)
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_there = self.is_at(token);
        self.0 = &self.0[if is_there { token.len() } else { 0 }..];
        is_there
    }

    /// Path ::= Function | Branch ('|' Branch)*
    fn form(&mut self) -> Parsed<Form> {
        if let Some((_, function)) = FUNCTIONS.iter().find(|(name, _)| *name == self.0.trim_ascii()) {
            return Ok(Form::Function(*function));
        }
        let mut branches = vec![self.branch()?];
        while self.eat("|") {
            branches.push(self.branch()?);
        }
        if self.0.is_empty() { Ok(Form::Union(branches)) } else { Err("expected `/`, `|` or the end") }
    }

    /// Branch ::= (Step ('/' | '//'))* (Step | '@' NameTest), where Step ::= '..' | '.' | NameTest Predicate*
    fn branch(&mut self) -> Parsed<Branch> {
        if self.is_at("/") {
            return Err("a path starts at the record, not at `/`; for any depth in it, begin with `.//`");
        }
        let (mut branch, mut is_deep) =
            (Branch { ups: 0, steps: Vec::new(), target: Target::Element }, false);
        let any_depth = Step { axis: Axis::SelfOrDescendant, name: NameTest::Any, predicates: Vec::new() };
        loop {
            if self.is_at("..") && (is_deep || !branch.steps.is_empty()) {
                return Err("`..` can only stand at the start");
            } else if self.is_at(".") && is_deep {
                return Err("expected a name, `*` or `@` after `//`");
            } else if self.eat("..") {
                branch.ups += 1;
            } else if self.eat("@") {
                branch.steps.extend(is_deep.then_some(any_depth));
                branch.target = Target::Attribute(self.name()?);
                return if self.is_at("/") || self.is_at("[") {
                    Err("an attribute ends a path")
                } else {
                    Ok(branch)
                };
            } else if !self.eat(".") {
                let mut step = self.step()?;
                if is_deep && step.is_positional() {
                    branch.steps.push(any_depth.clone());
                } else if is_deep {
                    step.axis = Axis::Descendant;
                }
                branch.steps.push(step);
            }
            if branch.steps.len() > MOST_STEPS {
                return Err("it has more than 256 steps");
            }
            is_deep = self.eat("//");
            if !is_deep && !self.eat("/") {
                return Ok(branch);
            }
        }
    }

    fn name(&mut self) -> Parsed<NameTest> {
        self.0 = self.0.trim_ascii_start();
        let (name, rest) = NameTest::split(self.0)?;
        match rest.trim_ascii_start().starts_with('(') {
            true if self.0.starts_with("text") => Err("an element's path gives its text, without `text()`"),
            true => Err(
                "the functions are `name()`, `file()`, `line()`, `offset()` and `before()`, each on its own",
            ),
            false if matches!(&name, NameTest::Written(name) if name.contains("::")) => {
                Err("axes like `child::` are not understood")
            }
            false => {
                self.0 = rest;
                Ok(name)
            }
        }
    }

    fn step(&mut self) -> Parsed<Step> {
        let mut step = Step { axis: Axis::Child, name: self.name()?, predicates: Vec::new() };
        while self.eat("[") {
            let predicate = if self.eat("@") { self.attribute_test()? } else { self.place(&step)? };
            step.predicates.push(predicate);
            if !self.eat("]") {
                return Err(if self.0.is_empty() { "a `[` is not closed" } else { PREDICATES });
            }
        }
        Ok(step)
    }

    fn attribute_test(&mut self) -> Parsed<Predicate> {
        let name = self.name()?;
        if !self.eat("=") {
            return Ok(Predicate::Attribute(name, None));
        }
        let quote = ["'", "\""].into_iter().find(|quote| self.eat(quote)).ok_or("a value needs quotes")?;
        let (value, rest) = self.0.split_once(quote).ok_or("a quote is not closed")?;
        self.0 = rest;
        Ok(Predicate::Attribute(name, Some(value.to_owned())))
    }

    fn place(&mut self, step: &Step) -> Parsed<Predicate> {
        let (digits, rest) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        match digits.parse() {
            Err(_) => Err(PREDICATES),
            Ok(0) => Err("places count from 1"),
            Ok(_) if step.is_positional() => Err("a step has one place at most"),
            Ok(place) => {
                self.0 = rest;
                Ok(Predicate::Place(place))
            }
        }
    }
}

/// The text is not a path that a [`FieldPath`] understands. It displays as what is wrong, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseFieldPathError {
    path: Box<str>,
    at: usize,
    reason: &'static str,
}

impl fmt::Display for ParseFieldPathError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is not a field path: {}", Quoted(&self.path), self.reason)?;
        match &self.path[self.at..] {
            _ if self.at == 0 => Ok(()),
            "" => f.write_str(" (at its end)"),
            rest => write!(f, " (at {})", Quoted(rest)),
        }
    }
}

impl std::error::Error for ParseFieldPathError {}

impl From<ParseFieldPathError> for std::io::Error {
    fn from(error: ParseFieldPathError) -> Self {
        Self::new(std::io::ErrorKind::InvalidInput, error)
    }
}
