//! What is kept of the elements around the records.

use std::fmt::Write;

use saxifrage::{FieldPath, Records};

use crate::support::{each, taken};

/// What `path` takes for each record, by a reader that is told of it beforehand.
fn foretold(xml: &str, path: &FieldPath) -> Vec<String> {
    let (mut records, mut all) = (Records::new(xml.as_bytes(), "r".parse().unwrap()), Vec::new());
    records.set_fields([path]);
    while let Some(record) = records.next_record().unwrap() {
        assert!(!record.has_cut_ancestors());
        all.push(taken(record, path));
    }
    all
}

#[test]
fn each_record_sees_its_own_ancestors_as_they_were() {
    let xml = "<f><g n='1'><t>a</t><r/><t>b</t><r/></g><g n='2'><r/></g><r/></f>";
    for (path, expected) in [("../t", ["a", "a,b", "", ""]), ("../@n", ["1", "1", "2", ""])] {
        let path = path.parse().unwrap();
        assert_eq!(each(xml, "r", |record| taken(record, &path)), expected);
        assert_eq!(foretold(xml, &path), expected);
    }
}

/// Content in which only the last child of an element can hold records.
fn generate(rng: &mut fastrand::Rng, xml: &mut String, depth: u32, has_records: bool) {
    for _ in 0..rng.u32(0..4) {
        match rng.u32(0..6) {
            0 if has_records => xml.push_str("<r/>"),
            1 => write!(xml, "t{}", xml.len()).unwrap(),
            _ if depth < 4 => element(rng, xml, depth, false),
            _ => {}
        }
    }
    if has_records {
        if depth < 3 { element(rng, xml, depth, true) } else { xml.push_str("<r/>") }
    }
}

fn element(rng: &mut fastrand::Rng, xml: &mut String, depth: u32, has_records: bool) {
    let (name, key) = (["a", "b"][rng.usize(..2)], ["k", "j"][rng.usize(..2)]);
    write!(xml, "<{name} {key}='{}'>", xml.len()).unwrap();
    generate(rng, xml, depth + 1, has_records);
    write!(xml, "</{name}>").unwrap();
}

#[test]
fn naming_the_fields_changes_no_answer() {
    let (mut rng, mut answers) = (fastrand::Rng::with_seed(13), 0);
    for _ in 0..2000 {
        let (mut xml, mut path) = (String::new(), ["..", "../..", "../../.."][rng.usize(..3)].to_owned());
        element(&mut rng, &mut xml, 0, true);
        for _ in 0..rng.u32(0..3) {
            let parts: [&[&str]; 3] =
                [&["/", "/", "//"], &["a", "b", "*"], &["", "", "[2]", "[@k]", "[@k][1]"]];
            path.extend(parts.map(|choices| choices[rng.usize(..choices.len())]));
        }
        path.push_str(["", "/@k", "//@j"][rng.usize(..3)]);
        let path = path.parse().unwrap();
        let expected = each(&xml, "r", |record| taken(record, &path));
        answers += expected.iter().filter(|answer| !answer.is_empty()).count();
        assert_eq!(foretold(&xml, &path), expected, "{path} in {xml}");
    }
    assert!(answers > 1000, "{answers}");
}

#[test]
fn an_ancestor_that_holds_too_much_keeps_new_names_and_says_that_it_is_cut() {
    let filler = format!("<other>{}</other>", "x".repeat(4000)).repeat(400);
    let xml = format!("<f><first>1</first>{filler}<last>2</last><r/></f>");
    let path = "../first|../last".parse().unwrap();
    assert_eq!(
        each(&xml, "r", |record| (taken(record, &path), record.has_cut_ancestors())),
        [("1,2".into(), true)]
    );
    assert_eq!(foretold(&xml, &path), ["1,2"]);
}
