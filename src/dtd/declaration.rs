//! The grammar of declarations, a token at a time, as their tokens may come from several entities.

use super::entity::ExternalId;
use super::lexer::Token;
use super::model::ModelBuilder;
use super::strings::{List, Span, Strings};
use crate::chars::{is_name, is_nmtoken, local_start};
use crate::event::{AttributeType, EntityKind, Quantifier};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Keyword {
    #[default]
    Doctype,
    Element,
    Attlist,
    Entity,
    Notation,
    /// The head of a conditional section, from `<![` to `[`.
    Section,
}

impl Keyword {
    /// The markup declaration that this token opens.
    pub(crate) fn opened_by(token: Token<'_>) -> Option<Self> {
        let Token::Open(word) = token else { return None };
        Some(match word {
            "ELEMENT" => Self::Element,
            "ATTLIST" => Self::Attlist,
            "ENTITY" => Self::Entity,
            "NOTATION" => Self::Notation,
            _ => return None,
        })
    }

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Doctype => "the document type declaration",
            Self::Element => "an element type declaration",
            Self::Attlist => "an attribute-list declaration",
            Self::Entity => "an entity declaration",
            Self::Notation => "a notation declaration",
            Self::Section => "a conditional section",
        }
    }
}

/// How a literal is to be finished before the grammar takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Literal {
    SystemId,
    PublicId,
    EntityValue,
    Default(AttributeType),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    Required,
    Implied,
    Default,
    Fixed,
}

/// `AttDef ::= S Name S AttType S DefaultDecl`
#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition {
    pub name: Span,
    pub declared_type: AttributeType,
    /// In the tables they are sorted.
    pub choices: List,
    pub presence: Presence,
    pub value: Span,
    /// Declared in the external subset or in a parameter entity.
    pub external_markup: bool,
    /// Its name means something to namespaces.
    pub is_qualified: bool,
}

/// What may come next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Name,
    AfterName,
    PublicId,
    SystemId,
    AfterId,
    NotationName,
    Type,
    NotationList,
    Choice,
    AfterChoice,
    Default,
    FixedValue,
    End,
}

/// A declaration as far as it has been read. Only the fields of its keyword are used.
#[derive(Debug, Default)]
pub(crate) struct Declaration {
    pub keyword: Keyword,
    pub strings: Strings,
    name: Span,
    id: ExternalId,
    pub internal_subset: bool,
    parameter: bool,
    value: Option<Span>,
    notation: Option<Span>,
    pub definitions: Vec<Definition>,
    pub model: ModelBuilder,
    state: State,
    namespaces: bool,
}

/// Whether the declaration is whole, or what was expected.
type Verdict = Result<bool, &'static str>;

impl Declaration {
    /// Starts over as another declaration.
    pub(crate) fn begin(&mut self, keyword: Keyword, namespaces: bool) {
        let Self { mut strings, mut definitions, mut model, .. } = std::mem::take(self);
        strings.clear();
        definitions.clear();
        model.clear();
        *self = Self { keyword, strings, definitions, model, namespaces, ..Self::default() };
    }

    pub(crate) fn name(&self) -> &str {
        &self.strings[self.name]
    }

    pub(crate) fn system_id(&self) -> Option<&str> {
        self.strings.get(self.id.system)
    }

    pub(crate) fn public_id(&self) -> Option<&str> {
        self.strings.get(self.id.public)
    }

    pub(crate) fn entity_kind(&self) -> EntityKind {
        if self.parameter { EntityKind::Parameter } else { EntityKind::General }
    }

    pub(super) fn value(&self) -> Option<&str> {
        self.strings.get(self.value)
    }

    pub(crate) fn notation(&self) -> Option<&str> {
        self.strings.get(self.notation)
    }

