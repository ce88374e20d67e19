//! Which parser refuses which kind of fault, when it is set up as in the timed runs.

use std::io::{self, Write};
use std::panic;

use saxifrage::Bump;

use crate::common::{ours, yardstick};

/// A parser's name, and a function that panics if it refuses the input.
pub type Judge = (&'static str, fn(&[u8]));

const INPUTS: [(&str, &[u8]); 14] = [
    ("none", b"<a b='1'>x &amp; y<!-- c --></a>"),
    ("bad UTF-8", b"<a>caf\xE9 </a>"),
    ("control character", b"<a>\x01</a>"),
    ("reference to a control character", b"<a>&#1;</a>"),
    ("illegal name", b"<1a/>"),
    ("wrong end tag", b"<a><b></c></a>"),
    ("unclosed element", b"<a><b/>"),
    ("second root", b"<a/><b/>"),
    ("duplicate attribute", b"<a b='1' b='2'/>"),
    ("`<` in a value", b"<a b='<'/>"),
    ("undeclared entity", b"<a>&b;</a>"),
    ("`]]>` in text", b"<a>]]></a>"),
    ("`--` in a comment", b"<a><!-- b -- c --></a>"),
    ("malformed XML declaration", b"<?xml encoding='UTF-8'?><a/>"),
];

/// Prints a Markdown table.
pub fn print(out: &mut impl Write) -> io::Result<()> {
    let own: [Judge; 2] = [
        ("saxifrage", |xml| _ = ours::parser(xml, &mut Bump::new(), &ours::options())),
        ("quick-xml", |xml| _ = yardstick::slice(xml)),
    ];
    let judges = own.into_iter();
    #[cfg(feature = "peers")]
    let judges = judges.chain(crate::peers::JUDGES);
    panic::set_hook(Box::new(|_| {}));
    writeln!(out, "| parser | reads without an error |\n|---|---|")?;
    for (name, read) in judges {
        let passed = INPUTS.iter().filter(|(_, xml)| panic::catch_unwind(|| read(xml)).is_ok());
        let faults: Vec<_> = passed.map(|(fault, _)| *fault).collect();
        // The first input is well-formed, which shows that the judge can say yes.
        match faults[..] {
            ["none"] => writeln!(out, "| {name} | none of these |")?,
            ["none", ..] => writeln!(out, "| {name} | {} |", faults[1..].join(", "))?,
            _ => return Err(io::Error::other(format!("{name} refuses the well-formed input"))),
        }
    }
    Ok(())
}
