//! Writing the nodes of a tree back as XML.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::held::{Piece, inherited_decls};
use super::nodes::{Edge, Nodes};
use super::tree::Kind;
use crate::event::NamespaceDecl;
use crate::write::reference;

/// Declarations by their prefix, which is empty for the default namespace.
type Scope<'a> = BTreeMap<&'a str, NamespaceDecl<'a>>;

pub(crate) fn write_outer(out: &mut String, nodes: Nodes<'_>, index: usize, around: &[Piece]) {
    let mut inherited = scope(nodes, index, around);
    drop_declared(&mut inherited, nodes, index);
    write(out, nodes, index..nodes.tree.end_of(index), inherited);
}

pub(crate) fn write_inner(out: &mut String, nodes: Nodes<'_>, index: usize, around: &[Piece]) {
    let mut in_scope = None;
    for child in nodes.siblings(nodes.inside(index)) {
        let (range, mut inherited) = (child..nodes.tree.end_of(child), Scope::new());
        if nodes.tree.nodes[child].kind == Kind::Element {
            let in_scope = in_scope.get_or_insert_with(|| scope(nodes, index, around));
            if !in_scope.is_empty() {
                let used = used_prefixes(nodes, range.clone());
                inherited
                    .extend(used.into_iter().filter_map(|prefix| Some((prefix, *in_scope.get(prefix)?))));
                drop_declared(&mut inherited, nodes, child);
            }
        }
        write(out, nodes, range, inherited);
    }
}

/// Writes the ancestors' start tags. Unless `is_whole`, they lack their content and all but their namespaces.
pub(crate) fn write_ancestors(out: &mut String, pieces: &[Piece], is_whole: bool) {
    for piece in pieces {
        let nodes = piece.nodes();
        if piece.is_head {
            out.extend(["<", nodes.name(0).written]);
            match is_whole {
                true => nodes.for_each_in_tag(0, |name, value| write_attribute(out, name, value)),
                false => nodes.decls(0).for_each(|decl| write_attribute(out, decl.name, decl.uri)),
            }
            out.push('>');
        }
        if is_whole {
            write(out, nodes, piece.content(), Scope::new());
        }
    }
}

/// The namespaces in scope inside an element.
fn scope<'a>(nodes: Nodes<'a>, index: usize, around: &'a [Piece]) -> Scope<'a> {
    let mut scope = Scope::new();
    for decl in nodes.decls_in_scope(index).chain(inherited_decls(around)) {
        scope.entry(decl.prefix().unwrap_or_default()).or_insert(decl);
    }
    scope.retain(|_, decl| !decl.uri.is_empty());
    scope
}

fn drop_declared(scope: &mut Scope<'_>, nodes: Nodes<'_>, index: usize) {
    for decl in nodes.decls(index) {
        scope.remove(decl.prefix().unwrap_or_default());
    }
}

/// The prefixes of names, and of values that may be names, as in `xsi:type="p:T"`.
fn used_prefixes(nodes: Nodes<'_>, range: Range<usize>) -> BTreeSet<&str> {
    let mut used = BTreeSet::new();
    for index in range.filter(|&index| nodes.tree.nodes[index].kind == Kind::Element) {
        used.insert(nodes.name(index).prefix().unwrap_or_default());
        for attribute in nodes.attributes(index) {
            used.extend(attribute.name.prefix());
            used.extend(
                attribute.value.split_once(':').map(|(prefix, _)| prefix).filter(|prefix| !prefix.is_empty()),
            );
        }
    }
    used
}

/// The first tag gets the `inherited` declarations.
fn write(out: &mut String, nodes: Nodes<'_>, range: Range<usize>, mut inherited: Scope<'_>) {
    for edge in nodes.walk(range) {
        let (Edge::Node(index) | Edge::End(index)) = edge;
        let slot = &nodes.tree.nodes[index];
        let (text, is_empty) = (nodes.get(slot.text), slot.end as usize == index + 1);
        match (edge, slot.kind) {
            (Edge::End(_), _) if is_empty => {}
            (Edge::End(_), _) => out.extend(["</", text, ">"]),
            (_, Kind::Element) => {
                out.extend(["<", text]);
                while let Some((_, decl)) = inherited.pop_first() {
                    write_attribute(out, decl.name, decl.uri);
                }
                nodes.for_each_in_tag(index, |name, value| write_attribute(out, name, value));
                out.push_str(if is_empty { "/>" } else { ">" });
            }
            (_, Kind::CData) if !text.contains('\r') && !text.contains("]]>") => {
                out.extend(["<![CDATA[", text, "]]>"])
            }
            (_, Kind::Text | Kind::CData) => escape(out, text, false),
            (_, Kind::Comment) => write_comment(out, text),
            (_, Kind::Instruction) => {
                let data = nodes.get(slot.extra);
                out.extend(["<?", text, if data.is_empty() { "" } else { " " }, data, "?>"]);
            }
        }
    }
}

fn write_attribute(out: &mut String, name: &str, value: &str) {
    out.extend([" ", name, "=\""]);
    escape(out, value, true);
    out.push('"');
}

/// A mended comment can hold hyphens that a well-formed one cannot. They get a space.
fn write_comment(out: &mut String, text: &str) {
    out.push_str("<!--");
    for (at, part) in text.split('-').enumerate() {
        out.extend([if at > 0 { "-" } else { "" }, if at > 0 && part.is_empty() { " " } else { part }]);
    }
    out.push_str("-->");
}

/// White space that a parser would change is escaped too.
fn escape(out: &mut String, text: &str, is_value: bool) {
    let mut written = 0;
    for (at, byte) in text.bytes().enumerate() {
        let is_escaped = b"&<>\r".contains(&byte) || (is_value && b"\"\t\n".contains(&byte));
        if is_escaped && let Some(reference) = reference(byte) {
            out.extend([&text[written..at], reference]);
            written = at + 1;
        }
    }
    out.push_str(&text[written..]);
}
