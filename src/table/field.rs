//! One chosen column.

use std::fmt;
use std::str::FromStr;

use super::cell::Scalar;
use super::error::SchemaError;
use crate::quote::Quoted;
use crate::record::{FieldPath, Target};

/// A column and the [path](FieldPath) that fills it, written `NAME[:TYPE][:list]=PATH`.
///
/// | type | takes |
/// |---|---|
/// | `string` (default) | an element's text, trimmed, or an attribute's value |
/// | `int`, `float` | a decimal number of 64 bits |
/// | `bool` | `true` or `false` in any case, `1` or `0` |
/// | `timestamp` | ISO 8601 or a feed's RFC 822 date. Without a zone it is taken as UTC |
/// | `xml` | the element with its tags, which parses by itself |
/// | `map` | all matches as strings, keyed by the attribute in the path's last `[@Name]` |
///
/// With `:list` it takes all matches, and otherwise the first. No match is null, or an empty list.
/// An empty value is `""` as a string, and null as anything else.
///
/// ```
/// let field: saxifrage::table::Field = "id:int=System/EventID".parse()?;
/// assert_eq!((field.name(), field.path().as_str()), ("id", "System/EventID"));
/// # Ok::<(), saxifrage::table::SchemaError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    name: String,
    pub(super) takes: Takes,
    pub(super) is_list: bool,
    path: FieldPath,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Takes {
    Scalar(Scalar),
    Xml,
    Map,
}

impl Takes {
    const ALL: [Self; 7] = [
        Self::Scalar(Scalar::String),
        Self::Scalar(Scalar::Int),
        Self::Scalar(Scalar::Float),
        Self::Scalar(Scalar::Bool),
        Self::Scalar(Scalar::Timestamp),
        Self::Xml,
        Self::Map,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Scalar(scalar) => scalar.name(),
            Self::Xml => "xml",
            Self::Map => "map",
        }
    }
}

impl Field {
    /// The column's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The path that fills it.
    pub fn path(&self) -> &FieldPath {
        &self.path
    }

    fn check(&self) -> Result<(), &'static str> {
        let branches = self.path.branches();
        let is_element = !branches.is_empty()
            && branches
                .iter()
                .all(|one| one.target == Target::Element && (one.ups == 0 || !one.steps.is_empty()));
        match self.takes {
            _ if self.name.is_empty() => Err("a field needs a name before `=`"),
            Takes::Map if self.is_list => Err("a `map` takes all matches, so it cannot be a `list`"),
            Takes::Map if !self.path.has_key() => {
                Err("a `map` needs its key in the path, as in `Data[@Name]`")
            }
            Takes::Xml if !is_element => Err("`xml` needs a path to whole elements"),
            _ => Ok(()),
        }
    }
}

impl FromStr for Field {
    type Err = SchemaError;

    fn from_str(text: &str) -> Result<Self, SchemaError> {
        let Some((head, path)) = text.split_once('=').filter(|(head, _)| !head.contains("[@")) else {
            return Err(SchemaError(
                "expected NAME[:TYPE][:list]=PATH, such as `id:int=System/EventID`".into(),
            ));
        };
        let (head, is_list) = head.strip_suffix(":list").map_or((head, false), |head| (head, true));
        let (name, type_name) = head.split_once(':').unwrap_or((head, "string"));
        let Some(takes) = Takes::ALL.into_iter().find(|takes| takes.name() == type_name) else {
            let (given, known) = (Quoted(type_name), Takes::ALL.map(Takes::name).join(", "));
            return Err(SchemaError(format!(
                "{given} is no type; the types are {known}, and `:list` may follow"
            )));
        };
        let path = path.parse::<FieldPath>().map_err(|error| SchemaError(error.to_string()))?;
        let field = Self { name: name.to_owned(), takes, is_list, path };
        field.check().map_err(|why| SchemaError(why.to_owned()))?;
        Ok(field)
    }
}

/// The form that it is parsed from.
impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = if self.is_list { ":list" } else { "" };
        write!(f, "{}:{}{list}={}", self.name, self.takes.name(), self.path)
    }
}
