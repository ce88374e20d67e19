//! The grammar of content models, a token at a time.

use super::lexer::Token;
use super::strings::{Span, Strings};
use crate::event::{ContentKind, Particle, Quantifier};

/// A content model as far as it has been read.
#[derive(Debug, Default)]
pub(crate) struct ModelBuilder {
    pub nodes: Vec<Particle<Span>>,
    /// A group begins in one entity and ends in another.
    pub misnested: bool,
    groups: Vec<Group>,
    after_item: bool,
}

#[derive(Debug)]
struct Group {
    node: usize,
    separator: Option<u8>,
    origin: u64,
}

impl ModelBuilder {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.groups.clear();
        (self.misnested, self.after_item) = (false, false);
    }

    /// Takes a token from the entity numbered `origin`, and tells whether the model is whole.
    /// `Err` says what was expected.
    ///
    /// ```text
    /// contentspec ::= 'EMPTY' | 'ANY' | Mixed | children
    /// children    ::= (choice | seq) ('?' | '*' | '+')?
    /// cp          ::= (Name | choice | seq) ('?' | '*' | '+')?
    /// Mixed       ::= '(' '#PCDATA' ('|' Name)* ')*' | '(' '#PCDATA' ')'
    /// ```
    pub(super) fn take(
        &mut self,
        token: Token<'_>,
        origin: u64,
        strings: &mut Strings,
        is_name: impl Fn(&str) -> bool,
    ) -> Result<bool, &'static str> {
        const ONE: Quantifier = Quantifier::One;
        let mixed = self.nodes.first().is_some_and(|root| root.kind == ContentKind::Mixed);
        match (self.groups.last_mut(), self.after_item, token) {
            (None, _, Token::Word("EMPTY", ONE)) => self.push(ContentKind::Empty, ONE, Span::default()),
            (None, _, Token::Word("ANY", ONE)) => self.push(ContentKind::Any, ONE, Span::default()),
            (_, false, Token::Mark(b'(')) if !mixed => {
                self.groups.push(Group { node: self.nodes.len(), separator: None, origin });
                self.push(ContentKind::Sequence, ONE, Span::default());
                self.after_item = false;
            }
            (None, ..) => return Err("`EMPTY`, `ANY` or `(`"),
            (Some(group), false, Token::Word("#PCDATA", _)) if self.nodes.len() == 1 && !mixed => {
                (self.nodes[0].kind, group.separator, self.after_item) =
                    (ContentKind::Mixed, Some(b'|'), true);
            }
            (_, false, Token::Word(name, suffix)) if is_name(name) && (suffix == ONE || !mixed) => {
                self.push(ContentKind::Name, suffix, strings.add(name));
            }
            (_, false, _) => return Err("the name of an element"),
            (Some(group), true, Token::Mark(mark @ (b'|' | b','))) => {
                if *group.separator.get_or_insert(mark) != mark {
                    return Err("one separator for a whole group, either `,` or `|`,");
                }
                if mark == b'|' && !mixed {
                    self.nodes[group.node].kind = ContentKind::Choice;
                }
                self.after_item = false;
            }
            (Some(group), true, Token::Close(suffix)) => {
                if mixed && suffix != Quantifier::ZeroOrMore && (suffix != ONE || self.nodes.len() > 1) {
                    return Err("`)*`");
                }
                self.misnested |= group.origin != origin;
                self.nodes[group.node].size = self.nodes.len() - group.node;
                self.nodes[group.node].quantifier = suffix;
                self.groups.pop();
            }
            (_, true, _) => return Err("`|`, `,` or `)`"),
        }
        Ok(self.groups.is_empty())
    }

    fn push(&mut self, kind: ContentKind, quantifier: Quantifier, name: Span) {
        self.nodes.push(Particle { kind, quantifier, name, size: 1 });
        self.after_item = true;
    }
}
