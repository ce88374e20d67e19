//! `records --follow` on what writers and `logrotate` do to a log.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::FileExt;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use flate2::write::GzEncoder;

use crate::harness::{Folder, Live};

const RESTART: &str = "log: truncated or replaced; reading it from the start";

type Encode = fn(&str) -> Vec<u8>;

const WIDE: [Encode; 4] = [
    |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    |text| text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
    |text| text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
];

fn following(args: &str, content: impl AsRef<[u8]>) -> (Folder, Live) {
    let folder = Folder::with(&[]);
    folder.write("log", content);
    let live = Live::start(folder.command(&format!("records --follow {args} log")));
    live.prints(r#""1""#);
    (folder, live)
}

fn replace(folder: &Folder, content: impl AsRef<[u8]>) {
    fs::rename(folder.path("log"), folder.path("log.1")).unwrap();
    folder.write("log", content);
}

#[test]
fn the_writer_goes_on_with_its_encoding_ancestors_namespaces_and_entities() {
    let head = "<?xml version='1.0' encoding='windows-1251'?><!DOCTYPE log [<!ENTITY w 'x'>]>\n<log xmlns:p='u'><p:e>1</p:e>";
    let changes: [fn(&Folder, &[u8]); 2] =
        [|folder, new| folder.write("log", new), |folder, new| replace(folder, new)];
    for (change, flags) in
        changes.into_iter().flat_map(|change| ["", "--lenient", "--recover"].map(|flags| (change, flags)))
    {
        let (folder, mut live) = following(&format!("--select /log/{{u}}e {flags}"), head);
        change(&folder, b"\n<p:e>\xE4\xE0&w;</p:e>");
        live.prints(r#""даx""#);
        change(
            &folder,
            b"<p:e>\xED\xE5\xF2</p:e></log>\n<?xml version='1.0'?><log><e xmlns='u'>\xC5\xB8</e>",
        );
        live.prints(r#""нет""#);
        live.prints(r##"{"@xmlns":"u","#text":"Ÿ"}"##);
        assert_eq!(live.stop(), [RESTART; 2], "{flags}");
    }
}

#[test]
fn a_new_document_takes_nothing_from_the_old() {
    for start in ["<?xml version='1.0'?>", "\u{FEFF}", "<!-- new -->\n", ""] {
        let (folder, mut live) =
            following("--select /log/e", "<?xml version='1.0' encoding='latin1'?><log><e>1</e>");
        folder.write("log", format!("{start}<log><e>café</e></log>"));
        live.prints(r#""café""#);
        assert_eq!(live.stop(), [RESTART]);
    }
}

#[test]
fn a_hole_is_a_whole_number_of_code_units() {
    for encode in WIDE {
        let head = encode("<log><e>1</e>");
        let (folder, mut live) = following("--select /log/e", &head);
        folder.write("log", [vec![0; head.len()], encode("<e>Łódź</e>")].concat());
        live.prints(r#""Łódź""#);
        folder.write("log", encode("<e>一Ā</e>"));
        live.prints(r#""一Ā""#);
        assert_eq!(live.stop(), [RESTART; 2]);
        following("--element e", [vec![0; 4000], encode("\n<e>1</e>")].concat());
    }
}

#[test]
fn a_record_goes_on_across_a_truncation_only_if_nothing_is_missing() {
    let head = "<log><e>1</e><e>be";
    let (folder, mut live) = following("--element e", head);
    folder.write("log", "\0".repeat(head.len()) + "gun</e>");
    live.prints(r#""begun""#);
    assert_eq!(live.stop(), [RESTART]);

    for hole in [0, 100] {
        let (folder, live) = following("--select /log/e", head);
        folder.write("log", "\0".repeat(hole) + "other</e><e>3</e>");
        live.prints(r#""3""#);
        live.mentions("the input ends inside the element `e`");
        live.mentions(if hole > 0 {
            "bytes 18..100 were truncated before they could be read"
        } else {
            "skipped bytes 0.."
        });
    }
}

#[test]
fn what_was_not_yet_read_is_taken_from_the_copy() {
    let (head, late) = ("<log><e>1</e>", "<log><e>1</e><e>2</e>");
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(late.as_bytes()).unwrap();
    for (name, copy) in [("log.1", late.into()), ("log-20250101.gz", encoder.finish().unwrap())] {
        let (folder, live) = following("--element e", head);
        folder.write(name, copy);
        folder.write("log.2", "<log><e>0</e><e>of another day</e>");
        folder.write("log", "<e>3</e>");
        live.prints(r#""2""#);
        live.prints(r#""3""#);
    }
}

#[test]
fn a_renamed_file_is_still_read_and_its_cut_record_is_reported() {
    let (folder, live) = following("--select /log/e", "<log><e>1</e>");
    replace(&folder, "<log><e>2</e>");
    live.prints(r#""2""#);
    folder.append("log.1", "<e>late</e><e>cut");
    live.prints(r#""late""#);
    live.mentions("the input ends inside the element `e`");
    folder.append("log.1", "<e>later</e>");
    live.prints(r#""later""#);
    folder.append("log", "<e>3</e>");
    live.prints(r#""3""#);
}

#[test]
fn an_unfinished_gzip_member_is_reported_and_a_finished_one_is_not() {
    let gzip = |xml: &str| {
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(xml.as_bytes()).and_then(|()| encoder.flush()).unwrap();
        encoder
    };
    let (folder, mut live) = following("--element e", gzip("<log><e>1</e>").finish().unwrap());
    folder.write("log", gzip("<e>second</e>").get_ref());
    live.prints(r#""second""#);
    folder.write("log", gzip("<e>3</e>").get_ref());
    live.prints(r#""3""#);
    assert_eq!(live.stop(), [RESTART, "log:1:14: the gzip stream is cut short", RESTART]);
}

#[test]
fn a_preallocated_file_is_read_as_its_zeros_are_overwritten() {
    for encode in WIDE.into_iter().chain([(|text| text.into()) as Encode]) {
        let mut written = encode("<log><e>1</e>");
        let (folder, mut live) = following("--element e", [&written[..], &[0; 200_000]].concat());
        let file = File::options().write(true).open(folder.path("log")).unwrap();
        for (text, record) in [("<e>2</e><e>a", r#""2""#), ("Łódź</e>", r#""aŁódź""#)] {
            file.write_all_at(&encode(text), written.len() as u64).unwrap();
            written.extend(encode(text));
            live.prints(record);
        }
        assert_eq!(live.stop(), [""; 0]);
    }
}

#[test]
fn zeros_with_content_after_them_hold_nothing_up() {
    let (folder, live) = following("--element e --lenient", "<e>1</e>");
    folder.append("log", "\0".repeat(70_000) + "<e>2</e>");
    live.prints(r#""2""#);
}

#[test]
fn a_successor_that_cannot_be_opened_is_reported_once_and_tried_again() {
    let (folder, mut live) = following("--element e", "<e>1</e>");
    fs::rename(folder.path("log"), folder.path("log.1")).unwrap();
    std::os::unix::fs::symlink("log", folder.path("log")).unwrap();
    live.mentions("log: the file that now has this name cannot be read");
    sleep(Duration::from_millis(200));
    fs::remove_file(folder.path("log")).unwrap();
    folder.write("log", "<e>2</e>");
    live.prints(r#""2""#);
    assert_eq!(live.stop(), [RESTART]);
}

#[test]
fn files_that_come_and_go_while_the_output_is_held_up_are_all_read() {
    let records = |day: u32| (day * 2000..(day + 1) * 2000).map(|number| format!("{number:0100}"));
    let content = |day| String::from_iter(records(day).map(|text| format!("<e>{text}</e>\n")));
    let folder = Folder::with(&[("log", &content(0))]);
    let mut child = folder.command("records --follow --element e log").spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap).peekable();
    lines.peek();
    for day in 1..4 {
        replace(&folder, content(day));
        sleep(Duration::from_secs(1));
    }
    let printed: Vec<_> = lines.take_while(|line| !line.contains("7999")).collect();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(printed, Vec::from_iter((0..4).flat_map(records).take(7999).map(|text| format!("{text:?}"))));
}

#[test]
fn a_rotation_that_was_never_read_is_named_once() {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(b"<log><e>unseen</e>").unwrap();
    for (name, unseen) in
        [("app.log.1", "<log><e>unseen</e>".into()), ("app-2025-01-02.log.gz", encoder.finish().unwrap())]
    {
        let folder = Folder::with(&[("app.log", "<log><e>1</e>"), ("app.log.3", "<log><e>before</e>")]);
        let mut live = Live::start(folder.command("records --follow --element e app.log"));
        live.prints(r#""1""#);
        folder.write("app.log.2", "<log><e>1</e>");
        for other in ["app2.log", "app-errors.log", "app.log.lck"] {
            folder.write(other, "<log><e>of another log</e>");
        }
        folder.write(name, unseen);
        folder.write("app.log", "<log><e>2</e>");
        live.prints(r#""2""#);
        live.tells(&format!("app.{RESTART}"));
        live.tells(&format!("app.log: {name} seems to have been rotated away before it could be read"));
        folder.write("app.log", "<log><e>3</e>");
        live.prints(r#""3""#);
        sleep(Duration::from_millis(300));
        assert_eq!(live.stop(), [format!("app.{RESTART}")]);
    }
}

#[test]
fn what_is_copied_away_from_a_log_that_seemed_empty_is_named() {
    let (folder, live) = following("--element e", "<e>1</e>");
    folder.write("log", "");
    live.tells(RESTART);
    folder.write("log.1", "<e>unseen</e>");
    folder.append("log", "<e>2</e>");
    live.prints(r#""2""#);
    live.tells("log: log.1 seems to have been rotated away before it could be read");
}

#[test]
fn it_ends_with_the_reader_of_its_output_though_the_log_is_idle() {
    let folder = Folder::with(&[("log", "<e>1</e>")]);
    let mut child = folder.command("records --follow --element e log").spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), r#""1""#);
    let ended = (0..6000).find_map(|_| (sleep(Duration::from_millis(10)), child.try_wait().unwrap()).1);
    child.kill().unwrap();
    assert_eq!((ended.is_some(), child.wait().unwrap().code()), (true, Some(0)));
}

#[test]
#[ignore = "needs logrotate"]
fn no_record_is_lost_to_logrotate() {
    let rules = ["create", "create\ncompress\ndelaycompress", "copytruncate", "copytruncate\ncompress"];
    for (rule, appends) in rules.into_iter().flat_map(|rule| [(rule, true), (rule, false)]) {
        let head = "<?xml version='1.0' encoding='windows-1251'?>\n<log>\n<e>1</e>\n";
        let (folder, mut live) = following("--select /log/e", head);
        folder.write("rules", format!("{:?} {{\nrotate 9\n{rule}\n}}\n", folder.path("log")));
        fs::set_permissions(folder.path("rules"), std::os::unix::fs::PermissionsExt::from_mode(0o600))
            .unwrap();
        let open = || File::options().write(true).append(appends).open(folder.path("log")).unwrap();
        let mut writer = open();
        std::io::Seek::seek(&mut writer, std::io::SeekFrom::End(0)).unwrap();
        let write = |mut writer: &File, number: u32| {
            writer.write_all(&[format!("<e>{number} ").as_bytes(), b"\xE4\xE0</e>\n"].concat()).unwrap();
        };
        for round in (0..300).step_by(100) {
            (round..round + 98).for_each(|number| write(&writer, number));
            let mut logrotate = Command::new("logrotate");
            assert!(
                logrotate
                    .args(["-f", "-s", "state", "rules"])
                    .current_dir(folder.path(""))
                    .status()
                    .unwrap()
                    .success()
            );
            write(&writer, round + 98);
            if rule.starts_with("create") {
                writer = open();
            }
            write(&writer, round + 99);
            (round..round + 100).for_each(|number| live.prints(&format!("\"{number} да\"")));
        }
        writer.write_all(b"</log>\n<log><e>end</e>").unwrap();
        live.prints(r#""end""#);
        assert_eq!(live.stop(), [RESTART; 3], "{rule}");
    }
}
