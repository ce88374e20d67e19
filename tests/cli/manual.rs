//! Every line of the README and the manual that runs the command, through a shell.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::harness::{Folder, Live, Outcome};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

const RSS: &str = "<rss><channel><title>News</title><item><title>Q&A</title><guid>1</guid>\
    <pubDate>Mon, 02 Jan 2006 15:04:05 GMT</pubDate><category>a</category></item></channel></rss>";
const ATOM: &str =
    "<feed xmlns='http://www.w3.org/2005/Atom'><entry><id>2</id><category term='b'/></entry></feed>";
const WINDOWS: &str = "<Event><System><Provider Name='p'/><EventID>1</EventID><TimeCreated SystemTime='2006-01-02T15:04:05Z'/>\
    </System><EventData><Data Name='k'>v</Data></EventData></Event>";
const DMARC: &str = "<feedback><report_metadata><org_name>o</org_name></report_metadata><record><row><source_ip>::1</source_ip>\
    <count>1</count><policy_evaluated><dkim>pass</dkim><spf>pass</spf></policy_evaluated></row></record></feedback>";
const WIKI: &str = "<mediawiki><page><title>t</title><id>1</id><revision><timestamp>2006-01-02T15:04:05Z</timestamp>\
    <text>x</text></revision></page></mediawiki>";

/// Compression is told by content, so a plain file does for any name.
fn folder() -> Folder {
    let log = "<log4j:event/><Event level='WARN'><Message>low</Message></Event>";
    let folder = Folder::with(&[
        ("feed.rss", RSS),
        ("feed.atom", ATOM),
        ("feeds/a.rss", RSS),
        ("feeds/b.atom", ATOM),
        ("system.xml", WINDOWS),
        ("app.log", &log.repeat(1000)),
        ("java0.log", "<log><record><message>up</message></record>"),
        ("reports.zip", DMARC),
        ("dblp.xml.gz", "<dblp><article>M&uuml;ller</article></dblp>"),
        ("dblp.dtd", "<!ENTITY uuml '&#252;'>"),
        ("pages-articles.xml", WIKI),
        ("pages-articles.xml.bz2", WIKI),
        ("dump.xml", WIKI),
    ]);
    std::os::unix::fs::symlink(Path::new(ROOT).join("examples"), folder.path("examples")).unwrap();
    folder
}

fn shell(folder: &Folder, line: &str) -> Command {
    let script = format!("saxifrage() {{ exec \"$0\" \"$@\"; }}\n{line}");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_saxifrage")]).current_dir(folder.path(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Each line, and the output if a block of JSON or text follows its own at once.
fn lines(page: &str) -> Vec<(String, Option<&str>)> {
    let (parts, mut lines) = (Vec::from_iter(page.split("```")), Vec::new());
    for (at, part) in parts.iter().enumerate() {
        let Some(block) = part.strip_prefix("sh\n") else { continue };
        let shown =
            parts.get(at + 2).filter(|_| parts[at + 1] == "\n").and_then(|next| next.split_once('\n'));
        let block = block.replace("\\\n", "").replace("cargo run --features cli --", "saxifrage");
        let own =
            block.lines().filter(|line| line.starts_with("saxifrage ") || line.contains("| saxifrage "));
        lines.extend(own.map(|line| (line.to_owned(), shown.map(|(_, text)| text))));
    }
    lines
}

#[test]
fn each_line_finds_records_without_a_warning_and_prints_what_is_shown() {
    let pages = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        pages.chain([Path::new(ROOT).join("README.md")]).map(|path| fs::read_to_string(path).unwrap());
    let (pages, folder) = (Vec::from_iter(pages), folder());
    let lines = Vec::from_iter(pages.iter().flat_map(|page| lines(page)));
    assert!(lines.len() > 25 && lines.iter().any(|(_, shown)| shown.is_some()));
    for (line, shown) in lines {
        if line.contains("--follow") {
            let mut live = Live::start(shell(&folder, &line));
            live.prints_one_with(if line.contains("java0") { "up" } else { "low" });
            continue;
        }
        let outcome = Outcome::of(&mut shell(&folder, &line), b"");
        let is_count = |told: &str| told.ends_with(" repair") || told.ends_with(" repairs");
        assert!(outcome.code == 0 && outcome.err.lines().all(is_count), "{line}: {outcome:?}");
        assert_eq!(outcome.out, shown.unwrap_or(&outcome.out), "{line}");
    }
}
