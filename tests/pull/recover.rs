//! Going on after a bad record, under `Options::recover`.

use saxifrage::{Limit, Limits, Options, Selector};

use crate::support::{Call, check_with, run, trace};

fn rooted() -> Options {
    Options::new().recover(Selector::name("r"))
}

fn rootless() -> Options {
    rooted().fragments(true)
}

#[test]
fn a_bad_record_costs_only_its_own_bytes() {
    check_with(
        &rootless(),
        "<r>1</r><r><m></x></r><r>3</r>",
        "<r> '1' </r> <r> <m> !TagMismatch@1:17[8..22] <r> '3' </r>",
    );
    check_with(&rootless(), "<r k=1/><r>2</r>", "!InvalidToken@1:6[0..8] <r> '2' </r>");
    check_with(&rootless(), b"<r>\xFF</r><r>\xC3\xA4</r>", "<r> !InvalidBytes@1:4[0..8] <r> 'ä' </r>");
}

#[test]
fn each_bad_record_has_its_own_error() {
    check_with(
        &rootless(),
        "<r>&</r><r>&</r><r/>",
        "<r> !InvalidToken@1:5[0..8] <r> !InvalidToken@1:13[8..16] <r> </r>",
    );
}

#[test]
fn junk_between_records_costs_no_record() {
    check_with(&rootless(), "<r/>\0\0 <rx/> <r/>", "<r> </r> !IllegalChar@1:5[4..13] <r> </r>");
}

#[test]
fn after_a_bad_last_record_its_parent_ends() {
    check_with(&rooted(), "<log><r>&</r></log>", "<log> <r> !InvalidToken@1:10[5..13] </log>");
}

#[test]
fn a_log_that_ends_in_a_record_costs_that_record() {
    check_with(&rootless(), "<r/><r><m>", "<r> </r> <r> <m> !UnclosedElement@1:11[4..10]");
}

#[test]
fn a_fault_before_the_root_is_fatal() {
    check_with(&rooted(), "<?xml?><log><r/></log>", "!InvalidXmlDecl@1:6");
}

#[test]
fn the_scopes_of_a_bad_record_are_dropped_and_those_around_it_kept() {
    check_with(
        &Options::new().recover(Selector::namespaced("u", "r")),
        "<log xmlns:p='u'><p:r><m xmlns:p='v' xmlns='w'>&</m></p:r><p:r><m/></p:r></log>",
        "<log xmlns:p='u'> <p:r{u}> <m{w} xmlns:p='v' xmlns='w'> !InvalidToken@1:49[17..58] <p:r{u}> <m> </m> </p:r{u}> </log>",
    );
}

#[test]
fn a_record_inside_a_record_means_a_cut_unless_records_nest() {
    let xml = "<r><r/></r>";
    check_with(&rootless(), "<r><r/>", "<r> !UnclosedRecord@1:4[0..3] <r> </r>");
    check_with(&rootless().recover(Selector::name("r").nested(true)), xml, "<r> <r> </r> </r>");
}

#[test]
fn with_lenient_a_record_is_mended_if_it_can_be_and_lost_if_it_was_cut() {
    check_with(
        &rootless().lenient(true),
        "<r>&</r><r><m>cu<r>3</r>",
        "<r> +BareAmpersand@1:4 '&' </r> <r> <m> 'cu' !UnclosedRecord@1:17[8..16] <r> '3' </r>",
    );
}

#[test]
fn a_record_in_cdata_is_text_unless_a_second_section_opens_after_it() {
    check_with(&rootless(), "<r><![CDATA[<![CDATA[<r>]]></r>", "<r> cdata'<![CDATA[<r>' </r>");
    let cut = "<r><![CDATA[1<r><![CDATA[2]]></r>";
    check_with(&rootless(), cut, "<r> !UnclosedRecord@1:14[0..13] <r> cdata'2' </r>");
    check_with(&rootless().recover(Selector::name("r").nested(true)), cut, "<r> cdata'1<r><![CDATA[2' </r>");
}

#[test]
fn a_record_over_a_limit_is_skipped_too() {
    let options = rootless().limits(Limits::new().with(Limit::Depth, 2));
    check_with(&options, "<r><a><b/></a></r><r/>", "<r> <a> !Limit(Depth)@1:7[0..18] <r> </r>");
}

#[test]
fn seeking_goes_on_after_a_bad_record() {
    let r = || Call::Find(Selector::name("r"));
    assert_eq!(
        trace(
            &rootless(),
            "<r>1&</r><r>2</r><r>3<m><r>4</r>",
            &[r(), Call::Text, r(), Call::Text, r(), Call::Raw, r(), Call::Raw]
        ),
        "<r> !InvalidToken@1:6[0..9] <r> text'2' <r> !UnclosedRecord@1:25[17..24] <r> raw'<r>4</r>'"
    );
}

#[test]
fn a_log_cut_at_any_offset_of_a_record_and_appended_to_loses_only_that_record() {
    let record =
        |n: u8| format!("<r n=\"{n}\" é='&lt;'>\r\n <m>€ &amp; <![CDATA[<x>]]></m><!--c--><?p d?><e/></r>");
    let whole = record(2).into_bytes();
    for (options, head, tail) in [(rootless(), "", ""), (rooted(), "<log>", "</log>")] {
        for cut in 1..whole.len() {
            let (before, after) =
                (format!("{head}{}\n", record(1)), format!("{}\n{}{tail}", record(3), record(4)));
            let log = [before.as_bytes(), &whole[..cut], after.as_bytes()].concat();
            let (mut open, mut complete, mut lost) = (0, Vec::new(), Vec::new());
            for seen in run(&options, &log, &[]) {
                match seen.event.as_bytes() {
                    [b'<', b'r', b' ', ..] => open = seen.bytes.start as usize,
                    b"</r>" => complete
                        .push(String::from_utf8_lossy(&log[open..seen.bytes.end as usize]).into_owned()),
                    [b'!', ..] => lost.push(seen.event.split_once('[').map(|(_, range)| range.to_owned())),
                    _ => {}
                }
            }
            let label = format!("{head}{}", whole[..cut].escape_ascii());
            assert_eq!(complete, [1, 3, 4].map(record), "{label}");
            assert_eq!(lost, [Some(format!("{}..{}]", before.len(), before.len() + cut))], "{label}");
        }
    }
}
