//! External entities through the SAX reader: skipped, resolved, and read from files.

use std::fs;
use std::path::{Path, PathBuf};

use saxifrage::sax::{
    EntityResolver, FEATURE_EXTERNAL_GENERAL_ENTITIES as GENERAL,
    FEATURE_EXTERNAL_PARAMETER_ENTITIES as PARAMETER, FEATURE_VALIDATION, InputSource, Locator,
};
use saxifrage::{FileResolver, Limit, Limits, Options};

use crate::recorder::{Reader, Refusal, calls, reader};

const XML: &str = "<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY e PUBLIC 'pub' 'e.xml'><!ENTITY % p SYSTEM 'p.dtd'>%p;]>\
    \n<a>1&e;2&late;</a>";

fn with_entities(features: &[&str]) -> Reader {
    let mut reader = reader(features);
    let entities = [("a.dtd", "<!ENTITY late '3'>"), ("p.dtd", "<!--in p-->"), ("e.xml", "x\n  <b/>y")];
    reader.content_handler_mut().entities = entities.into();
    reader
}

/// A fresh folder with these files.
pub fn folder(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sax").join(name);
    for (path, content) in files {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), content).unwrap();
    }
    root
}

#[test]
fn entities_that_are_not_read_are_reported_as_skipped() {
    let expected =
        ["skipped %p", "skipped [dtd]", "end_dtd", "<a>", "1", "skipped e", "2", "skipped late", "</a>"];
    assert_eq!(calls(&mut with_entities(&[]), XML)[3..], expected);
}

