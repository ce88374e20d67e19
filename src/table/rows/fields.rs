//! The cells of a chosen field.

use std::collections::HashSet;
use std::ops::ControlFlow::{Break, Continue};

use crate::quote::Quoted;
use crate::record::{Match, Record};
use crate::table::cell::{Cell, Row, Scalar};
use crate::table::field::{Field, Takes};

/// Appends a field's cells. Gives 0 if it had no match, 2 if it had one that it could not take, and else 1.
/// `only` is its one match, if that is known.
#[inline(always)]
pub(super) fn fill(
    row: &mut Row,
    field: &Field,
    only: Option<&str>,
    record: &Record<'_>,
) -> Result<u8, String> {
    let (Takes::Scalar(scalar), Some(text), false) = (field.takes, only, field.is_list) else {
        return fill_any(row, field, record);
    };
    // Each branch pushes its own cell, which then stays in registers.
    if scalar == Scalar::String {
        let cell = row.lend(text, record);
        row.cells.push(cell);
    } else if scalar == Scalar::Int
        && let Ok(number) = text.parse()
    {
        row.cells.push(Cell::Int(number));
    } else if let Some(cell) = row.parse(scalar, text) {
        row.cells.push(cell);
    } else {
        return fill_any(row, field, record);
    }
    Ok(1)
}

#[inline(never)]
fn fill_any(row: &mut Row, field: &Field, record: &Record<'_>) -> Result<u8, String> {
    if field.takes == Takes::Map {
        return Ok(fill_map(row, field, record));
    }
    let (head, mut count, mut fault) = (row.cells.len(), 0, None);
    row.cells.push(Cell::Null);
    record.for_each_match(field.path(), &mut |found| {
        count += 1;
        if (count > 1 && !field.is_list) || row.text.len() > Row::MAX_TEXT {
            return Break(());
        }
        match cell(row, field, &found) {
            Ok(cell) if field.is_list => row.cells.push(cell),
            Ok(cell) => row.cells[head] = cell,
            Err(message) => {
                fault = Some(message);
                return Break(());
            }
        }
        Continue(())
    });
    if field.is_list {
        row.cells[head] = Cell::Parts(count);
    }
    fault.map_or(Ok(count.min(if field.is_list { 1 } else { 2 }) as u8), Err)
}

#[inline]
fn cell(row: &mut Row, field: &Field, found: &Match<'_>) -> Result<Cell, String> {
    let name = Quoted(field.name());
    if let Takes::Scalar(scalar) = field.takes {
        let text = found.text();
        return row
            .parse(scalar, &text)
            .ok_or_else(|| format!("column {name}: {} is not {}", Quoted(&text), scalar.expected()));
    }
    let element = found
        .element()
        .ok_or_else(|| format!("column {name}: an ancestor of the record is no whole element"))?;
    if element.attributes().len() == 0 && element.nodes().next().is_none() {
        return Ok(Cell::Null);
    }
    let start = row.text.len();
    element.write_outer_xml(&mut row.text);
    Ok(row.text_from(start))
}

fn fill_map(row: &mut Row, field: &Field, record: &Record<'_>) -> u8 {
    let (head, mut keys, mut has_repeat) = (row.cells.len(), HashSet::new(), false);
    row.cells.push(Cell::Null);
    record.for_each_match(field.path(), &mut |found| {
        let key = found.key().unwrap_or_default();
        if keys.insert(key) {
            let pair = [row.text(key), row.text(&found.text())];
            row.cells.extend(pair);
        } else {
            has_repeat = true;
        }
        if row.text.len() > Row::MAX_TEXT { Break(()) } else { Continue(()) }
    });
    if !keys.is_empty() {
        row.cells[head] = Cell::Parts(keys.len());
    }
    u8::from(!keys.is_empty()) + u8::from(has_repeat)
}
