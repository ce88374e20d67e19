//! `records` with many files, fields, formats and `--output`.

use std::fs;

use crate::harness::{Folder, Live, Outcome, run};

const ONE: &str = "<f name='one'><title>T</title><r n='1'><t>a</t></r>\n<r n='2'><t>b</t><t>c</t></r></f>";
const BAD: &str = "<f><r n='3'/>\n<r n='x'/><r n='4'/></f>";
const CUT: &str = "<f><r n='5'/><r n=";

fn folder() -> Folder {
    Folder::with(&[("one.xml", ONE), ("bad.xml", BAD), ("cut.xml", CUT)])
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

fn names(folder: &Folder) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn fields_come_from_the_record_its_parent_and_its_place() {
    folder().run("records --element r --field n:int=@n --field t=t --field up=../title --field f=file() --field l:int=line() one.xml").is(
        0,
        &[r#"{"n":1,"t":"a","up":"T","f":"one.xml","l":1}"#, r#"{"n":2,"t":"b","up":"T","f":"one.xml","l":2}"#],
        &["warning: field `t`: `t` matched more than once in 1 record, and the first counts; `:list` takes all"],
    );
}

#[test]
fn a_path_that_never_matches_gets_the_nearest_even_in_a_parent() {
    for (path, nearest) in [("@N", "@n"), ("../titel", "../title"), ("title", "../title")] {
        let outcome = folder().run(&format!("records --element r --field x={path} one.xml"));
        outcome.says(0, &format!("`{path}` matched in no record; the nearest path is `{nearest}`"));
    }
}

#[test]
fn a_bad_value_or_file_is_reported_and_the_other_files_are_read() {
    for jobs in [1, 2] {
        let args = format!("records --element r --field n:int=@n --format csv --jobs {jobs}");
        let outcome = folder().run(&format!("{args} bad.xml cut.xml one.xml"));
        outcome.says(1, "bad.xml:2:1: column `n`: `x` is not an int");
        outcome.says(1, "cut.xml:1:");
        assert_eq!(outcome.out, "n\r\n3\r\n5\r\n1\r\n2\r\n");
        let outcome = folder().run(&format!("{args} --recover bad.xml none.xml one.xml"));
        outcome.says(2, "bad.xml: 1 skipped record");
        assert_eq!(outcome.out, "n\r\n3\r\n4\r\n1\r\n2\r\n");
    }
}

#[cfg(unix)]
#[test]
fn a_folder_gets_the_way_to_name_its_files() {
    let folder = Folder::with(&[("logs/one.xml", ONE)]);
    folder.run("records --element r logs").is(
        2,
        &[],
        &["logs: this is a folder; name its files, as in `logs/*`"],
    );
}

#[test]
fn one_shape_covers_all_files_and_each_fault_is_told_once() {
    let outcome = folder().run("records --element r --infer-types cut.xml one.xml");
    assert_eq!(
        outcome.out,
        "{\"@n\":5,\"t\":[]}\n{\"@n\":1,\"t\":[\"a\"]}\n{\"@n\":2,\"t\":[\"b\",\"c\"]}\n"
    );
    assert_eq!((outcome.code, outcome.err.matches("cut.xml:1:").count()), (1, 1));
    assert_eq!(
        folder().run("records --element r --format csv one.xml").out,
        "@n,t\r\n1,\"[\"\"a\"\"]\"\r\n2,\"[\"\"b\"\",\"\"c\"\"]\"\r\n"
    );
}

#[test]
fn jobs_change_nothing_in_long_files() {
    let record = |n: usize| match n % 5000 {
        1700 => "<r n='x'><t>&</t></r>".to_owned(),
        _ => format!(
            "<r n='{n}'><c{}>{}</c{0}><t/><t>{n}</t></r><!-- <r><never/></r> -->\n",
            n / 4000,
            "x".repeat(150)
        ),
    };
    let log = format!("<f>{}</f>", (0..12_000).map(record).collect::<String>());
    let folder = Folder::with(&[("long.xml", &log), ("one.xml", ONE)]);
    for flags in
        ["--recover --format csv", "--lenient --recover --field n:int=@n --field t=t --field f=file()"]
    {
        let run = |jobs: u8| {
            folder.run(&format!("records --element r {flags} --jobs {jobs} one.xml long.xml one.xml"))
        };
        let alone = run(1);
        assert_eq!(
            (alone.code, alone.out.lines().filter(|line| !line.starts_with('@')).count()),
            (1, 12_001)
        );
        assert!(run(3) == alone, "{flags}");
    }
}

#[test]
fn the_format_xml_writes_records_that_stand_alone() {
    run(
        "records --element p:r --format xml",
        "<!DOCTYPE f [<!ENTITY e 'x'>]><f xmlns:p='u'><p:r a='&e;'>1 <b/> &lt;</p:r><p:r/></f>",
    )
    .is(0, &[r#"<p:r xmlns:p="u" a="x">1 <b/> &lt;</p:r>"#, r#"<p:r xmlns:p="u"/>"#], &[]);
}

#[test]
fn flags_that_cannot_work_together_say_what_to_do() {
    let cases = [
        ("--format csv -", "cannot be read twice"),
        ("--stable --follow one.xml", "--field"),
        ("--follow one.xml bad.xml", "one file"),
        ("--follow --output o.jsonl one.xml", "redirect"),
        ("--format xml --field a=b one.xml", "whole records"),
        ("--field a=b --field a=c one.xml", "two fields are named `a`"),
        ("--field a:date=b one.xml", "timestamp"),
        ("--output o.csv.gz one.xml", "compressor"),
        ("--output none/o.csv one.xml", "cannot write none/o.csv"),
    ];
    for (flags, words) in cases {
        folder().run(&format!("records --element r {flags}")).says(2, words);
    }
}

#[test]
fn a_shape_that_is_too_wide_leaves_no_output() {
    for count in [10_001, 200_001] {
        let folder = Folder::with(&[(
            "wide.xml",
            &format!("<r>{}</r>", (0..count).map(|n| format!("<c{n}/>")).collect::<String>()),
        )]);
        folder.run("records --element r --output o.csv wide.xml").says(1, "pick fields");
        assert_eq!(names(&folder), ["wide.xml"]);
    }
}

#[test]
fn csv_follows_a_growing_log() {
    let folder = Folder::with(&[("log", "<r n='1'/>")]);
    let live = Live::start(
        folder.command("records --element r --follow --format csv --field n=@n --field m=@nn log"),
    );
    live.prints("n,m");
    live.prints("1,");
    live.tells("warning: field `m`: `@nn` matched in no record; the nearest path is `@n`");
    folder.append("log", "<r n='2'/>");
    live.prints("2,");
}

#[test]
fn the_output_holds_the_records_before_a_fault() {
    let folder = folder();
    folder.run("records --element r --output o.CSV cut.xml").says(1, "cut.xml:1:");
    assert_eq!(read(&folder, "o.CSV"), "@n\r\n5\r\n");
    folder.run("records --element r --output o.CSV none.xml").says(2, "none.xml");
    assert_eq!(read(&folder, "o.CSV"), "@n\r\n5\r\n");
    assert_eq!(names(&folder), ["bad.xml", "cut.xml", "o.CSV", "one.xml"]);
}

#[cfg(unix)]
#[test]
fn the_output_is_never_an_input() {
    let folder = folder();
    std::os::unix::fs::symlink("one.xml", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("one.xml"), folder.path("hard")).unwrap();
    for args in ["./one.xml bad.xml one.xml", "soft one.xml", "hard one.xml", "one.xml --dtd one.xml bad.xml"]
    {
        folder.run(&format!("records --element r --output {args}")).says(2, "it is also an input");
    }
    let mut command = folder.command("records --element r --output one.xml -");
    assert_eq!(
        command.stdin(fs::File::open(folder.path("one.xml")).unwrap()).output().unwrap().status.code(),
        Some(2)
    );
    assert_eq!(read(&folder, "one.xml"), ONE);
}

#[cfg(unix)]
#[test]
fn a_replaced_output_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with(&[("in", "<r>1</r>"), ("old", "")]);
    fs::set_permissions(folder.path("old"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("old", folder.path("link")).unwrap();
    folder.run("records --element r --output link in").is(0, &[], &[]);
    let mode = fs::metadata(folder.path("old")).unwrap().permissions().mode() & 0o777;
    assert_eq!((&*read(&folder, "old"), mode, folder.path("link").is_symlink()), ("\"1\"\n", 0o640, true));
}

const FORMATS: &[&str] =
    if cfg!(feature = "parquet") { &["jsonl", "csv", "parquet", "arrow"] } else { &["jsonl", "csv"] };

fn long_log() -> String {
    (0..20_000u64).map(|n| format!("<r n='{}'/>", n.wrapping_mul(0x9E37_79B9_7F4A_7C15))).collect()
}

/// A limit on the size of files makes writes fail halfway, as a full disk does.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_leaves_the_old_output() {
    let folder = Folder::with(&[("in", &long_log()), ("out", "old")]);
    for format in FORMATS {
        let args = format!("records --element r --fragments --field n=@n --format {format} in --output");
        let mut limited = std::process::Command::new("sh");
        limited.args([
            "-c",
            &format!("trap '' XFSZ; ulimit -f 16; exec \"$0\" {args} out"),
            env!("CARGO_BIN_EXE_saxifrage"),
        ]);
        limited
            .current_dir(folder.path(""))
            .stdin(std::process::Stdio::piped())
            .stderr(std::process::Stdio::piped());
        Outcome::of(&mut limited, b"").says(2, "writing the output failed");
        assert_eq!(
            (&*read(&folder, "out"), names(&folder)),
            ("old", vec!["in".to_owned(), "out".to_owned()])
        );
        folder.run(&format!("{args} /dev/full")).says(2, "No space left");
    }
}

#[test]
fn a_kill_leaves_the_old_output() {
    let folder = Folder::with(&[("out", "old")]);
    for format in FORMATS {
        let args = format!("records --element r --fragments --field n=@n --format {format} --output out -");
        let mut live = Live::start(folder.command(&args));
        // This is more than a pipe holds, so the command is well under way.
        live.send(long_log());
        assert_eq!(read(&folder, "out"), "old");
        drop(live);
        assert_eq!(read(&folder, "out"), "old");
    }
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_is_compressed_and_valid_after_a_fault() {
    use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
    use saxifrage::table::arrow_array::{cast::AsArray, types::Int64Type};

    let folder = folder();
    folder
        .run("records --element r --field n:int=@n --output o.parquet one.xml cut.xml")
        .says(1, "cut.xml:1:");
    let reader =
        ParquetRecordBatchReaderBuilder::try_new(fs::File::open(folder.path("o.parquet")).unwrap()).unwrap();
    assert_eq!(reader.metadata().row_group(0).column(0).compression(), parquet::basic::Compression::SNAPPY);
    let batch = reader.build().unwrap().next().unwrap().unwrap();
    assert_eq!(batch.column(0).as_primitive::<Int64Type>().values(), &[1, 2, 5]);
}

#[cfg(feature = "parquet")]
fn oracle(check: &str) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/table_oracles.py");
    let output = std::process::Command::new("python3")
        .args([script, env!("CARGO_BIN_EXE_saxifrage"), check])
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
}

#[cfg(feature = "parquet")]
#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python's lxml"]
fn fields_equal_lxml_xpath_on_the_corpus() {
    oracle("xpath");
}

#[cfg(feature = "parquet")]
#[test]
#[ignore = "needs SAXIFRAGE_TEST_DATA and Python's lxml, pyarrow and duckdb"]
fn pyarrow_and_duckdb_read_the_same_rows_from_each_format_and_nothing_is_missing() {
    oracle("formats");
}

#[test]
fn without_namespaces_xmlns_is_a_column_like_any_attribute() {
    let folder = Folder::with(&[("ns.xml", "<l><r><a xmlns='u'>t<b/></a></r></l>")]);
    folder.run("records --element r --stable --no-namespaces ns.xml").is(
        0,
        &[r##"{"a":{"@xmlns":"u","#xml":"t<b/>"}}"##],
        &[],
    );
}

#[test]
fn a_comment_that_stands_for_a_dates_zone_is_not_dropped() {
    let read =
        |date: &str| run("records --element r --field t:timestamp=.", format!("<r>{date}</r>").as_bytes());
    read("Mon, 02 Jan 2006 15:04:05 (PST)").is(0, &[r#"{"t":"2006-01-02T23:04:05Z"}"#], &[]);
    for unknown in ["2006-01-02 03:04:05 (PM)", "2 Jan -06"] {
        read(unknown).says(1, unknown);
    }
}
