//! Flags, help, and mistakes in using them.

use crate::harness::{Folder, run};

const COMMON: [&str; 13] = [
    "--fragments",
    "--lenient",
    "--repairs",
    "--no-repairs",
    "--no-namespaces",
    "--encoding",
    "--external",
    "--confine",
    "--dtd",
    "--validate",
    "--limit",
    "--text-pieces",
    "--buffer-size",
];

#[test]
fn help_and_the_manual_list_every_flag() {
    let own =
        ["--element", "--select", "--recover", "--nested", "--follow", "--jobs", "--range", "--exact-cuts"];
    let own =
        [&own[..], &["--field", "--format", "--output", "--stable", "--infer-types", "--raw-cells"]].concat();
    for (command, own) in [("check", &[][..]), ("events", &[]), ("paths", &["--json"]), ("records", &own)] {
        let help = Folder::with(&[]).run(&format!("{command} --help"));
        assert_eq!((help.code, &*help.err), (0, ""));
        let listed: Vec<&str> = help
            .out
            .lines()
            .filter_map(|line| line.split_whitespace().next().filter(|w| w.starts_with("--")))
            .collect();
        assert_eq!(listed, [own, &COMMON].concat());
        for flag in listed {
            assert!(include_str!("../../docs/cli.md").contains(&format!("| `{flag}")), "{flag}");
        }
    }
}

#[test]
fn version_is_that_of_the_crate() {
    Folder::with(&[]).run("--version").is(0, &[concat!("saxifrage ", env!("CARGO_PKG_VERSION"))], &[]);
}

#[test]
fn a_mistake_in_the_flags_exits_with_2_and_is_named() {
    let folder = Folder::with(&[("a.xml", "<a/>")]);
    for (args, words) in [
        ("", "Usage: saxifrage <COMMAND>"),
        ("check", "<FILE>"),
        ("convert a.xml", "convert"),
        ("check --linient a.xml", "--lenient"),
        ("events a.xml a.xml", "unexpected argument"),
        ("records a.xml", "--element <NAME>|--select <PATH>"),
        ("records --element a --select a a.xml", "cannot be used with"),
        ("records --element a/b a.xml", "use --select"),
        ("records --element <a> a.xml", "not an XML name"),
        ("records --select a//b a.xml", "is not a path"),
        ("records --element a --nested a.xml", "--recover"),
        ("records --element a --jobs 2 --follow a.xml", "cannot be used with"),
        ("records --element a --jobs many a.xml", "from 0 to 1024"),
        ("check --buffer-size 0 a.xml", "the least size is 1"),
        ("check --text-pieces many a.xml", "expected a whole number"),
        ("check --limit depth a.xml", "expected NAME=VALUE"),
        ("check --limit height=3 a.xml", "interned-names, record-size"),
        ("check --limit depth=99999999999G a.xml", "too large"),
        ("check --encoding klingon a.xml", "error: --encoding: "),
        ("check --confine a.xml a.xml", "error: --confine a.xml: not a folder"),
        ("check --dtd . a.xml", "error: --dtd .: not a regular file"),
    ] {
        let outcome = folder.run(args);
        outcome.says(2, words);
        assert_eq!(outcome.out, "");
    }
}

#[test]
fn every_limit_of_the_library_can_be_set() {
    for limit in saxifrage::Limit::all() {
        run(&format!("check --limit {limit}=none --limit {limit}=1k"), "<a/>").is(0, &[], &[]);
    }
}

#[test]
fn limits_add_up_and_the_last_of_a_name_counts() {
    let xml = "<a x='1' y='2'><b><c/></b></a>";
    run("check --limit depth=1 --limit depth=3 --limit attributes=2", xml).is(0, &[], &[]);
    run("check --limit depth=2 --limit attributes=2", xml).says(1, "raise it with `--limit depth=N`");
    run("check --limit attributes=1 --limit depth=3", xml).says(1, "`--limit attributes=N`");
    let deep = |depth: usize| "<a>".repeat(depth) + &"</a>".repeat(depth);
    run("check --limit depth=1K", deep(1024)).is(0, &[], &[]);
    run("check --limit depth=1K", deep(1025)).says(1, "depth");
}

#[test]
fn completions_and_the_man_page_name_the_flags() {
    for args in ["completions bash", "completions zsh", "completions fish", "man"] {
        let outcome = Folder::with(&[]).run(args);
        assert_eq!((outcome.code, &*outcome.err), (0, ""));
        assert!(["paths", "recover", "lenient"].iter().all(|word| outcome.out.contains(word)), "{args}");
    }
}
