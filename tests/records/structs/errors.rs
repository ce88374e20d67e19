//! What does not fit, and what nests too deep.

use saxifrage::{ErrorKind, Options, Records, de};
use serde::Deserialize;

use super::{One, field, read};

#[derive(Debug, PartialEq, Deserialize)]
struct Event {
    #[serde(rename = "System")]
    system: System,
}

#[derive(Debug, PartialEq, Deserialize)]
struct System {
    #[serde(rename = "@id")]
    id: Option<u8>,
    #[serde(rename = "Level")]
    level: u8,
}

#[test]
fn an_error_has_the_path_and_the_place_of_the_field() {
    for (system, expected) in [
        ("<System>é<Level>high</Level>", "Event/System/Level: expected u8, found `high` at 2:10"),
        ("<System><Level>256</Level>", "Event/System/Level: expected u8, found `256` at 2:9"),
        ("<System><Level/>", "Event/System/Level: expected u8, found nothing at 2:9"),
        ("<System id='&#x9b;'>", "Event/System/@id: expected u8, found `\\u{9b}` at 2:9"),
        ("<System>", "Event/System: missing field `Level` at 2:1"),
        (
            "<System><Level>1</Level>\n<Level>2</Level>",
            "Event/System/Level: duplicate field `Level` at 3:1; make",
        ),
        (
            "<System><Level><b/></Level>",
            "Event/System/Level: expected text, found the element `b` at 2:9; to keep",
        ),
    ] {
        let message = read::<Event>(&format!("<Event>\r\n{system}</System></Event>")).unwrap_err();
        assert!(message.starts_with(expected), "{message}");
    }
    let error = de::from_str::<Event>("<Event><System id='x'/></Event>").unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Deserialize, Some("Event/System/@id")));
    assert_eq!(error.position().offset(), 15);
}

#[test]
fn a_message_quotes_little() {
    assert!(field::<u8>(&format!("<n>{}</n>", "x".repeat(10_000))).unwrap_err().len() < 200);
}

#[test]
fn a_record_that_does_not_fit_costs_only_itself() {
    let xml = "<f><r><n>1</n></r><r><n>x</n></r><r><n>3</n></r></f>";
    let (mut records, mut seen) = (Records::new(xml.as_bytes(), "r".parse().unwrap()), Vec::new());
    while let Some(record) = records.next_record().unwrap() {
        seen.push(record.deserialize::<One<u8>>().map(|one| one.n).map_err(|error| error.skipped()));
    }
    assert_eq!(seen, [Ok(1), Err(Some(18..33)), Ok(3)]);
}

#[test]
fn a_fault_in_a_part_that_the_type_passes_over_is_an_error() {
    for xml in ["<r><n>1</n><x></y></r>", "<r><n>1</n></r><", "<r><n>1</n></r><r><n>2</n></r>", ""] {
        assert!(de::from_str::<One<u8>>(xml).is_err(), "{xml}");
    }
    assert_eq!(de::from_str::<Vec<u8>>("<n>1</n> <n>2</n>").unwrap(), [1, 2]);
}

#[test]
fn options_apply() {
    let xml = "<r><n>Fish & chips&nbsp;</n></r>";
    assert!(de::from_str::<One<String>>(xml).unwrap_err().to_string().contains("lenient"));
    let one: One<String> = de::from_str_with_options(xml, Options::new().lenient(true)).unwrap();
    assert_eq!(one.n, "Fish & chips\u{A0}");

    let xml =
        "<?xml version='1.0' encoding='latin1'?><r><x>a List<String></x><y t='a \"b\" 'c' d'/><n>é</n></r>";
    assert_eq!(de::from_str_with_options::<One<String>>(xml, Options::new().lenient(true)).unwrap().n, "é");
    let roots =
        de::from_str_with_options::<Vec<String>>("<n>a & b</n><n>c</n>", Options::new().lenient(true));
    assert_eq!(roots.unwrap(), ["a & b", "c"]);

    let invalid = "<!DOCTYPE r [<!ELEMENT r EMPTY>]><r>1</r>";
    let error = de::from_str_with_options::<u8>(invalid, Options::new().validate(true)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Violation);
}

