//! The commands and flags, and their help.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser};
use saxifrage::{Limit, Selector};

/// Checks XML, or turns it into JSON lines.
#[derive(Debug, Parser)]
#[command(name = "saxifrage", version, after_help = AFTER_HELP)]
pub enum Command {
    /// Check that files are well-formed; silent if they are
    Check {
        /// Plain or gzip; `-` is standard input
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        common: Common,
    },
    /// Print each event as a line of JSON
    Events {
        /// Plain or gzip; `-` is standard input
        file: PathBuf,
        #[command(flatten)]
        common: Common,
    },
    /// Print each chosen element as a line of JSON, shaped as by Python's xmltodict
    Records {
        /// Plain or gzip; `-` is standard input
        file: PathBuf,
        #[command(flatten)]
        records: Records,
        #[command(flatten)]
        common: Common,
    },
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
    /// With --recover: a record inside a record is its child, not a sign that the first was cut
    #[arg(long, requires = "recover")]
    nested: bool,
    /// Wait for more at the end of the file, across truncation and rotation; implies --fragments
    #[arg(long)]
    pub follow: bool,
    /// Convert on this many threads, or with 0 on all cores; the output is the same
    #[arg(long, value_name = "N", default_value = "1", conflicts_with = "follow", value_parser = jobs)]
    pub jobs: usize,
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
    pub limits: Vec<(LimitName, u64)>,
    /// Take long text and CDATA in pieces of about this size, in constant memory
    #[arg(long, value_name = "BYTES", value_parser = size)]
    pub text_pieces: Option<usize>,
    /// The most bytes that one read asks for
    #[arg(long, value_name = "BYTES", value_parser = size, default_value = "64K")]
    pub buffer_size: usize,
}

/// What `--limit` can set.
#[derive(Clone, Copy, Debug)]
pub enum LimitName {
    Parser(Limit),
    RecordSize,
}

fn limit_names() -> impl Iterator<Item = (String, LimitName)> {
    let parser = Limit::all().map(|limit| (limit.to_string(), LimitName::Parser(limit)));
    parser.chain([("record-size".to_owned(), LimitName::RecordSize)])
}

fn limit_list() -> String {
    limit_names().map(|(name, _)| name).collect::<Vec<_>>().join(", ")
}

fn limit_help() -> String {
    format!("Set a limit to a number, or to `none`; repeatable. Names: {}", limit_list())
}

fn limit(setting: &str) -> Result<(LimitName, u64), String> {
    let (name, value) = setting.split_once('=').ok_or("expected NAME=VALUE, such as depth=20000")?;
    let known = limit_names().find(|(known, _)| known == name);
    let (_, limit) = known.ok_or_else(|| format!("the limits are {}", limit_list()))?;
    Ok((limit, if value == "none" { u64::MAX } else { number(value)? }))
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
