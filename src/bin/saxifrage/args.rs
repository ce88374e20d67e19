//! The commands and flags, and their help.

use std::ops::Range;
use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser};
use clap_complete::Shell;
use saxifrage::{Limit, RepairKind, Selector};

use crate::format::Writing;

/// Checks XML, or turns it into JSON lines and tables.
#[derive(Debug, Parser)]
#[command(name = "saxifrage", version, after_help = AFTER_HELP)]
pub enum Command {
    /// Check that files are well-formed; silent if they are
    Check {
        /// Plain, gzip, bzip2, xz, zstd or zip; `-` is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        common: Common,
    },
    /// Print each event as a line of JSON
    Events {
        /// Plain, gzip, bzip2, xz, zstd or zip; `-` is standard input
        file: PathBuf,
        #[command(flatten)]
        common: Common,
    },
    /// List what files hold, and suggest a `records` command for them
    Paths {
        /// Plain, gzip, bzip2, xz, zstd or zip; `-` is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// Print a line of JSON for each path, and no suggestion
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Write each chosen element as a line of JSON, or as a row of CSV, Parquet or Arrow
    Records {
        /// Plain, gzip, bzip2, xz, zstd or zip; `-` is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        records: Records,
        #[command(flatten)]
        writing: Writing,
        #[command(flatten)]
        common: Common,
    },
    /// Print a shell's script for completing this command
    Completions {
        /// The shell that is to read it
        shell: Shell,
    },
    /// Print the man page
    Man,
}

const AFTER_HELP: &str =
    "Exit status: 0 if the input was read, 1 if it is at fault, 2 for a usage or I/O error.";

#[derive(Debug, Args)]
#[group(skip)]
#[command(group = ArgGroup::new("choice").required(true))]
pub struct Records {
    /// Take each outermost element with this name as written, prefix included
    #[arg(long, value_name = "NAME", group = "choice", value_parser = element)]
    element: Option<Selector>,
    /// Take each outermost element on a path like `channel/item`, `/dump/*` or `{uri}entry`
    #[arg(long, value_name = "PATH", group = "choice")]
    select: Option<Selector>,
    /// Report a bad record and go on at the next; the exit status is then 1
    #[arg(long)]
    pub recover: bool,
    /// With --recover: records hold records; needed only if the first that does is damaged
    #[arg(long, requires = "recover")]
    nested: bool,
    /// Wait for more at the end of the file, across truncation and rotation; implies --fragments
    #[arg(long)]
    pub follow: bool,
    /// Convert on this many threads, or with 0 on all cores; the output is the same
    #[arg(long, value_name = "N", default_value = "1", conflicts_with = "follow", value_parser = jobs)]
    pub jobs: usize,
    /// Take only the records whose start tag begins in these bytes; either end may be left out
    #[arg(long, value_name = "START..END", value_parser = range)]
    pub range: Option<Range<u64>>,
    /// With --range: find the first record by reading all before it, and not by a guess
    #[arg(long, requires = "range")]
    pub exact_cuts: bool,
}

impl Records {
    pub fn selector(&self) -> Selector {
        let chosen = self.element.as_ref().or(self.select.as_ref());
        chosen.expect("clap requires one of the group").clone().nested(self.nested)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub struct Common {
    /// Read any number of root elements, as logs have
    #[arg(long)]
    pub fragments: bool,
    /// Repair ill-formed input, and count the repairs
    #[arg(long)]
    pub lenient: bool,
    /// Make only these kinds of repair, such as html-entity,bare-ampersand; implies --lenient
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = repair_kind)]
    pub repairs: Vec<RepairKind>,
    /// Make all kinds of repair but these, such as unclosed-record; implies --lenient
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = repair_kind)]
    pub no_repairs: Vec<RepairKind>,
    /// Treat `:` as a name character and `xmlns` as an attribute
    #[arg(long)]
    pub no_namespaces: bool,
    /// Read the bytes in this encoding, whatever they declare; a BOM still wins
    #[arg(long, value_name = "LABEL")]
    pub encoding: Option<String>,
    /// Read external DTDs and entities from any local file that the document names
    #[arg(long)]
    pub external: bool,
    /// Read external DTDs and entities from this folder only; implies --external
    #[arg(long, value_name = "FOLDER")]
    pub confine: Option<PathBuf>,
    /// Read this as the external DTD, whether the document names another or none
    #[arg(long, value_name = "FILE")]
    pub dtd: Option<PathBuf>,
    /// Report each breach of the DTD; implies --external
    #[arg(long)]
    pub validate: bool,
    #[arg(long = "limit", value_name = "NAME=VALUE", value_parser = limit, help = limit_help())]
    pub limits: Vec<(Limit, u64)>,
    /// Take long text and CDATA in pieces of about this size, in constant memory
    #[arg(long, value_name = "BYTES", value_parser = size)]
    pub text_pieces: Option<usize>,
    /// The most bytes that one read asks for
    #[arg(long, value_name = "BYTES", value_parser = size, default_value = "64K")]
    pub buffer_size: usize,
}

