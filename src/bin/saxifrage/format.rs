//! The formats of `records`, and which flags go with which.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use saxifrage::table::{Field, Schema};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Jsonl,
    Csv,
    Parquet,
    Arrow,
    Xml,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Writing")]
pub struct Writing {
    /// One column, such as `id:int=System/EventID`; repeatable. Types: string (default), int, float,
    /// bool, timestamp, xml, map
    #[arg(long = "field", value_name = "NAME[:TYPE][:list]=PATH")]
    fields: Vec<Field>,
    /// By default from the extension of --output, else jsonl
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file, which appears whole or not at all
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Without fields: one shape for all records, found by a first pass; always on for csv, parquet and arrow
    #[arg(long)]
    stable: bool,
    /// In a stable shape, numbers and booleans where every value prints back the same; implies --stable
    #[arg(long, conflicts_with = "fields")]
    pub infer_types: bool,
    /// In CSV, put no `'` before text that a spreadsheet would run
    #[arg(long)]
    pub raw_cells: bool,
}

/// Where the columns come from.
pub enum Columns {
    /// Each record keeps its own shape.
    None,
    Fields(Schema),
    Stable,
}

/// An error is a mistake in the flags, in words.
impl Writing {
    /// `None` for standard output.
    pub fn output(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    pub fn format(&self) -> Result<Format, String> {
        let extension =
            self.output().and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match (self.format, &*extension) {
            (_, "gz" | "bz2" | "xz" | "zst" | "zip") => {
                return Err(format!(
                    "--output does not write `.{extension}`; pipe the output to a compressor"
                ));
            }
            (Some(format), _) => format,
            (None, "feather" | "ipc") => Format::Arrow,
            (None, _) => Format::from_str(&extension, false).unwrap_or(Format::Jsonl),
        };
        if format.is_binary() && !cfg!(feature = "parquet") {
            return Err(
                "this build writes no Parquet or Arrow; install it with `--features parquet`".to_owned()
            );
        }
        Ok(format)
    }

    pub fn columns(&self, format: Format) -> Result<Columns, String> {
        let (has_fields, is_stable) = (!self.fields.is_empty(), self.stable || self.infer_types);
        match format {
            Format::Xml if has_fields || is_stable => Err(
                "the format `xml` writes whole records, so it takes no --field, --stable or --infer-types"
                    .to_owned(),
            ),
            _ if has_fields => Schema::from_fields(self.fields.clone())
                .map(Columns::Fields)
                .map_err(|error| error.to_string()),
            Format::Xml | Format::Jsonl if !is_stable => Ok(Columns::None),
            _ => Ok(Columns::Stable),
        }
    }
}

impl Format {
    pub fn is_binary(self) -> bool {
        matches!(self, Self::Parquet | Self::Arrow)
    }
}
