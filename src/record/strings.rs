//! The strings of a tree that are no part of its source.

use std::collections::BTreeMap;

use crate::event::Extent;

/// Up to this length a namespace is known by its content, and may be copied more than once.
const SHORT: usize = 256;

/// How many of the latest short namespaces are searched.
const SEARCHED: usize = 8;

/// Where `text` lies in `source`, if it does.
#[inline(always)]
pub(crate) fn extent_within(text: &str, source: &str) -> Option<Extent> {
    // The two are of one allocation or apart, so a text that begins in the source ends in it.
    let start = text.as_ptr().addr().wrapping_sub(source.as_ptr().addr());
    (start < source.len()).then(|| Extent::in_tag(start..start + text.len()))
}

/// The length and address of a namespace as the parser lends it. It stands for one URI until
/// another of that length is declared.
type Identity = (usize, usize);

/// Rewritten text, the text of entities, and namespaces. Its extents are those "in scratch".
#[derive(Clone, Debug, Default)]
pub(crate) struct Strings {
    text: String,
    last_namespace: Option<(Identity, Extent)>,
    /// The number of the parser's binding that was last asked for. At first it is that of no namespace.
    last_binding: (u32, Extent),
    short_namespaces: Vec<Extent>,
    long_namespaces: BTreeMap<Identity, Extent>,
}

impl Strings {
    #[inline(always)]
    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    #[cfg(feature = "serde")]
    pub(crate) fn reserve(&mut self, len: usize) {
        let _ = self.text.try_reserve(len);
    }

    #[inline(always)]
    pub(crate) fn keep(&mut self, text: &str, source: &str) -> Extent {
        extent_within(text, source).unwrap_or_else(|| self.copy(text))
    }

    #[inline(never)]
    pub(crate) fn copy(&mut self, text: &str) -> Extent {
        let start = self.text.len();
        self.text.push_str(text);
        Extent::in_scratch(start..self.text.len())
    }

    #[inline(always)]
    pub(crate) fn namespace(&mut self, uri: &str) -> Extent {
        match self.last_namespace {
            _ if uri.is_empty() => Extent::in_tag(0..0),
            Some((identity, extent)) if identity == (uri.len(), uri.as_ptr().addr()) => {
                debug_assert!(uri.len() > SHORT || &self.text[extent.range()] == uri);
                extent
            }
            _ => self.other_namespace(uri),
        }
    }

    /// The namespace that the parser knows by this number.
    #[inline(always)]
    pub(crate) fn bound(&mut self, binding: u32, uri: &str) -> Extent {
        if self.last_binding.0 != binding {
            self.last_binding = (binding, self.namespace(uri));
        }
        self.last_binding.1
    }

    #[inline(never)]
    fn other_namespace(&mut self, uri: &str) -> Extent {
        let identity = (uri.len(), uri.as_ptr().addr());
        let known = if uri.len() <= SHORT {
            let mut latest = self.short_namespaces.iter().rev().take(SEARCHED);
            latest.find(|extent| self.text.as_bytes()[extent.range()] == *uri.as_bytes())
        } else {
            self.long_namespaces.get(&identity)
        };
        let extent = known.copied().unwrap_or_else(|| {
            let extent = self.copy(uri);
            if uri.len() <= SHORT {
                self.short_namespaces.push(extent);
            } else {
                self.long_namespaces.insert(identity, extent);
            }
            extent
        });
        self.last_namespace = Some((identity, extent));
        extent
    }

    /// The parser may have put a URI of this length where another was.
    #[inline]
    pub(crate) fn note_declaration(&mut self, len: usize) {
        (self.last_namespace, self.last_binding) = Default::default();
        let alike = (len, 0)..=(len, usize::MAX);
        while len > SHORT
            && let Some((&identity, _)) = self.long_namespaces.range(alike.clone()).next()
        {
            self.long_namespaces.remove(&identity);
        }
    }

    /// The URI of a binding that has just been declared stands in the source, and needs no copy.
    #[inline]
    pub(crate) fn note_binding(&mut self, binding: u32, uri: Extent) {
        self.last_binding = (binding, uri);
    }

    /// For when declarations may have gone by unseen.
    #[inline]
    pub(crate) fn forget_addresses(&mut self) {
        (self.last_namespace, self.last_binding) = Default::default();
        if !self.long_namespaces.is_empty() {
            self.long_namespaces.clear();
        }
    }

    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.forget_addresses();
        let kept = self.short_namespaces.partition_point(|extent| extent.range().end <= len);
        self.short_namespaces.truncate(kept);
        self.text.truncate(len);
    }
}
