//! Five columns of Windows events as Arrow's batches.

use saxifrage::Records;
use saxifrage::table::arrow_array::cast::AsArray;
use saxifrage::table::arrow_array::types::Int64Type;
use saxifrage::table::{BatchReader, Schema};
use xml2arrow::{Config, DType, FieldConfigBuilder, ParserOptions, TableConfig};

use super::{Section, ratio, speed};
use crate::Result;
use crate::common::inputs::{self, Input};
use crate::contestant::{Contestant, Entry};

pub fn section() -> Section {
    let columns =
        vec![speed("xml2arrow", &[THEIRS]), speed("BatchReader", &[OURS]), ratio("ratio", OURS, &[THEIRS])];
    let about = "Five columns of Windows events on one thread. xml2arrow reads a slice, which is its quickest way, \
                 and `BatchReader` a stream with every check on.";
    Section { own_inputs: Some(events), ..Section::new("arrow", about, columns) }
}

fn events() -> Vec<Input> {
    let is_export = |input: &Input| input.xml.get(..200).is_some_and(|head| head.contains("<Events>"));
    let real: Vec<_> = inputs::real().unwrap_or_default().into_iter().filter(is_export).collect();
    if real.is_empty() { inputs::generated().into_iter().filter(is_export).collect() } else { real }
}

/// Each column's name, its path, and whether it is an integer.
const COLUMNS: [(&str, &str, bool); 5] = [
    ("id", "System/EventID", true),
    ("level", "System/Level", true),
    ("provider", "System/Provider/@Name", false),
    ("time", "System/TimeCreated/@SystemTime", false),
    ("computer", "System/Computer", false),
];

/// The values of a list of batches as text, column by column, for either version of Arrow.
macro_rules! values {
    ($batches:expr, $int:ty) => {
        Vec::from_iter(COLUMNS.iter().map(|&(name, _, is_int)| {
            let arrays = $batches.iter().filter_map(|batch| batch.column_by_name(name));
            Vec::from_iter(arrays.flat_map(|array| match is_int {
                true => Vec::from_iter(array.as_primitive::<$int>().iter().map(|n| n.map(|n| n.to_string()))),
                false => Vec::from_iter(array.as_string::<i32>().iter().map(|text| text.map(str::to_owned))),
            }))
        }))
    };
}

const OURS: Contestant = Contestant::new("batch-reader", |xml| {
    let field = |(name, path, is_int)| format!("{name}{}={path}", if is_int { ":int" } else { "" }).parse();
    let schema =
        Schema::from_fields(COLUMNS.into_iter().map(field).collect::<std::result::Result<Vec<_>, _>>()?)?;
    let read = move || {
        let records = Records::new(xml.as_bytes(), saxifrage::Selector::name("Event"));
        BatchReader::new(records, &schema).collect::<std::result::Result<Vec<_>, _>>()
    };
    let batches = read()?;
    let (found, expected) = (values!(batches, Int64Type), their_values(xml)?);
    Entry::checked_by(xml.len(), true, found == expected && !found[0].is_empty(), read)
});

const THEIRS: Contestant = Contestant::new("xml2arrow", |xml| {
    let parser = their_parser()?;
    Entry::checked_by(xml.len(), true, parser.parse_slice(xml.as_bytes()).is_ok(), move || {
        parser.parse_slice(xml.as_bytes())
    })
});

fn their_parser() -> Result<xml2arrow::Parser> {
    let field = |(name, path, is_int)| {
        let data_type = if is_int { DType::Int64 } else { DType::Utf8 };
        FieldConfigBuilder::new(name, &format!("/Events/Event/{path}"), data_type).nullable(true).build()
    };
    let fields = COLUMNS.into_iter().map(field).collect::<xml2arrow::Result<_>>()?;
    let tables = vec![TableConfig::new("events", "/Events", Vec::new(), fields)];
    Ok(xml2arrow::Parser::new(&Config { tables, parser_options: ParserOptions::default() })?)
}

fn their_values(xml: &str) -> Result<Vec<Vec<Option<String>>>> {
    use their_arrow::cast::AsArray;
    let batches: Vec<_> = their_parser()?.parse_slice(xml.as_bytes())?.into_values().collect();
    Ok(values!(batches, their_arrow::types::Int64Type))
}
