//! The array of one column, while it grows.

use std::mem::replace;
use std::sync::Arc;

use arrow_array::builder::{
    BooleanBuilder, Float64Builder, Int64Builder, StringBuilder, TimestampMicrosecondBuilder,
};
use arrow_array::{ArrayRef, ListArray, MapArray, StructArray};
use arrow_buffer::{NullBufferBuilder, OffsetBuffer};
use arrow_schema::{DataType, Field, FieldRef, Fields, TimeUnit};

use crate::table::cell::{Cell, Cursor, Scalar};
use crate::table::schema::{Column, Kind};

pub(super) fn fields(columns: &[Column]) -> Fields {
    columns.iter().map(|column| Field::new(&column.name, data_type(&column.kind), true)).collect()
}

fn data_type(kind: &Kind) -> DataType {
    match kind {
        Kind::Scalar(Scalar::String) => DataType::Utf8,
        Kind::Scalar(Scalar::Int) => DataType::Int64,
        Kind::Scalar(Scalar::Float | Scalar::BareFloat) => DataType::Float64,
        Kind::Scalar(Scalar::Bool) => DataType::Boolean,
        // Spark and DuckDB count in microseconds, and nanoseconds would not reach back to Windows' 1601.
        Kind::Scalar(Scalar::Timestamp) => DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
        Kind::Map => {
            let pair = [Field::new("key", DataType::Utf8, false), Field::new("value", DataType::Utf8, true)];
            DataType::Map(Field::new_struct("entries", pair.to_vec(), false).into(), false)
        }
        Kind::List(item) => DataType::new_list(data_type(item), true),
        Kind::Object(columns) => DataType::Struct(fields(columns)),
    }
}

#[derive(Debug)]
pub(super) enum Values {
    String(StringBuilder),
    Int(Int64Builder),
    Float(Float64Builder),
    Bool(BooleanBuilder),
    Timestamp(TimestampMicrosecondBuilder),
    List(Box<List>),
    Object(Fields, Vec<Values>, NullBufferBuilder),
}

/// Also a map, which is a list of pairs.
#[derive(Debug)]
pub(super) struct List {
    item: FieldRef,
    is_map: bool,
    offsets: Vec<i32>,
    nulls: NullBufferBuilder,
    items: Values,
}

impl Values {
    /// For a type that [`fields`] has made.
    pub(super) fn new(data_type: &DataType) -> Self {
        match data_type {
            DataType::Int64 => Self::Int(Int64Builder::with_capacity(0)),
            DataType::Float64 => Self::Float(Float64Builder::with_capacity(0)),
            DataType::Boolean => Self::Bool(BooleanBuilder::with_capacity(0)),
            DataType::Timestamp(..) => Self::Timestamp(
                TimestampMicrosecondBuilder::with_capacity(0).with_data_type(data_type.clone()),
            ),
            DataType::List(item) | DataType::Map(item, _) => Self::List(Box::new(List {
                item: item.clone(),
                is_map: matches!(data_type, DataType::Map(..)),
                offsets: vec![0],
                nulls: NullBufferBuilder::new(0),
                items: Self::new(item.data_type()),
            })),
            DataType::Struct(fields) => {
                let members = fields.iter().map(|field| Self::new(field.data_type())).collect();
                Self::Object(fields.clone(), members, NullBufferBuilder::new(0))
            }
            _ => Self::String(StringBuilder::with_capacity(0, 0)),
        }
    }

    /// Appends the value that begins with `cell`, and counts the timestamps that lose digits.
    #[inline(always)]
    pub(super) fn append(&mut self, cell: Cell, cursor: &mut Cursor<'_>, rounded: &mut u64) {
        match (self, cell) {
            (Self::String(values), Cell::Text(extent)) => values.append_value(cursor.text(extent)),
            (Self::Int(values), Cell::Int(number)) => values.append_value(number),
            (values, cell) => values.append_other(cell, cursor, rounded),
        }
    }

    fn append_other(&mut self, cell: Cell, cursor: &mut Cursor<'_>, rounded: &mut u64) {
        match (self, cell) {
            (Self::Float(values), Cell::Float(number)) => values.append_value(number),
            (Self::Bool(values), Cell::Bool(truth)) => values.append_value(truth),
            (Self::Timestamp(values), Cell::Timestamp(time)) => {
                *rounded += u64::from(time.timestamp_subsec_nanos() % 1000 != 0);
                values.append_value(time.timestamp_micros());
            }
            (Self::List(list), Cell::Parts(count)) => {
                for _ in 0..count {
                    let first = if list.is_map { Cell::Parts(0) } else { cursor.take() };
                    list.items.append(first, cursor, rounded);
                }
                list.end(Some(count));
            }
            (Self::Object(_, members, nulls), Cell::Parts(_)) => {
                members.iter_mut().for_each(|member| member.append(cursor.take(), cursor, rounded));
                nulls.append_non_null();
            }
            (values, Cell::Null) => values.append_null(),
            _ => unreachable!("a row has the cells of its schema"),
        }
    }

    fn append_null(&mut self) {
        match self {
            Self::String(values) => values.append_null(),
            Self::Int(values) => values.append_null(),
            Self::Float(values) => values.append_null(),
            Self::Bool(values) => values.append_null(),
            Self::Timestamp(values) => values.append_null(),
            Self::List(list) => list.end(None),
            Self::Object(_, members, nulls) => {
                members.iter_mut().for_each(Self::append_null);
                nulls.append_null();
            }
        }
    }

    /// Takes the values so far.
    pub(super) fn finish(&mut self) -> ArrayRef {
        match self {
            Self::String(values) => Arc::new(values.finish()),
            Self::Int(values) => Arc::new(values.finish()),
            Self::Float(values) => Arc::new(values.finish()),
            Self::Bool(values) => Arc::new(values.finish()),
            Self::Timestamp(values) => Arc::new(values.finish()),
            Self::List(list) => list.finish(),
            Self::Object(fields, members, nulls) => Arc::new(StructArray::new(
                fields.clone(),
                members.iter_mut().map(Self::finish).collect(),
                nulls.finish(),
            )),
        }
    }
}

impl List {
    /// Ends a list of so many items, or adds a null.
    fn end(&mut self, count: Option<usize>) {
        self.offsets.push(self.offsets[self.offsets.len() - 1] + count.unwrap_or(0) as i32);
        self.nulls.append(count.is_some());
    }

    fn finish(&mut self) -> ArrayRef {
        let (item, offsets) =
            (self.item.clone(), OffsetBuffer::new(replace(&mut self.offsets, vec![0]).into()));
        let (items, nulls) = (self.items.finish(), self.nulls.finish());
        match self.is_map {
            true => Arc::new(MapArray::new(item, offsets, items.to_data().into(), nulls, false)),
            false => Arc::new(ListArray::new(item, offsets, items, nulls)),
        }
    }
}
