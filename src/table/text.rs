//! Rows as JSON lines and as CSV.

use std::io::Write;

use chrono::SecondsFormat;

use super::cell::{Cell, Cursor, Scalar};
use super::notes::Notes;
use super::rows::Rows;
use super::schema::{Column, Kind, Schema};
use crate::chars::is_name;
use crate::error::Result;
use crate::json::write_string;
use crate::record::Record;

/// Writes records as rows of JSON or CSV. Timestamps are RFC 3339 in UTC.
///
/// ```
/// use saxifrage::Records;
/// use saxifrage::table::{Encoder, Schema};
///
/// let xml = "<item><title>=1+1</title><pubDate>Mon, 02 Jan 2006 15:04:05 EST</pubDate></item>";
/// let schema = Schema::from_fields(["title=title".parse()?, "at:timestamp=pubDate".parse()?])?;
/// let (mut encoder, mut csv) = (Encoder::csv(&schema), Vec::new());
/// encoder.header(&mut csv);
/// encoder.encode(&Records::new(xml.as_bytes(), "item".parse()?).next_record()?.unwrap(), &mut csv)?;
/// assert_eq!(csv, b"title,at\r\n'=1+1,2006-01-02T20:04:05Z\r\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Encoder {
    rows: Rows,
    csv: Option<Box<Csv>>,
}

#[derive(Debug)]
struct Csv {
    rules: csv_core::Writer,
    guards_formulas: bool,
}

impl Encoder {
    /// For a JSON object on each line, with a key for every column.
    pub fn json(schema: &Schema) -> Self {
        Self { rows: Rows::new(schema), csv: None }
    }

    /// For RFC 4180. Null is an empty cell, an empty string is `""`, and lists and objects are JSON.
    pub fn csv(schema: &Schema) -> Self {
        let csv = Csv { rules: csv_core::Writer::new(), guards_formulas: true };
        Self { rows: Rows::new(schema), csv: Some(Box::new(csv)) }
    }

    /// In CSV, text that a spreadsheet would run gets a leading `'` unless this is on. That is text
    /// that begins with `=`, `+`, `-`, `@`, tab or CR, and is no plain number.
    #[must_use]
    pub fn raw_cells(mut self, on: bool) -> Self {
        if let Some(csv) = &mut self.csv {
            csv.guards_formulas = !on;
        }
        self
    }

    /// Appends what comes before the first row: for CSV the names of the columns, and for JSON nothing.
    pub fn header(&self, out: &mut Vec<u8>) {
        let Some(csv) = &self.csv else { return };
        for name in self.rows.schema.names() {
            // An attribute's key has no room for a call or an operand.
            csv.write(out, name.as_bytes(), !name.strip_prefix('@').is_some_and(is_name) && is_formula(name));
            out.push(b',');
        }
        end_line(out);
    }

    /// Appends a record's row, with its line end.
    ///
    /// # Errors
    /// The record does not fit the schema: [`ErrorKind::Column`](crate::ErrorKind::Column). Nothing
    /// is appended, and the encoder can go on.
    pub fn encode(&mut self, record: &Record<'_>, out: &mut Vec<u8>) -> Result<()> {
        self.rows.fill(record)?;
        let (cursor, columns) = (&mut self.rows.row.cursor(record), &*self.rows.schema.columns);
        match &self.csv {
            Some(csv) => csv.row(out, columns, cursor),
            None => {
                object(out, columns, cursor);
                out.push(b'\n');
            }
        }
        Ok(())
    }

    /// Whether it has fields and all have matched. It then looks for no paths to suggest, and
    /// [`Records::keep_only`](crate::Records::keep_only) loses it nothing.
    pub fn needs_only_fields(&self) -> bool {
        self.rows.needs_only_fields()
    }

    /// What has been noticed since the last call.
    pub fn take_notes(&mut self) -> Notes {
        std::mem::take(&mut self.rows.notes)
    }
}

