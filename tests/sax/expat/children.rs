//! Parsers of their own for external entities.

use saxifrage::sax::expat::{Error, ErrorCode, Parser};
use saxifrage::sax::{self, HandlerError};
use saxifrage::{EntityKind, ErrorKind, Limit, Limits, Options, ParameterEntities};

type Files<'a> = &'a [(&'a str, &'a str)];

/// Reads a document and its entities in chunks of `size`, and notes each call with its parser's file and line.
#[derive(Clone, Copy)]
struct Shelf<'a> {
    files: Files<'a>,
    size: usize,
}

impl<'a> Shelf<'a> {
    fn read(
        self,
        mut parser: Parser<'a, Vec<String>>,
        file: &'a str,
        log: &mut Vec<String>,
    ) -> Result<(), Error> {
        parser.set_start_element_handler(move |log, name, attributes, at| {
            log.push(format!("{file}:{} {name} {attributes:?}", at.current_line_number()));
            Ok(())
        });
        parser.set_character_data_handler(|log, text, _| {
            log.extend(text.chars().filter(|c| !c.is_whitespace()).map(String::from));
            Ok(())
        });
        parser.set_external_entity_ref_handler(move |log, entity, at| {
            let file = self.files.iter().find(|file| Some(file.0) == entity.system_id()).unwrap().0;
            self.read(Parser::new(Vec::new()).child_of(&at.as_parent(), entity.kind()), file, log)?;
            log.push(format!("after {file}"));
            Ok(true)
        });
        let content = self.files.iter().find(|known| known.0 == file).unwrap().1;
        let fed =
            content.as_bytes().chunks(self.size).try_for_each(|chunk| parser.parse(chunk, false).map(drop));
        let result = fed.and_then(|()| parser.parse([], true).map(drop));
        log.append(parser.state_mut());
        result
    }
}

/// The calls for the first file, and the error of each parser from the outermost in. Chunks change neither.
fn read(files: Files, options: Options) -> (Vec<String>, Vec<ErrorCode>, Option<ErrorKind>) {
    let [whole, chunked] = [usize::MAX, 1].map(|size| {
        let mut parser = Parser::new(Vec::new()).namespace_separator("|").options(options.clone());
        parser.set_param_entity_parsing(ParameterEntities::Always).unwrap();
        let (mut log, mut codes, mut kind) = (Vec::new(), Vec::new(), None);
        let mut failure = Shelf { files, size }.read(parser, files[0].0, &mut log).err();
        while let Some(error) = failure {
            codes.push(error.code());
            if let Some(sax::Error::Xml(fault)) = error.cause() {
                kind = Some(fault.kind());
            }
            failure = error.into_handler_error().ok().map(|inner: HandlerError| *inner.downcast().unwrap());
        }
        (log, codes, kind)
    });
    assert_eq!(whole, chunked);
    whole
}

const REFERS: (&str, &str) = ("doc", "<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a>&e;</a>");

