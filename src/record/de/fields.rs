//! Which of a type's fields or variants an XML name stands for.

use crate::event::Name;
use crate::hot::is_same;

pub(super) const TEXT: &str = "$text";
pub(super) const VALUE: &str = "$value";
pub(super) const INNER: &str = "$inner";

/// What begins the key of an attribute, and of an element.
pub(super) const ATTRIBUTE: &str = "@";
pub(super) const ELEMENT: &str = "";

/// How a key spells a name. The most exact one that the type knows is taken.
/// It is as wide as a word, so that what holds it is copied word by word.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub(super) enum Form {
    /// `{uri}local`
    Expanded,
    /// `prefix:local`
    Written,
    Local,
}

impl Form {
    pub(super) fn write(self, key: &mut String, mark: &str, name: Name<'_>) {
        key.clear();
        match self {
            Self::Expanded => key.extend([mark, "{", name.namespace, "}", name.local()]),
            Self::Written => key.extend([mark, name.written]),
            Self::Local => key.extend([mark, name.local()]),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Fields {
    listed: &'static [&'static str],
    /// A struct with `flatten` lists no fields, so the type of its keys is asked.
    probe: Option<fn(&str) -> Option<u8>>,
    /// The [`bit`] of each listed one.
    filter: u64,
    /// It is set only where it matters, which is when the fields are not [plain](Self::are_plain).
    pub has_text: bool,
    pub has_value: bool,
    pub has_inner: bool,
    has_expanded: bool,
}

/// For a key of this length that ends as `name` does.
#[inline(always)]
const fn bit(len: usize, name: &[u8]) -> u64 {
    let last = if let [.., last] = name { *last as usize } else { 0 };
    1 << ((5 * len + last) % 64)
}

impl Fields {
    pub(super) const NONE: Self = Self {
        listed: &[],
        probe: None,
        filter: 0,
        has_text: false,
        has_value: false,
        has_inner: false,
        has_expanded: false,
    };

    /// Inlined where the list is a constant, it leaves nothing to do. Each loop is small enough to be unrolled.
    #[inline(always)]
    pub(super) fn of(listed: &'static [&'static str]) -> Self {
        let filter = listed.iter().fold(0, |filter, field| filter | bit(field.len(), field.as_bytes()));
        let fields = Self { listed, filter, ..Self::NONE };
        let is_special = |field: &&str| {
            matches!(field.as_bytes(), [b'$', b'v' | b'i', ..] | [b'{', ..] | [b'@', b'{', ..])
        };
        if listed.iter().any(is_special) { fields.with_special() } else { fields }
    }

    #[inline]
    fn with_special(self) -> Self {
        let [has_text, has_value, has_inner] = [TEXT, VALUE, INNER].map(|key| self.listed.contains(&key));
        let has_expanded = self.listed.iter().any(|field| field.starts_with('{') || field.starts_with("@{"));
        Self { has_text, has_value, has_inner, has_expanded, ..self }
    }

    /// The listed key of an attribute without a prefix. Attributes tend to come in the order of their
    /// fields, so the search begins at `next`, which moves on.
    #[inline(always)]
    pub(super) fn attribute(&self, name: &[u8], next: &mut usize) -> Option<&'static str> {
        if self.filter & bit(1 + name.len(), name) == 0 {
            return None;
        }
        let is_key = |key: &&str| matches!(key.as_bytes(), [b'@', own @ ..] if is_same(own, name));
        let place = *next + self.listed.get(*next..)?.iter().position(is_key)?;
        *next = place + 1;
        Some(self.listed[place])
    }

    #[inline(always)]
    pub(super) fn is_unknown(&self) -> bool {
        self.listed.is_empty() && self.probe.is_none()
    }

    pub(super) fn ask(&mut self, probe: fn(&str) -> Option<u8>) {
        (self.probe, self.has_inner, self.has_expanded) = (Some(probe), probe(INNER).is_some(), true);
    }

    /// Whether a name without a prefix is its own key.
    #[inline(always)]
    pub(super) fn are_plain(&self) -> bool {
        !(self.has_value | self.has_inner | self.has_expanded)
    }

    /// Whether a listed field may be this element's name, with its prefix or without.
    #[inline(always)]
    pub(super) fn may_have(&self, written: &[u8], local_start: usize) -> bool {
        self.filter & (bit(written.len(), written) | bit(written.len() - local_start, written)) != 0
    }

    /// Whether a child that has no field of its own is in `$inner`, and so no unknown field.
    pub(super) fn cover_all(&self) -> bool {
        self.has_inner && self.probe.is_none()
    }

    #[inline]
    pub(super) fn has(&self, mark: &str, name: Name<'_>, form: Form) -> bool {
        if let Some(probe) = self.probe {
            let mut key = String::new();
            form.write(&mut key, mark, name);
            return probe(&key).is_some();
        }
        let wanted = if form == Form::Written { name.written } else { name.local() };
        if form != Form::Expanded {
            let len = mark.len() + wanted.len();
            return self.filter & bit(len, wanted.as_bytes()) != 0
                && self.listed.iter().any(|key| {
                    key.len() == len
                        && is_same(&key.as_bytes()[mark.len()..], wanted.as_bytes())
                        && is_same(&key.as_bytes()[..mark.len()], mark.as_bytes())
                });
        }
        self.listed.iter().any(|key| {
            let uri = || key.strip_prefix(mark)?.strip_prefix('{')?.strip_suffix(wanted)?.strip_suffix('}');
            uri() == Some(name.namespace)
        })
    }

    #[inline]
    pub(super) fn form(&self, mark: &str, name: Name<'_>) -> Form {
        if self.has_expanded && self.has(mark, name, Form::Expanded) {
            Form::Expanded
        } else if name.local_start > 0 && self.has(mark, name, Form::Written) {
            Form::Written
        } else {
            Form::Local
        }
    }
}