    /// What a literal would be at this point, if one may come.
    pub(crate) fn literal(&self) -> Option<Literal> {
        Some(match self.state {
            State::PublicId => Literal::PublicId,
            State::SystemId => Literal::SystemId,
            State::AfterName if self.keyword == Keyword::Entity => Literal::EntityValue,
            State::Default | State::FixedValue => Literal::Default(self.definitions.last()?.declared_type),
            _ => return None,
        })
    }

    /// Takes a token from the entity numbered `origin`.
    pub(crate) fn take(&mut self, token: Token<'_>, origin: u64) -> Verdict {
        let (word, keyword) = (word(token), self.keyword);
        self.state = match (self.state, keyword, token) {
            (State::Name, Keyword::Entity, Token::Mark(b'%')) if !self.parameter => {
                self.parameter = true;
                State::Name
            }
            (State::Name, ..) => {
                let name = match keyword {
                    Keyword::Section if matches!(word, "INCLUDE" | "IGNORE") => word,
                    Keyword::Section => return Err("`INCLUDE` or `IGNORE`"),
                    Keyword::Entity | Keyword::Notation => self.simple_name(word)?,
                    _ => self.qualified_name(word)?,
                };
                self.name = self.strings.add(name);
                State::AfterName
            }
            (_, Keyword::Section, _) => {
                return if token == Token::Mark(b'[') { Ok(true) } else { Err("`[`") };
            }
            (State::End, Keyword::Doctype, _) => return self.end_of_doctype(token),
            (State::End, _, _) => return if token == Token::Mark(b'>') { Ok(true) } else { Err("`>`") },
            (_, Keyword::Element, _) => {
                let namespaces = self.namespaces;
                let is_name = |name: &str| is_qname(name, namespaces);
                let whole = self.model.take(token, origin, &mut self.strings, is_name)?;
                if whole { State::End } else { State::AfterName }
            }
            (State::AfterName, Keyword::Attlist, Token::Mark(b'>')) => return Ok(true),
            (_, Keyword::Attlist, _) => self.definition(token)?,
            _ => return self.identifiers(token),
        };
        Ok(false)
    }

    /// The rest of a document type, entity or notation declaration.
    ///
    /// ```text
    /// ExternalID ::= 'SYSTEM' S SystemLiteral | 'PUBLIC' S PubidLiteral S SystemLiteral
    /// EntityDef  ::= EntityValue | (ExternalID (S 'NDATA' S Name)?)
    /// ```
    fn identifiers(&mut self, token: Token<'_>) -> Verdict {
        self.state = match (self.state, self.keyword, token) {
            (State::AfterName, ..) if word(token) == "SYSTEM" => State::SystemId,
            (State::AfterName, ..) if word(token) == "PUBLIC" => State::PublicId,
            (State::AfterName, Keyword::Doctype, _) => return self.end_of_doctype(token),
            (State::AfterName, Keyword::Entity, Token::Literal(value)) => {
                self.value = Some(self.strings.add(value));
                State::End
            }
            (State::AfterName, Keyword::Entity, _) => return Err("a quoted value, `SYSTEM` or `PUBLIC`"),
            (State::AfterName, ..) => return Err("`SYSTEM` or `PUBLIC`"),
            (State::PublicId, _, Token::Literal(id)) => {
                self.id.public = Some(self.strings.add(id));
                State::SystemId
            }
            (State::SystemId, _, Token::Literal(id)) => {
                self.id.system = Some(self.strings.add(id));
                if self.keyword == Keyword::Entity && !self.parameter { State::AfterId } else { State::End }
            }
            (State::SystemId, Keyword::Notation, Token::Mark(b'>')) if self.id.public.is_some() => {
                return Ok(true);
            }
            (State::AfterId, _, Token::Mark(b'>')) => return Ok(true),
            (State::AfterId, ..) if word(token) == "NDATA" => State::NotationName,
            (State::AfterId, ..) => return Err("`NDATA` or `>`"),
            (State::NotationName, ..) => {
                self.notation = Some(self.strings.add(self.simple_name(word(token))?));
                State::End
            }
            _ => return Err("a quoted identifier"),
        };
        Ok(false)
    }

