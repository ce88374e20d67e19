//! The start tag that is being written: its attributes, and the declarations that its names need.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use super::refusal::refuse;
use super::scopes::{Scopes, check_binding};
use super::text::{VALUE, check_chars, push_all, push_escaped};
use crate::chars::{is_ascii_name_char, is_ascii_name_start, is_name, local_start};
use crate::event::{Name, StartTag};
use crate::quote::Quoted;

/// Up to this many attributes, a search is quicker than a hash.
const FEW: usize = 32;

/// All methods append to the buffer that holds the tag. After an error, [`Self::undo`] restores it.
#[derive(Debug)]
pub(super) struct OpenTag {
    pub namespaces: bool,
    /// Whether a prefix may be unbound, as under `fragments`.
    pub allows_unbound: bool,
    pub scopes: Scopes,
    /// Counts tags, from 1.
    number: u64,
    /// The number of bindings outside the tag.
    inherited: usize,
    name: Range<usize>,
    /// The names of the attributes, declarations included.
    attributes: Vec<Range<usize>>,
    /// The first of those, once they are many.
    hashed: HashSet<Vec<u8>>,
    /// Whether a name has a prefix that no parser has checked.
    has_own_prefix: bool,
}

/// How far a tag had come.
pub(super) struct Mark {
    out: usize,
    attributes: usize,
    bindings: usize,
}

impl OpenTag {
    pub(super) fn new() -> Self {
        let (number, inherited, name, attributes, hashed, has_own_prefix) = Default::default();
        let (namespaces, scopes) = (true, Scopes::new());
        Self {
            namespaces,
            allows_unbound: false,
            scopes,
            number,
            inherited,
            name,
            attributes,
            hashed,
            has_own_prefix,
        }
    }

    #[inline]
    pub(super) fn mark(&self, out: &[u8]) -> Mark {
        Mark { out: out.len(), attributes: self.attributes.len(), bindings: self.scopes.len() }
    }

    #[cold]
    pub(super) fn undo(&mut self, out: &mut Vec<u8>, mark: Mark) {
        out.truncate(mark.out);
        self.attributes.truncate(mark.attributes);
        self.scopes.truncate(mark.bindings);
        self.hashed.clear();
    }