impl Csv {
    fn row(&self, out: &mut Vec<u8>, columns: &[Column], cursor: &mut Cursor<'_>) {
        for column in columns {
            match cursor.take() {
                // Readers pass over an empty line.
                Cell::Null if columns.len() == 1 => out.extend_from_slice(b"\"\""),
                Cell::Null => {}
                Cell::Text(extent) => {
                    let text = cursor.text(extent);
                    self.write(out, text.as_bytes(), is_formula(text));
                }
                cell @ Cell::Parts(_) => {
                    let mut json = Vec::new();
                    value(&mut json, &column.kind, cell, cursor);
                    self.write(out, &json, false);
                }
                cell => plain(out, &column.kind, cell),
            }
            out.push(b',');
        }
        end_line(out);
    }

    fn write(&self, out: &mut Vec<u8>, text: &[u8], is_formula: bool) {
        let guard = (is_formula && self.guards_formulas).then_some(b'\'');
        // Some spreadsheets split at semicolons and tabs too, which would begin a cell without its guard.
        if !text.is_empty() && !self.rules.should_quote(text) && memchr::memchr2(b';', b'\t', text).is_none()
        {
            out.extend(guard);
            return out.extend_from_slice(text);
        }
        out.push(b'"');
        out.extend(guard);
        let start = out.len();
        out.resize(start + text.len() + memchr::memchr_iter(b'"', text).count(), 0);
        csv_core::quote(text, &mut out[start..], b'"', b'\\', true);
        out.push(b'"');
    }
}

/// Replaces the comma after the last cell.
fn end_line(out: &mut Vec<u8>) {
    out.pop();
    out.extend_from_slice(b"\r\n");
}

fn is_formula(text: &str) -> bool {
    let is_number =
        || text.bytes().all(|byte| b"0123456789+-.eE".contains(&byte)) && text.parse::<f64>().is_ok();
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_number()
}

fn object(out: &mut Vec<u8>, columns: &[Column], cursor: &mut Cursor<'_>) {
    between(out, b"{}", columns, |out, column| {
        write_string(out, &column.name);
        out.push(b':');
        value(out, &column.kind, cursor.take(), cursor);
    });
}

fn between<T>(
    out: &mut Vec<u8>,
    brackets: &[u8; 2],
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Vec<u8>, T),
) {
    out.push(brackets[0]);
    for (at, item) in items.into_iter().enumerate() {
        out.extend((at > 0).then_some(b','));
        write(out, item);
    }
    out.push(brackets[1]);
}

/// The JSON of a value that begins with `cell`.
fn value(out: &mut Vec<u8>, kind: &Kind, cell: Cell, cursor: &mut Cursor<'_>) {
    match (cell, kind) {
        (Cell::Null, _) => out.extend_from_slice(b"null"),
        (Cell::Text(extent), _) => write_string(out, cursor.text(extent)),
        (Cell::Parts(_), Kind::Object(columns)) => object(out, columns, cursor),
        (Cell::Parts(count), Kind::List(item)) => {
            between(out, b"[]", 0..count, |out, _| value(out, item, cursor.take(), cursor))
        }
        (Cell::Parts(count), _) => between(out, b"{}", 0..count, |out, _| {
            value(out, kind, cursor.take(), cursor);
            out.push(b':');
            value(out, kind, cursor.take(), cursor);
        }),
        (Cell::Timestamp(_), _) => between(out, b"\"\"", [cell], |out, cell| plain(out, kind, cell)),
        _ => plain(out, kind, cell),
    }
}

/// A value that needs no escapes.
fn plain(out: &mut Vec<u8>, kind: &Kind, cell: Cell) {
    // A `Vec` takes all that it is given.
    let _ = match cell {
        Cell::Int(number) => write!(out, "{number}"),
        Cell::Float(number) if matches!(kind, Kind::Scalar(Scalar::BareFloat)) => write!(out, "{number}"),
        Cell::Float(number) => write!(out, "{number:?}"),
        Cell::Bool(truth) => write!(out, "{truth}"),
        Cell::Timestamp(time) => out.write_all(time.to_rfc3339_opts(SecondsFormat::AutoSi, true).as_bytes()),
        Cell::Null | Cell::Text(..) | Cell::Parts(_) => Ok(()),
    };
}