#[test]
fn a_broken_feed_keeps_its_items_and_their_fields() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Item {
        title: String,
        id: u8,
    }
    let feed = "junk<?xml version='1.0'?><feed><n><title>a<br>b</title><id>1</id></n>\
        <n><title>Q&A</title><br><id>2</id></n><n><title>c<id>3</id></n></feed>";
    let items: One<Vec<Item>> = de::from_str_with_options(feed, Options::new().lenient(true)).unwrap();
    let expected = [("a<br>b", 1), ("Q&A", 2), ("c", 3)].map(|(title, id)| Item { title: title.into(), id });
    assert_eq!(items.n, expected);

    let feed = "<feed><n><title>a</title><id>1</id><n><title>b</title><id>2</id></n></feed>";
    let expected = [("a", 1), ("b", 2)].map(|(title, id)| Item { title: title.into(), id });
    let read = |xml: &str| de::from_str_with_options::<One<Vec<Item>>>(xml, Options::new().lenient(true));
    let warning = "<br />\n<b>Warning</b>: no index in <b>a.php</b><br />\n";
    for xml in [feed.to_owned(), format!("{feed}\n{warning}"), format!("{warning}{feed}<script>1</script>")] {
        assert_eq!(read(&xml).unwrap().n, expected, "{xml}");
    }
    assert!(read(&feed.repeat(2)).unwrap_err().to_string().contains("a root is left over"));
}

#[test]
fn a_root_with_a_name_from_html_is_kept_beside_one_that_is_no_feed() {
    let lenient = || Options::new().lenient(true);
    for xml in ["<table>1</table><summary>2</summary>", "<total>1</total><p>2</p>", "<a>1</a><b>2</b>"] {
        assert_eq!(de::from_str_with_options::<Vec<u8>>(xml, lenient()).unwrap(), [1, 2]);
        let error = de::from_str_with_options::<u8>(xml, lenient()).unwrap_err();
        assert!(error.to_string().contains("a root is left over"), "{error}");
    }
}

fn nested(depth: usize) -> String {
    format!("{}{}", "<n>".repeat(depth), "</n>".repeat(depth))
}

#[track_caller]
fn assert_too_deep<T: serde::de::DeserializeOwned>(xml: &str) {
    let error = de::from_str::<T>(xml).err().unwrap();
    assert!(error.kind() == ErrorKind::Deserialize && error.message().contains("deep"), "{error}");
}

#[test]
fn nesting_is_read_to_the_limit_and_refused_past_it() {
    #[derive(Deserialize)]
    struct Node {
        n: Option<Box<Node>>,
    }
    let root: Node = de::from_str(&nested(128)).unwrap();
    assert_eq!(std::iter::successors(Some(&root), |node| node.n.as_deref()).count(), 128);
    assert_too_deep::<Node>(&nested(129));
    assert_too_deep::<serde_json::Value>(&nested(9000));
    assert!(de::from_str::<One<()>>(&nested(9000)).is_ok());
}

#[test]
#[allow(dead_code)]
fn no_type_overflows_the_stack() {
    #[derive(Deserialize)]
    struct Huge {
        n: Vec<Huge>,
        ballast: Option<[[[u64; 32]; 32]; 2]>,
    }
    #[derive(Deserialize)]
    struct Wrapper(Option<Box<Wrapper>>);
    #[derive(Deserialize)]
    struct List(Vec<List>);
    #[derive(Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Choice {
        N(Box<Choice>),
    }
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Buffered {
        N { n: Box<Buffered> },
    }
    assert_too_deep::<Huge>(&nested(9000));
    assert_too_deep::<Buffered>(&nested(9000));
    assert_too_deep::<Choice>("<n/>");
    assert_too_deep::<Wrapper>("<n>x</n>");
    assert_too_deep::<List>("<n>x</n>");
}

#[test]
fn an_entity_that_was_not_read_stays_as_written() {
    #[derive(Deserialize)]
    struct Person {
        #[serde(rename = "@name")]
        name: String,
        town: String,
    }
    let xml = "<!DOCTYPE p SYSTEM 'p.dtd'><p name='M&uuml;ller'><town>K&ouml;ln</town></p>";
    let person: Person = de::from_str(xml).unwrap();
    assert_eq!((&*person.name, &*person.town), ("M&uuml;ller", "K&ouml;ln"));
}
