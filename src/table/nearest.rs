//! The paths that records do have, from which to suggest one for a path that matched nothing.

use std::collections::BTreeSet;

use super::field::Field;
use crate::record::{Element, FieldPath, Kind, Nodes, Predicate, Record};

/// Bounds on the candidates, which are only for a message.
const MOST: usize = 5000;
const LONGEST: usize = 300;

#[derive(Clone, Debug, Default)]
pub(super) struct Candidates(BTreeSet<String>);

impl Candidates {
    /// Adds the paths in and around a record. An attribute that a predicate of the `missed` fields
    /// compares gives a path for each of its values.
    pub(super) fn add<'f>(&mut self, record: &Record<'_>, missed: impl Iterator<Item = &'f Field>) {
        let steps = missed.flat_map(|field| field.path().branches()).flat_map(|branch| &branch.steps);
        let predicates: Vec<_> = steps.flat_map(|step| &step.predicates).collect();
        let (mut walk, Element { nodes, index, around }) =
            (Walk { found: self, predicates }, record.element());
        let mut path = String::new();
        walk.inside(nodes, index, &mut path);
        for piece in around.iter().rev().filter(|piece| piece.is_head).take(8) {
            path.push_str("../");
            walk.inside(piece.nodes(), 0, &mut path);
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        other.0.iter().for_each(|path| self.insert(path));
    }

    fn insert(&mut self, path: &str) {
        if self.0.len() < MOST && path.len() <= LONGEST && !self.0.contains(path) {
            self.0.insert(path.to_owned());
        }
    }

    /// The last step counts most, so that a name at the wrong depth is found.
    pub(super) fn nearest(&self, missed: &FieldPath) -> Option<&str> {
        let forms = |path: &str| {
            let whole = without_namespaces(path).to_lowercase();
            let last = whole.rsplit('/').next().unwrap_or_default().trim_start_matches('@');
            (last.rsplit(':').next().unwrap_or_default().to_owned(), whole)
        };
        let wanted: Vec<_> = without_namespaces(missed.as_str()).split('|').take(4).map(forms).collect();
        let distance = |path: &&String| {
            let (last, whole) = forms(path);
            let to = |(own_last, own_whole): &(String, String)| {
                4 * strsim::osa_distance(&last, own_last) + strsim::osa_distance(&whole, own_whole)
            };
            wanted.iter().map(to).min()
        };
        self.0.iter().min_by_key(distance).map(|path| &**path)
    }
}

fn without_namespaces(path: &str) -> String {
    path.split('{').flat_map(|part| part.rsplit('}').next()).flat_map(str::chars).take(LONGEST).collect()
}

struct Walk<'w> {
    found: &'w mut Candidates,
    predicates: Vec<&'w Predicate>,
}

impl Walk<'_> {
    /// `path` is empty or ends in `/`. It grows with each level, so [`LONGEST`] bounds the recursion.
    fn inside(&mut self, nodes: Nodes<'_>, index: usize, path: &mut String) {
        let len = path.len();
        for attribute in nodes.attributes(index).filter(|attribute| attribute.name.written.len() < LONGEST) {
            path.extend(["@", attribute.name.written]);
            self.found.insert(path);
            path.truncate(len);
        }
        for child in nodes.siblings(nodes.inside(index)) {
            if nodes.tree.nodes[child].kind == Kind::Element
                && len + nodes.tree.nodes[child].text.len() < LONGEST
            {
                path.push_str(nodes.name(child).written);
                self.element(nodes, child, path);
                path.truncate(len);
            }
        }
    }

    fn element(&mut self, nodes: Nodes<'_>, index: usize, path: &mut String) {
        self.found.insert(path);
        for attribute in nodes.attributes(index).filter(|attribute| attribute.value.len() < LONGEST) {
            let (name, value) = (attribute.name.written, attribute.value);
            for predicate in &self.predicates {
                match predicate {
                    Predicate::Attribute(_, None) => self.found.insert(&format!("{path}[@{name}]")),
                    Predicate::Attribute(test, Some(wanted))
                        if (test.names(attribute.name) || wanted == value) && !value.contains('\'') =>
                    {
                        self.found.insert(&format!("{path}[@{name}='{value}']"));
                    }
                    _ => {}
                }
            }
        }
        path.push('/');
        self.inside(nodes, index, path);
    }
}