    /// The prefix of a name that a caller gave, which is empty for none.
    #[inline]
    pub(super) fn prefix_of<'n>(&self, name: &'n str) -> io::Result<&'n str> {
        let is_plain = |byte: &u8| is_ascii_name_char(*byte) && *byte != b':';
        match name.as_bytes() {
            [first, rest @ ..] if is_ascii_name_start(*first) && rest.iter().all(is_plain) => Ok(""),
            _ => self.prefix_of_other(name),
        }
    }

    fn prefix_of_other<'n>(&self, name: &'n str) -> io::Result<&'n str> {
        if !is_name(name) {
            refuse!("{} is not an XML name", Quoted(name));
        }
        match local_start(name) {
            _ if !self.namespaces => Ok(""),
            Some(start) => Ok(&name[..start.saturating_sub(1)]),
            None => refuse!("{} is not a qualified name; to write it, turn off `namespaces`", Quoted(name)),
        }
    }

    #[inline]
    fn begin(&mut self, out: &mut Vec<u8>, name: &str) {
        self.number += 1;
        (self.inherited, self.has_own_prefix) = (self.scopes.len(), false);
        self.attributes.clear();
        if !self.hashed.is_empty() {
            self.hashed = HashSet::new();
        }
        out.push(b'<');
        self.name = out.len()..out.len() + name.len();
        out.extend_from_slice(name.as_bytes());
    }

    /// Begins a tag whose name is in `uri`, or without one in whatever its prefix stands for.
    #[inline]
    pub(super) fn start(&mut self, out: &mut Vec<u8>, uri: Option<&str>, name: &str) -> io::Result<()> {
        let prefix = self.prefix_of(name)?;
        self.begin(out, name);
        match uri {
            Some(uri) if self.namespaces => self.require(out, prefix, uri),
            Some(uri) if !uri.is_empty() => {
                refuse!("a name cannot have a namespace while `namespaces` is off")
            }
            _ if prefix == "xmlns" => refuse!("an element cannot have the prefix `xmlns`"),
            _ => {
                self.has_own_prefix = !prefix.is_empty();
                Ok(())
            }
        }
    }

    /// Copies a tag that a parser has checked, so only the bindings around it can be amiss.
    #[inline]
    pub(super) fn copy(&mut self, out: &mut Vec<u8>, tag: &StartTag<'_>) -> io::Result<()> {
        self.begin(out, tag.name().as_str());
        for decl in tag.namespace_decls() {
            self.scopes.bind(decl.prefix().unwrap_or_default(), decl.uri());
            self.push(out, decl.attribute_name(), decl.uri())?;
        }
        if self.namespaces {
            check_resolved(tag.name())?;
            self.keep_namespace(out, tag.name())?;
        }
        for attribute in tag.attributes() {
            let name = attribute.name();
            match name.prefix() {
                _ if !self.namespaces => {}
                Some(_) => self.keep_namespace(out, name)?,
                None if name == "xmlns" => refuse!("`xmlns` was read as an attribute; turn off `namespaces`"),
                None => check_resolved(name)?,
            }
            self.push(out, name.as_str(), attribute.value())?;
        }
        Ok(())
    }

    #[inline]
    fn keep_namespace(&mut self, out: &mut Vec<u8>, name: Name<'_>) -> io::Result<()> {
        match (name.prefix(), name.namespace) {
            (Some(prefix), "") if self.scopes.find(prefix).is_none() => {
                self.has_own_prefix = true;
                if !self.allows_unbound {
                    refuse!(
                        "the prefix of {} is not declared; to write it, turn on `fragments`",
                        Quoted(name.as_str())
                    );
                }
                Ok(())
            }
            (prefix, uri) => self.require(out, prefix.unwrap_or_default(), uri),
        }
    }

    /// Adds an attribute whose name means whatever its prefix stands for, or a declaration.
    #[inline]
    pub(super) fn attribute(&mut self, out: &mut Vec<u8>, name: &str, value: &str) -> io::Result<()> {
        match self.prefix_of(name)? {
            "" if self.namespaces && name == "xmlns" => return self.declare(out, "", value),
            "" => {}
            "xmlns" => return self.declare(out, &name["xmlns:".len()..], value),
            _ => self.has_own_prefix = true,
        }
        self.push_new(out, name, value)
    }

    /// Adds an attribute in `uri`, under another prefix if its own is missing or taken.
    pub(super) fn attribute_ns(
        &mut self,
        out: &mut Vec<u8>,
        uri: &str,
        name: &str,
        value: &str,
    ) -> io::Result<()> {
        let prefix = self.prefix_of(name)?;
        if uri.is_empty() && prefix.is_empty() {
            return self.attribute(out, name, value);
        }
        if uri.is_empty() || !self.namespaces {
            refuse!("{} cannot be in the namespace {}", Quoted(name), Quoted(uri));
        }
        self.has_own_prefix = true;
        if !prefix.is_empty() && self.scopes.uri(prefix).is_none_or(|bound| bound == uri) {
            self.require(out, prefix, uri)?;
            return self.push_new(out, name, value);
        }
        let (prefix, local) = (self.scopes.prefix_for(uri), name.rsplit(':').next().unwrap_or(name));
        self.require(out, &prefix, uri)?;
        self.push_new(out, &format!("{prefix}:{local}"), value)
    }

    /// Makes `prefix` stand for `uri` in this tag.
    #[inline]
    fn require(&mut self, out: &mut Vec<u8>, prefix: &str, uri: &str) -> io::Result<()> {
        if let Some(binding) = self.scopes.find(prefix).map(|index| self.scopes.at(index))
            && binding.uri.len() == uri.len()
            && (uri.is_empty() || binding.uri == uri)
        {
            binding.used_by = self.number;
            return Ok(());
        }
        self.declare(out, prefix, uri)
    }

    fn declare(&mut self, out: &mut Vec<u8>, prefix: &str, uri: &str) -> io::Result<()> {
        check_binding(prefix, uri)?;
        check_chars(uri)?;
        if let Some(index) = self.scopes.find(prefix) {
            let (is_own, binding) = (index >= self.inherited, self.scopes.at(index));
            if binding.uri != uri && (is_own || binding.used_by == self.number) {
                refuse!(
                    "in this tag the prefix {} already stands for {}",
                    Quoted(prefix),
                    Quoted(&binding.uri)
                );
            }
            if is_own {
                return Ok(());
            }
        }
        self.scopes.bind(prefix, uri);
        let start = out.len() + 1;
        push_all(out, &[" xmlns", if prefix.is_empty() { "" } else { ":" }, prefix]);
        self.push_value(out, start, uri)
    }

    /// WFC: Unique Att Spec
    #[inline]
    fn push_new(&mut self, out: &mut Vec<u8>, name: &str, value: &str) -> io::Result<()> {
        let is_given = match self.attributes.len() {
            ..FEW => {
                self.attributes.iter().any(|at| at.len() == name.len() && out[at.clone()] == *name.as_bytes())
            }
            _ => self.is_among_many(out, name),
        };
        if is_given {
            refuse!("the attribute {} is given twice", Quoted(name));
        }
        self.push(out, name, value)
    }

    #[cold]
    fn is_among_many(&mut self, out: &[u8], name: &str) -> bool {
        let unhashed = &self.attributes[self.hashed.len()..];
        self.hashed.extend(unhashed.iter().map(|at| out[at.clone()].to_vec()));
        self.hashed.contains(name.as_bytes())
    }

    #[inline]
    fn push(&mut self, out: &mut Vec<u8>, name: &str, value: &str) -> io::Result<()> {
        out.push(b' ');
        out.extend_from_slice(name.as_bytes());
        self.push_value(out, out.len() - name.len(), value)
    }

    #[inline]
    fn push_value(&mut self, out: &mut Vec<u8>, name_start: usize, value: &str) -> io::Result<()> {
        self.attributes.push(name_start..out.len());
        out.extend_from_slice(b"=\"");
        push_escaped::<VALUE>(out, value)?;
        out.push(b'"');
        Ok(())
    }

    /// Whether the tag says `xml:space="preserve"`.
    pub(super) fn preserves_space(&self, out: &[u8]) -> bool {
        self.attributes.iter().any(|at| out[at.start..].starts_with(b"xml:space=\"preserve\""))
    }

    /// Makes the checks that wait for all of the tag, since a declaration may follow its use.
    #[inline]
    pub(super) fn check(&self, out: &[u8]) -> io::Result<()> {
        if self.has_own_prefix { self.check_prefixes(out) } else { Ok(()) }
    }

    /// NSC: Prefix Declared, and NSC: Attributes Unique
    fn check_prefixes(&self, out: &[u8]) -> io::Result<()> {
        let expand = |at: &Range<usize>| {
            let name = std::str::from_utf8(&out[at.clone()]).unwrap_or_default();
            let Some((prefix, local)) = name.split_once(':').filter(|parts| parts.0 != "xmlns") else {
                return Ok(None);
            };
            match self.scopes.uri(prefix) {
                Some(uri) => Ok(Some((local, uri))),
                None if self.allows_unbound => Ok(None),
                None => refuse!("the prefix of {} is not declared; give its namespace", Quoted(name)),
            }
        };
        expand(&self.name)?;
        let mut names: Vec<_> =
            self.attributes.iter().filter_map(|at| expand(at).transpose()).collect::<io::Result<_>>()?;
        names.sort_unstable();
        match names.windows(2).find(|pair| pair[0] == pair[1]) {
            Some([(local, uri), _]) => {
                refuse!("the attribute {} in {} is given twice", Quoted(local), Quoted(uri))
            }
            _ => Ok(()),
        }
    }
}

/// A colon outside a prefix comes from a parser without namespaces, or from a repair.
#[inline]
fn check_resolved(name: Name<'_>) -> io::Result<()> {
    if name.local_start == 0 && name.as_str().bytes().any(|byte| byte == b':') {
        refuse!("{} has a colon but no namespace; to write it, turn off `namespaces`", Quoted(name.as_str()));
    }
    Ok(())
}
