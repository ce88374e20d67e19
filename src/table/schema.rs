//! The columns of a table, and where their values come from.

use std::sync::Arc;

use super::cell::Scalar;
use super::error::SchemaError;
use super::field::{Field, Takes};
use super::names::Named;
use crate::quote::Quoted;

/// The columns of a table: from [fields](Self::from_fields), or from a [`Shape`](super::Shape::schema).
/// A clone is cheap.
///
/// ```
/// use saxifrage::table::Schema;
///
/// let schema = Schema::from_fields(["id:int=@id".parse()?, "title=title".parse()?])?;
/// assert_eq!(schema.names().collect::<Vec<_>>(), ["id", "title"]);
/// # Ok::<(), saxifrage::table::SchemaError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Schema {
    pub(super) columns: Arc<[Column]>,
    pub(super) source: Arc<Source>,
}

#[derive(Debug)]
pub(super) struct Column {
    pub name: String,
    pub kind: Kind,
}

#[derive(Debug)]
pub(super) enum Kind {
    Scalar(Scalar),
    /// From strings to strings.
    Map,
    List(Box<Kind>),
    Object(Vec<Column>),
}

#[derive(Debug)]
pub(super) enum Source {
    Fields(Vec<Field>),
    Shape(Layout),
}

/// How an element of a stable shape becomes a value.
#[derive(Debug)]
pub(super) struct Layout {
    pub attributes: Named<Scalar>,
    pub children: Named<Layout>,
    pub content: Content,
    pub is_list: bool,
    /// If not, its value is its content.
    pub is_object: bool,
    /// The values that one such element takes up, whether it has them or not.
    pub width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    None,
    Text(Scalar),
    Xml,
}

impl Schema {
    /// A column for each field.
    ///
    /// # Errors
    /// There is no field, or two have one name.
    pub fn from_fields(fields: impl IntoIterator<Item = Field>) -> Result<Self, SchemaError> {
        let (fields, mut names): (Vec<Field>, _) =
            (fields.into_iter().collect(), std::collections::HashSet::new());
        if let Some(field) = fields.iter().find(|field| !names.insert(field.name())) {
            return Err(SchemaError(format!("two fields are named {}", Quoted(field.name()))));
        }
        if fields.is_empty() {
            return Err(SchemaError("a table needs a field".to_owned()));
        }
        let column = |field: &Field| {
            let kind = match field.takes {
                Takes::Scalar(scalar) => Kind::Scalar(scalar),
                Takes::Xml => Kind::Scalar(Scalar::String),
                Takes::Map => Kind::Map,
            };
            Column { name: field.name().to_owned(), kind: kind.repeated(field.is_list) }
        };
        Ok(Self { columns: fields.iter().map(column).collect(), source: Arc::new(Source::Fields(fields)) })
    }

    pub(super) fn from_layout(layout: Layout) -> Self {
        Self { columns: layout.columns().into(), source: Arc::new(Source::Shape(layout)) }
    }

    /// The names of the columns.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|column| &*column.name)
    }

    /// The fields, of which a shape has none. Give their paths to
    /// [`Records::set_fields`](crate::Records::set_fields).
    pub fn fields(&self) -> &[Field] {
        match &*self.source {
            Source::Fields(fields) => fields,
            Source::Shape(_) => &[],
        }
    }
}

impl Kind {
    fn repeated(self, is_list: bool) -> Self {
        if is_list { Self::List(Box::new(self)) } else { self }
    }
}

impl Layout {
    fn columns(&self) -> Vec<Column> {
        let attributes =
            self.attributes.iter().map(|(name, &scalar)| (format!("@{name}"), Kind::Scalar(scalar)));
        let children = self.children.iter().map(|(name, child)| {
            let kind = if child.is_object { Kind::Object(child.columns()) } else { child.content_kind() };
            (name.to_owned(), kind.repeated(child.is_list))
        });
        let key = if self.content == Content::Xml { "#xml" } else { "#text" };
        let content = (self.content != Content::None).then(|| (key.to_owned(), self.content_kind()));
        attributes.chain(children).chain(content).map(|(name, kind)| Column { name, kind }).collect()
    }

    fn content_kind(&self) -> Kind {
        Kind::Scalar(if let Content::Text(scalar) = self.content { scalar } else { Scalar::String })
    }
}
