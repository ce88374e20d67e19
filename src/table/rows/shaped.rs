//! The cells of a record in a stable shape. Whatever has no place there is an error.

use crate::quote::Quoted;
use crate::record::{Element, Record};
use crate::table::cell::{Cell, Row, Scalar};
use crate::table::guess::fits;
use crate::table::schema::{Content, Layout};
use crate::table::shape::{Holds, is_declaration};

/// A list of objects takes up all their columns for each item. A row may have this many values, and
/// [`WIDTH_PER_NODE`] more for each node of its record.
const FREE_WIDTH: usize = 1 << 22;
const WIDTH_PER_NODE: usize = 32;

/// The steps from what does not fit up to the record, and why it does not.
struct Misfit(Vec<String>, String);

type Filled<T = ()> = Result<T, Box<Misfit>>;

#[cold]
fn misfit(step: Option<String>, why: impl Into<String>) -> Box<Misfit> {
    Box::new(Misfit(step.into_iter().collect(), why.into()))
}

const OUTSIDE: &str = "it is not in the shape that was found";

/// Gives the row's width. `children` is only memory.
pub(super) fn fill(
    row: &mut Row,
    children: &mut Vec<(usize, usize)>,
    layout: &Layout,
    record: &Record<'_>,
) -> Result<usize, String> {
    children.clear();
    let widest = FREE_WIDTH + WIDTH_PER_NODE * record.element().nodes.tree.nodes.len();
    let mut filler = Filler { row, children, width: layout.width, widest };
    filler.members(layout, record.element(), Holds::of(record.element())).map(|()| filler.width).map_err(
        |misfit| {
            let Misfit(mut steps, why) = *misfit;
            steps.reverse();
            format!(
                "column {}: {why}",
                Quoted(&if steps.is_empty() { ".".to_owned() } else { steps.join("/") })
            )
        },
    )
}

struct Filler<'f> {
    row: &'f mut Row,
    /// For the children of the open objects, the place in the layout and the index in the record.
    children: &'f mut Vec<(usize, usize)>,
    width: usize,
    widest: usize,
}

impl Filler<'_> {
    /// It recurses as deep as the layout goes.
    fn value(&mut self, layout: &Layout, element: Element<'_>) -> Filled {
        let holds = Holds::of(element);
        let is_bare = element.attributes().len() + element.namespace_decls().len() == 0;
        if layout.is_object {
            let is_empty = is_bare && !holds.text && !holds.children;
            self.row.cells.push(if is_empty { Cell::Null } else { Cell::Parts(0) });
            if is_empty {
                return Ok(());
            }
        }
        self.members(layout, element, holds)
    }

    fn members(&mut self, layout: &Layout, element: Element<'_>, holds: Holds) -> Filled {
        self.attributes(layout, element)?;
        if layout.content == Content::Xml {
            let cell = self.row.text(&element.inner_xml());
            self.row.cells.push(cell);
            return Ok(());
        }
        if holds.text && (holds.children || layout.content == Content::None) {
            return Err(misfit(Some("#text".to_owned()), OUTSIDE));
        }
        if holds.children || !layout.children.list.is_empty() {
            self.children(layout, element)?;
        }
        if let Content::Text(scalar) = layout.content {
            let cell = match holds.text {
                true => self.scalar(scalar, element.text().trim()).map_err(|why| misfit(None, why))?,
                false if scalar == Scalar::String && !layout.is_object => Cell::EMPTY,
                false => Cell::Null,
            };
            self.row.cells.push(cell);
        }
        Ok(())
    }

    #[inline]
    fn scalar(&mut self, scalar: Scalar, text: &str) -> Result<Cell, String> {
        let cell = self.row.parse(scalar, text).filter(|_| fits(scalar, text));
        cell.ok_or_else(|| format!("{} is not {} that prints back the same", Quoted(text), scalar.expected()))
    }

    fn attributes(&mut self, layout: &Layout, element: Element<'_>) -> Filled {
        let (first, mut hint, mut result) = (self.row.cells.len(), 0, Ok(()));
        self.row.cells.resize(first + layout.attributes.list.len(), Cell::Null);
        element.nodes.for_each_in_tag(element.index, |name, value| {
            let filled = match layout.attributes.find(name, hint) {
                Some(at) => {
                    hint = at;
                    self.scalar(layout.attributes.list[at].1, value)
                        .map(|cell| self.row.cells[first + at] = cell)
                }
                None if layout.content == Content::Xml
                    && is_declaration(name)
                    && element.namespace_decls().len() > 0 =>
                {
                    Ok(())
                }
                None => Err(OUTSIDE.to_owned()),
            };
            if let (Err(why), Ok(())) = (filled, &result) {
                result = Err(misfit(Some(format!("@{name}")), why));
            }
        });
        result
    }

    fn children(&mut self, layout: &Layout, parent: Element<'_>) -> Filled {
        let (first, mut at) = (self.children.len(), 0);
        for child in parent.children() {
            let name = child.name().as_str();
            at = layout.children.find(name, at).ok_or_else(|| misfit(Some(name.to_owned()), OUTSIDE))?;
            self.children.push((at, child.index));
        }
        self.children[first..].sort_unstable();
        let mut next = first;
        for (at, (name, layout)) in layout.children.iter().enumerate() {
            let count = self.children[next..].iter().take_while(|child| child.0 == at).count();
            self.group(layout, parent, next..next + count).map_err(|mut misfit| {
                misfit.0.push(name.to_owned());
                misfit
            })?;
            next += count;
        }
        self.children.truncate(first);
        Ok(())
    }

    /// The children of one name.
    fn group(&mut self, layout: &Layout, parent: Element<'_>, group: std::ops::Range<usize>) -> Filled {
        match group.len() {
            count if layout.is_list => {
                self.width = self.width.saturating_add(count.saturating_mul(layout.width));
                if self.width > self.widest {
                    return Err(misfit(
                        None,
                        "its items would be millions of empty cells; pick fields instead",
                    ));
                }
                self.row.cells.push(Cell::Parts(count));
            }
            0 => self.row.cells.push(Cell::Null),
            1 => {}
            _ => return Err(misfit(None, "it repeats, but is no list in the shape that was found")),
        }
        group
            .into_iter()
            .try_for_each(|at| self.value(layout, Element { index: self.children[at].1, ..parent }))
    }
}
