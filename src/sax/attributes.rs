//! The views of an element's attributes.

use std::collections::HashMap;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Index;

use super::entries::{Entries, Entry};
use crate::AttributeType;

/// A name with its prefix resolved: the namespace URI, if it has one, and the local name.
pub type ExpandedName<'a> = (Option<&'a str>, &'a str);

/// An element's attributes by their names as written: in document order, then the DTD's defaults.
///
/// A look-up by name walks the list, so iterate to visit them all.
///
/// ```
/// use saxifrage::sax::{self, Attributes, ContentHandler, Locator, Outcome, OwnedAttributes};
///
/// struct Last(OwnedAttributes);
///
/// impl ContentHandler for Last {
///     fn start_element(&mut self, _name: &str, attributes: &Attributes, _: &Locator) -> Outcome {
///         assert_eq!(attributes.get("to"), Some("R&D"));
///         self.0 = attributes.copy();
///         Ok(())
///     }
/// }
///
/// let mut last = Last(OwnedAttributes::default());
/// sax::parse("<a id='1' to='R&amp;D'/>", &mut last)?;
/// assert!(last.0.as_attributes().iter().eq([("id", "1"), ("to", "R&D")]));
/// # Ok::<(), sax::Error>(())
/// ```
#[derive(Clone)]
pub struct Attributes<'a>(pub(super) Entries<'a>);

/// An element's attributes by URI and local name, in the order of [`Attributes`].
///
/// An attribute without a prefix has no URI. Under the feature `namespace-prefixes`, declarations
/// are among them, with the URI `http://www.w3.org/2000/xmlns/`.
///
/// ```
/// use saxifrage::sax::{AttributesNs, ContentHandler, ExpandedName, Locator, Outcome, XmlReader};
///
/// struct Links(Vec<String>);
///
/// impl ContentHandler for Links {
///     fn start_element_ns(&mut self, _: ExpandedName, _: &str, all: &AttributesNs, _: &Locator) -> Outcome {
///         self.0.extend(all.get((Some("urn:link"), "href")).map(str::to_owned));
///         Ok(())
///     }
/// }
///
/// let mut reader = XmlReader::new(Links(Vec::new()));
/// reader.set_namespaces(true)?;
/// reader.parse("<a xmlns:l='urn:link' l:href='there' href='not this'/>")?;
/// assert_eq!(reader.content_handler().0, ["there"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct AttributesNs<'a>(pub(super) Entries<'a>);

/// The iterator of [`Attributes`]: each name as written, with its value.
#[derive(Clone)]
pub struct Pairs<'a>(Entries<'a>);

/// The iterator of [`AttributesNs`]: each expanded name, with its value.
#[derive(Clone)]
pub struct PairsNs<'a>(Entries<'a>);

impl<'a> Pairs<'a> {
    #[inline(always)]
    fn next_pair(&mut self) -> Option<(&'a str, &'a str)> {
        self.0.next_pair()
    }
}

impl<'a> PairsNs<'a> {
    #[inline(always)]
    fn next_pair(&mut self) -> Option<(ExpandedName<'a>, &'a str)> {
        self.0.next().map(|entry| ((entry.namespace, entry.local), entry.value))
    }
}

/// The two views differ only in what names an attribute: `$name` as given out, `$key` as asked for.
macro_rules! view {
    ($view:ident, $pairs:ident, $name:ty, $key:ty) => {
        impl<'a> $view<'a> {
            /// How many attributes there are.
            #[inline]
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether there are none.
            #[inline]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Each name with its value.
            #[inline(always)]
            pub fn iter(&self) -> $pairs<'a> {
                $pairs(self.0.clone())
            }

            /// The names.
            pub fn names(&self) -> impl ExactSizeIterator<Item = $name> + Clone + use<'a> {
                self.iter().map(|pair| pair.0)
            }

            /// The values.
            pub fn values(&self) -> impl ExactSizeIterator<Item = &'a str> + Clone + use<'a> {
                self.iter().map(|pair| pair.1)
            }

            /// The value of the attribute with this name. Indexing gives it too, and panics without one.
            #[inline]
            #[doc(alias = "value", alias = "get_value")]
            pub fn get(&self, name: $key) -> Option<&'a str> {
                self.iter().find(|pair| pair.0 == name).map(|pair| pair.1)
            }

            /// Whether an attribute has this name.
            #[inline]
            pub fn contains(&self, name: $key) -> bool {
                self.get(name).is_some()
            }

            /// The type of the attribute with this name: the declared one, or else `CDATA`.
            pub fn get_type(&self, name: $key) -> Option<AttributeType> {
                let entry = self.0.clone().nth(self.names().position(|other| other == name)?)?;
                Some(entry.declared_type.unwrap_or(AttributeType::CData))
            }

            /// A copy that outlives the callback.
            pub fn copy(&self) -> OwnedAttributes {
                OwnedAttributes(self.0.clone().map(|entry| entry.map(|&text| text.into())).collect())
            }
        }

        impl Index<$key> for $view<'_> {
            type Output = str;

            fn index(&self, name: $key) -> &str {
                self.get(name).unwrap_or_else(|| panic!("no attribute is named {name:?}"))
            }
        }

        impl<'a> IntoIterator for &$view<'a> {
            type Item = ($name, &'a str);
            type IntoIter = $pairs<'a>;

            #[inline(always)]
            fn into_iter(self) -> $pairs<'a> {
                self.iter()
            }
        }

        impl fmt::Debug for $view<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_map().entries(self).finish()
            }
        }

        impl<'a> Iterator for $pairs<'a> {
            type Item = ($name, &'a str);

            #[inline(always)]
            fn next(&mut self) -> Option<Self::Item> {
                self.next_pair()
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }

            fn nth(&mut self, n: usize) -> Option<Self::Item> {
                if let Some(before) = n.checked_sub(1) {
                    self.0.nth(before)?;
                }
                self.next()
            }
        }

        impl ExactSizeIterator for $pairs<'_> {}
        impl FusedIterator for $pairs<'_> {}

        impl fmt::Debug for $pairs<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    };
}