#[test]
fn a_child_has_its_own_handlers_and_lines_and_its_parents_names() {
    let doc = "<!DOCTYPE a [<!ENTITY e SYSTEM 'e'><!ENTITY i 'I'><!ATTLIST p:b k CDATA 'v'>]>\n<a xmlns:p='u'>1&e;2</a>";
    let (log, codes, _) =
        read(&[("doc", doc), ("e", "<?xml encoding='UTF-8'?>x\n\n<p:b/>&i;<c/>")], Options::new());
    assert_eq!(log, ["doc:2 a {}", "1", "x", r#"e:3 u|b {"k": "v"}"#, "I", "e:3 c {}", "after e", "2"]);
    assert_eq!(codes, []);
}

#[test]
fn what_a_child_declares_counts_in_its_parent() {
    let files = [
        ("doc", "<!DOCTYPE a SYSTEM 'dtd' [<!ENTITY % on 'INCLUDE'>]><a>&x;&y;</a>"),
        (
            "dtd",
            "<!ENTITY % m SYSTEM 'm'>%m;<![IGNORE[<![ ]]><!ENTITY x '0'>]]><![%on;[<!ENTITY x '1%v;'>]]>",
        ),
        ("m", "<!ENTITY % v '2'><!ENTITY % t SYSTEM 't'><!ENTITY y '%t;'><!ATTLIST a k CDATA 'v'>"),
        ("t", "3"),
    ];
    let (log, codes, _) = read(&files, Options::new());
    assert_eq!(log, ["after t", "after m", "after dtd", r#"doc:1 a {"k": "v"}"#, "1", "2", "3"]);
    assert_eq!(codes, []);
}

#[test]
fn a_childs_fault_is_its_own_and_21_in_the_parent() {
    use ErrorCode::*;
    let subset = ("doc", "<!DOCTYPE a SYSTEM 'e'><a/>");
    for (doc, content, code) in [
        (REFERS, "<b></c>", TagMismatch),
        (REFERS, "<b>", AsyncEntity),
        (REFERS, "</a>", AsyncEntity),
        (REFERS, "&e;", RecursiveEntityRef),
        (REFERS, "<?xml version='1.0'?>", TextDecl),
        (subset, "<!ELEMENT a ", IncompletePe),
        (subset, "<![INCLUDE[", IncompletePe),
        (subset, "<a/>", Syntax),
    ] {
        assert_eq!(
            read(&[doc, ("e", content)], Options::new()).1,
            [ExternalEntityHandling, code],
            "{content}"
        );
    }
}

#[test]
fn lenient_mends_an_entity_without_touching_its_parent() {
    let content = "x<?xml version='1.0'?></a><b>y";
    let (log, codes, _) = read(&[REFERS, ("e", content)], Options::new().lenient(true).fragments(true));
    assert_eq!((log.join(","), codes), ("doc:1 a {},x,e:1 b {},y,after e".to_owned(), vec![]));
}

fn limited(limit: Limit, value: u64) -> Options {
    Options::new().limits(Limits::new().with(limit, value))
}

#[test]
fn depths_count_across_all_parsers() {
    let doc = ("doc", "<!DOCTYPE a [<!ENTITY e SYSTEM 'e'><!ENTITY f SYSTEM 'f'><!ENTITY i ''>]><a>&e;</a>");
    let files = [doc, ("e", "<b>&f;</b>"), ("f", "<c>&i;</c>")];
    for limit in [Limit::Depth, Limit::EntityDepth] {
        assert_eq!(read(&files, limited(limit, 3)).2, None);
        assert_eq!(read(&files, limited(limit, 2)).2, Some(ErrorKind::Limit(limit)));
    }
}

#[test]
fn amplification_counts_across_all_parsers() {
    let doc = "<!DOCTYPE a [<!ENTITY e SYSTEM 'e'><!ENTITY f SYSTEM 'f'><!ENTITY g SYSTEM 'g'>]><a>&e;</a>";
    let (e, f, g) = ("&f;".repeat(10), "&g;".repeat(10), " ".repeat(200));
    let files = [("doc", doc), ("e", &e), ("f", &f), ("g", &g)];
    assert_eq!(read(&files, limited(Limit::AmplificationThreshold, 40_000)).1, []);
    let (_, codes, _) = read(&files, limited(Limit::AmplificationThreshold, 20_000));
    assert_eq!(codes.last(), Some(&ErrorCode::AmplificationLimitBreach));
}

#[test]
fn a_child_goes_on_with_its_parents_validation() {
    let doc = "<!DOCTYPE a [<!ELEMENT a (b,b)><!ELEMENT b EMPTY><!ENTITY e SYSTEM 'e'>]><a><b/>&e;</a>";
    let kind = |content| read(&[("doc", doc), ("e", content)], Options::new().validate(true)).2;
    assert_eq!(
        [kind("<b/>"), kind("<b/><b/>"), kind("")],
        [None, Some(ErrorKind::Violation), Some(ErrorKind::Violation)]
    );
}

#[test]
fn a_child_outlives_its_parent() {
    let mut parent = Parser::new(());
    parent.parse("<!DOCTYPE a [<!ENTITY i 'inherited'>]><a>", false).unwrap();
    let mut child = Parser::new(String::new()).child_of(&parent.as_parent(), EntityKind::General);
    drop(parent);
    child.set_character_data_handler(|all, text, _| {
        all.push_str(text);
        Ok(())
    });
    child.parse("&i;<b/>!", true).unwrap();
    assert_eq!(child.state(), "inherited!");
}