impl Common {
    /// The flags that decide what is read, to be given to another command.
    pub fn words(&self) -> Vec<String> {
        let switches = [
            ("--fragments", self.fragments),
            ("--lenient", self.lenient),
            ("--no-namespaces", self.no_namespaces),
            ("--external", self.external || self.validate),
        ];
        let text = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        let values =
            [("encoding", self.encoding.clone()), ("confine", text(&self.confine)), ("dtd", text(&self.dtd))];
        let switches = switches.into_iter().filter(|&(_, is_on)| is_on).map(|(flag, _)| flag.to_owned());
        let values = values.into_iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value?)));
        let limits = self.limits.iter().map(|(limit, value)| format!("--limit={limit}={value}"));
        let repairs = self.repairs.iter().map(|kind| format!("--repairs={}", kind.name()));
        let no_repairs = self.no_repairs.iter().map(|kind| format!("--no-repairs={}", kind.name()));
        switches.chain(values).chain(limits).chain(repairs).chain(no_repairs).collect()
    }
}

fn limit_list() -> String {
    Limit::all().map(|limit| limit.to_string()).collect::<Vec<_>>().join(", ")
}

fn repair_kind(name: &str) -> Result<RepairKind, String> {
    let names = || RepairKind::all().map(RepairKind::name).collect::<Vec<_>>().join(", ");
    RepairKind::all().find(|kind| kind.name() == name).ok_or_else(|| format!("the kinds are {}", names()))
}

fn limit_help() -> String {
    format!("Set a limit to a number, or to `none`; repeatable. Names: {}", limit_list())
}

fn limit(setting: &str) -> Result<(Limit, u64), String> {
    let (name, value) = setting.split_once('=').ok_or("expected NAME=VALUE, such as depth=20000")?;
    let known = Limit::all().find(|limit| limit.to_string() == name);
    let limit = known.ok_or_else(|| format!("the limits are {}", limit_list()))?;
    Ok((limit, if value == "none" { u64::MAX } else { number(value)? }))
}

fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let (start, end) = text.split_once("..").ok_or("expected START..END, such as 64M..128M or 4096..")?;
    let bound = |text: &str, default| if text.is_empty() { Ok(default) } else { number(text) };
    let range = bound(start, 0)?..bound(end, u64::MAX)?;
    if range.start > range.end { Err("the start is past the end") } else { Ok(range) }
}

fn jobs(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count <= 1024).ok_or("expected a number from 0 to 1024")
}

fn size(text: &str) -> Result<usize, String> {
    match number(text)? {
        0 => Err("the least size is 1".to_owned()),
        size => Ok(usize::try_from(size).unwrap_or(usize::MAX)),
    }
}

fn number(text: &str) -> Result<u64, &'static str> {
    let scaled = |(suffixes, shift): ([char; 2], u32)| Some((text.strip_suffix(suffixes)?, 1 << shift));
    let units = [(['K', 'k'], 10), (['M', 'm'], 20), (['G', 'g'], 30)];
    let (digits, unit) = units.into_iter().find_map(scaled).unwrap_or((text, 1));
    let number: u64 = digits.parse().map_err(|_| "expected a whole number, perhaps with K, M or G")?;
    number.checked_mul(unit).ok_or("the number is too large")
}

/// What is no name can match nothing, and would otherwise cost a pass over the input to find out.
fn element(name: &str) -> Result<Selector, &'static str> {
    let selector = Selector::name(name);
    match name.parse::<Selector>() {
        Ok(path) if path == selector => Ok(selector),
        Ok(_) => Err("for a path or a namespace, use --select"),
        Err(_) => Err("not an XML name"),
    }
}