view!(Attributes, Pairs, &'a str, &str);
view!(AttributesNs, PairsNs, ExpandedName<'a>, ExpandedName<'_>);

impl<'a> AttributesNs<'a> {
    /// The names as written.
    pub fn qnames(&self) -> impl ExactSizeIterator<Item = &'a str> + Clone + use<'a> {
        self.0.clone().map(|entry| entry.qname)
    }

    /// The value of the attribute that is written so.
    pub fn value_by_qname(&self, qname: &str) -> Option<&'a str> {
        Attributes(self.0.clone()).get(qname)
    }

    /// The URI and local name of the attribute that is written so.
    pub fn name_by_qname(&self, qname: &str) -> Option<ExpandedName<'a>> {
        self.names().zip(self.qnames()).find(|pair| pair.1 == qname).map(|pair| pair.0)
    }

    /// How the attribute with this URI and local name is written.
    pub fn qname_by_name(&self, name: ExpandedName<'_>) -> Option<&'a str> {
        self.names().zip(self.qnames()).find(|pair| pair.0 == name).map(|pair| pair.1)
    }
}

/// Attributes that outlive their callback, from [`Attributes::copy`] or [`AttributesNs::copy`], or
/// built to pass to a handler.
///
/// ```
/// use saxifrage::sax::OwnedAttributes;
///
/// let mut owned = OwnedAttributes::from_iter([("id", "1"), ("kind", "note")]);
/// owned.insert("id", "2");
/// owned.insert_ns((Some("urn:link"), "href"), "l:href", "there");
/// assert!(owned.as_attributes().iter().eq([("id", "2"), ("kind", "note"), ("l:href", "there")]));
/// assert_eq!(owned.as_attributes_ns().get((Some("urn:link"), "href")), Some("there"));
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct OwnedAttributes(Vec<Entry<Box<str>>>);

fn entry((namespace, local): ExpandedName<'_>, qname: &str, value: &str) -> Entry<Box<str>> {
    Entry { qname, namespace, local, value, declared_type: None }.map(|&text| text.into())
}

/// Names as written, with their values. Of equal names the first gives the place and the last the value.
impl<N: AsRef<str>, V: AsRef<str>> FromIterator<(N, V)> for OwnedAttributes {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        let (mut entries, mut places) = (Vec::new(), HashMap::new());
        for (name, value) in pairs {
            let new = entry((None, name.as_ref()), name.as_ref(), value.as_ref());
            match *places.entry(new.qname.clone()).or_insert(entries.len()) {
                place if place < entries.len() => entries[place] = new,
                _ => entries.push(new),
            }
        }
        Self(entries)
    }
}

impl OwnedAttributes {
    /// No attributes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the value of the attribute that is written so, or adds one in no namespace.
    pub fn insert(&mut self, name: &str, value: &str) {
        match self.0.iter_mut().find(|entry| &*entry.qname == name) {
            Some(entry) => entry.value = value.into(),
            None => self.0.push(entry((None, name), name, value)),
        }
    }

    /// Replaces the attribute with this URI and local name, or adds one.
    pub fn insert_ns(&mut self, name: ExpandedName<'_>, qname: &str, value: &str) {
        let place = self.as_attributes_ns().names().position(|other| other == name);
        match place {
            Some(place) => self.0[place] = entry(name, qname, value),
            None => self.0.push(entry(name, qname, value)),
        }
    }

    /// The view by names as written.
    pub fn as_attributes(&self) -> Attributes<'_> {
        Attributes(Entries::Owned(self.0.iter()))
    }

    /// The view by URI and local name.
    pub fn as_attributes_ns(&self) -> AttributesNs<'_> {
        AttributesNs(Entries::Owned(self.0.iter()))
    }
}

impl fmt::Debug for OwnedAttributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_attributes().fmt(f)
    }
}
