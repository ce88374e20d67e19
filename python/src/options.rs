//! The parser's options as keywords.

use std::collections::HashMap;

use pyo3::exceptions::{PyUserWarning, PyValueError};
use pyo3::prelude::*;
use saxifrage::{Limit, Limits, Options};

pyo3::create_exception!(saxifrage, RepairWarning, PyUserWarning, "`lenient` has mended the input.");

/// By the names that the command's `--limit` takes, with `-` or `_`. `None` lifts a limit.
pub(crate) type Bounds = HashMap<String, Option<u64>>;

pub(crate) fn options(lenient: bool, fragments: bool, limits: Option<Bounds>) -> PyResult<Options> {
    let mut all = Limits::new();
    for (name, value) in limits.unwrap_or_default() {
        let limit =
            Limit::all().find(|limit| limit.to_string() == name.replace('_', "-")).ok_or_else(|| {
                let known: Vec<_> = Limit::all().map(|limit| limit.to_string()).collect();
                PyValueError::new_err(format!("no limit is named {name:?}; there are {}", known.join(", ")))
            })?;
        all = all.with(limit, value.unwrap_or(u64::MAX));
    }
    Ok(Options::new().lenient(lenient).fragments(fragments).limits(all))
}

/// Puts keywords where the library's hint names its own calls and the command's flags.
pub(crate) fn with_keywords(hint: &str) -> String {
    let hint = hint.replace("`Records::plan_cuts` or `--exact-cuts`", "`exact_cuts`");
    Limit::all().fold(hint, |hint, limit| {
        hint.replace(
            &format!("`Limits::with` or `--limit {limit}=N`"),
            &format!("`limits={{\"{limit}\": N}}`"),
        )
    })
}