    fn end_of_doctype(&mut self, token: Token<'_>) -> Verdict {
        self.internal_subset = token == Token::Mark(b'[');
        if self.internal_subset || token == Token::Mark(b'>') { Ok(true) } else { Err("`[` or `>`") }
    }

    /// ```text
    /// AttType     ::= 'CDATA' | 'ID' | … | 'NOTATION' S '(' Name ('|' Name)* ')' | '(' Nmtoken ('|' Nmtoken)* ')'
    /// DefaultDecl ::= '#REQUIRED' | '#IMPLIED' | (('#FIXED' S)? AttValue)
    /// ```
    fn definition(&mut self, token: Token<'_>) -> Result<State, &'static str> {
        let (word, simple_name) = (word(token), self.simple_name(word(token)));
        let Some(last) = self.definitions.last_mut().filter(|_| self.state != State::AfterName) else {
            let (name, choices, value) =
                (self.strings.add(self.qualified_name(word)?), List::default(), Span::default());
            let (declared_type, presence) = (AttributeType::Enumeration, Presence::Default);
            self.definitions.push(Definition {
                name,
                declared_type,
                choices,
                presence,
                value,
                external_markup: false,
                is_qualified: self.namespaces && (word == "xmlns" || word.contains(':')),
            });
            return Ok(State::Type);
        };
        Ok(match (self.state, token) {
            (State::Type | State::NotationList, Token::Mark(b'('))
            | (State::AfterChoice, Token::Mark(b'|')) => State::Choice,
            (State::Type, _) => {
                let row = AttributeType::KEYWORDS.iter().find(|row| row.0 == word);
                last.declared_type = row.ok_or("an attribute type")?.1;
                if last.declared_type == AttributeType::Notation {
                    State::NotationList
                } else {
                    State::Default
                }
            }
            (State::NotationList, _) => return Err("`(`"),
            (State::Choice, _) => {
                let choice = match last.declared_type {
                    AttributeType::Notation => simple_name?,
                    _ if is_nmtoken(word) => word,
                    _ => return Err("a name token"),
                };
                self.strings.add_to(&mut last.choices, choice);
                State::AfterChoice
            }
            (State::AfterChoice, Token::Close(Quantifier::One)) => State::Default,
            (State::AfterChoice, _) => return Err("`|` or `)`"),
            (_, Token::Literal(value)) => {
                last.value = self.strings.add(value);
                State::AfterName
            }
            (State::FixedValue, _) => return Err("a quoted value"),
            _ => {
                last.presence = match word {
                    "#REQUIRED" => Presence::Required,
                    "#IMPLIED" => Presence::Implied,
                    "#FIXED" => Presence::Fixed,
                    _ => return Err("`#REQUIRED`, `#IMPLIED`, `#FIXED` or a quoted value"),
                };
                if last.presence == Presence::Fixed { State::FixedValue } else { State::AfterName }
            }
        })
    }

    fn qualified_name<'w>(&self, word: &'w str) -> Result<&'w str, &'static str> {
        let expected =
            if is_name(word) { "a name with at most one colon, between two names," } else { "a name" };
        is_qname(word, self.namespaces).then_some(word).ok_or(expected)
    }

    fn simple_name<'w>(&self, word: &'w str) -> Result<&'w str, &'static str> {
        match is_name(word) {
            true if self.namespaces && word.contains(':') => Err("a name without a colon"),
            true => Ok(word),
            false => Err("a name"),
        }
    }
}

/// The token's text if it is a word without a suffix, or else nothing.
fn word(token: Token<'_>) -> &str {
    if let Token::Word(word, Quantifier::One) = token { word } else { "" }
}

fn is_qname(word: &str, namespaces: bool) -> bool {
    is_name(word) && (!namespaces || local_start(word).is_some())
}