#[test]
fn each_feature_reads_its_own_kind_of_entity() {
    let general = calls(&mut with_entities(&[GENERAL]), XML);
    assert_eq!(general[3..5], ["skipped %p", "resolve None a.dtd"]);
    assert_eq!(general[7..14], ["1", r#"resolve Some("pub") e.xml"#, "x\n  ", "<b>", "</b>", "y", "2"]);

    let parameter = calls(&mut with_entities(&[PARAMETER]), XML);
    let dtd = ["resolve None p.dtd", "comment in p", "resolve None a.dtd", "internal late 3", "end_dtd"];
    assert_eq!(parameter[3..8], dtd);
    assert_eq!(parameter[9..12], ["1", "skipped e", "23"]);
}

#[test]
fn validation_implies_both_features() {
    let mut reader = with_entities(&[FEATURE_VALIDATION]);
    assert_eq!((reader.get_feature(GENERAL), reader.get_feature(PARAMETER)), (Ok(true), Ok(true)));
    assert_eq!(calls(&mut reader, XML).iter().filter(|call| call.starts_with("resolve")).count(), 3);
    reader.set_validation(false).unwrap();
    assert_eq!(reader.get_feature(GENERAL), Ok(false));
}

#[test]
fn the_locator_follows_external_entities_and_text_never_spans_them() {
    for buffer_text in [false, true] {
        let mut reader = with_entities(&[GENERAL, PARAMETER]);
        reader.set_buffer_text(buffer_text);
        reader.parse(InputSource::from_text(XML).system_id("doc")).unwrap();
        let places = ["comment in p", "1", "x\n  ", "<b>", "y", "23"]
            .map(|call| reader.content_handler().place_of(call));
        assert_eq!(places, ["p.dtd:1:1", "doc:2:4", "e.xml:1:1", "e.xml:2:3", "e.xml:2:7", "doc:2:8"]);
    }
}

#[test]
fn general_entities_bring_the_external_subset_unless_the_document_is_standalone() {
    let xml = "<!DOCTYPE a SYSTEM 'a.dtd'><a>&late;</a>";
    let read = ["resolve None a.dtd", "internal late 3", "end_dtd", "<a>", "3", "</a>"];
    assert_eq!(calls(&mut with_entities(&[GENERAL]), xml)[1..], read);
    let standalone = "<?xml version='1.0' standalone='yes'?><!DOCTYPE a SYSTEM 'a.dtd'><a/>";
    assert_eq!(calls(&mut with_entities(&[GENERAL]), standalone)[1], "skipped [dtd]");
}

#[test]
fn a_fault_in_an_entity_is_located_there() {
    let mut reader = reader(&[GENERAL]);
    reader.content_handler_mut().entities = vec![("a.dtd", ""), ("e.xml", "\n\n<b></c>")];
    reader.parse(XML).unwrap();
    assert!(reader.content_handler().place_of("fatal TagMismatch").starts_with("e.xml:3:"));
}

#[test]
fn by_default_entities_are_files_relative_to_their_declaration() {
    let files = [
        ("my doc/doc.xml", "<!DOCTYPE a SYSTEM 'sub/a.dtd'><a>&e;</a>"),
        ("my doc/sub/a.dtd", "<!ENTITY e SYSTEM 'e.xml'>"),
        ("my doc/sub/e.xml", "found"),
    ];
    let path = folder("relative", &files).join("my doc/doc.xml");
    let url = format!("file://{}", path.display()).replace(' ', "%20");
    for source in [InputSource::from_path(&path), InputSource::from_system_id(&url)] {
        let mut reader = reader(&[GENERAL, PARAMETER]);
        reader.parse(source).unwrap();
        assert!(reader.content_handler().place_of("found").ends_with("e.xml:1:1"));
    }
}

#[test]
fn a_resolver_may_name_another_file_or_an_encoding() {
    struct Redirect;

    impl EntityResolver<Refusal> for Redirect {
        fn resolve_entity(
            &mut self,
            _: Option<&str>,
            id: &str,
            _: &Locator,
        ) -> Result<InputSource<'_>, Refusal> {
            Ok(match id {
                "old.xml" => InputSource::from_system_id("new.xml"),
                _ => InputSource::from_reader(&b"\xE9"[..]).encoding("latin1"),
            })
        }
    }

    let xml = "<!DOCTYPE a [<!ENTITY o SYSTEM 'old.xml'><!ENTITY l SYSTEM 'l'>]><a>&o;&l;</a>";
    let root = folder("redirect", &[("doc.xml", xml), ("new.xml", "moved")]);
    let mut reader = reader(&[GENERAL]);
    reader.set_entity_resolver(Redirect);
    assert_eq!(calls(&mut reader, root.join("doc.xml"))[5..7], ["moved", "é"]);
}

#[test]
fn an_entity_that_cannot_be_read_is_a_fatal_error() {
    let document = |id: &str| format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{id}'>]><a>&e;</a>");
    for id in ["no-such-file.xml", "urn:example:not-a-file"] {
        assert_eq!(calls(&mut reader(&[GENERAL]), document(id)).last().unwrap(), "fatal UnreadableEntity");
    }
    let mut reader = reader(&[GENERAL]);
    reader.set_options(Options::new().limits(Limits::new().with(Limit::TokenLength, 40))).unwrap();
    reader.content_handler_mut().entities = vec![("long", "<b/><b/><b/><b/><b/><b/><b/><b/><b/><b/><b/>")];
    assert_eq!(calls(&mut reader, document("long")).last().unwrap(), "fatal UnreadableEntity");
}

#[test]
fn the_features_keep_to_the_confinement_of_the_options_resolver() {
    let root = folder("confined", &[("inside/in.xml", "allowed"), ("out.xml", "forbidden")]).join("inside");
    let xml = "<!DOCTYPE a [<!ENTITY i SYSTEM 'in.xml'><!ENTITY o SYSTEM '../out.xml'>]><a>&i;&o;</a>";
    let mut reader = reader(&[GENERAL]);
    reader.set_options(Options::new().resolver(FileResolver::new(&root).confine_to(&root))).unwrap();
    let source = InputSource::from_text(xml).system_id(root.join("doc.xml").to_str().unwrap());
    assert_eq!(calls(&mut reader, source)[5..], ["allowed", "fatal UnreadableEntity"]);
}
