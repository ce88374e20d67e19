//! Nothing recurses on the input: deep documents are read, shown and dropped on a small stack.

use std::fmt::Write;

use saxifrage::{Bump, Event, Limit, Limits, Options, Parser, Reader};

use crate::outcome::{drain, files};
use crate::shapes::each;

const DEEP: usize = 20_000;

/// Asserts on a 128 KiB stack that the document is read, and gives its count of violations.
fn read_on_a_small_stack(xml: &str, options: Options) -> usize {
    let lifted = Limits::new().with(Limit::Depth, u64::MAX).with(Limit::EntityDepth, u64::MAX);
    let options = options.limits(lifted);
    let read = || {
        let (arena, mut shown) = (Bump::new(), String::new());
        let events: Vec<Event> =
            Parser::with_options(xml, &arena, options.clone()).collect::<Result<_, _>>().unwrap();
        write!(shown, "{events:?}").unwrap();
        assert!(events == events.clone() && !shown.is_empty());
        assert_eq!(
            drain(&mut Reader::with_options(xml.as_bytes(), options.clone())).unwrap(),
            events.len() as u64
        );

        // A parser that is left at the deepest point has the most to drop.
        let mut parser = Parser::with_options(xml, &arena, options.clone());
        parser.nth(events.len() / 2);
        write!(shown, "{parser:?}").unwrap();
        events.iter().filter(|event| matches!(event, Event::Violation(_))).count()
    };
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    std::thread::scope(|scope| thread.spawn_scoped(scope, read).unwrap().join().unwrap())
}

#[test]
fn deep_elements() {
    let open = "<a xmlns:p='u'>".repeat(DEEP);
    read_on_a_small_stack(&(open.clone() + &"</a>".repeat(DEEP)), Options::new());
    read_on_a_small_stack(&open, Options::new().lenient(true));
}

#[test]
fn deep_general_entities() {
    for (link, root) in [("<a>&e@;</a>", "<r>&e;</r>"), ("&e@;", "<r>&e;</r>"), ("&e@;", "<r a='&e;'/>")] {
        let chain = each(DEEP, &format!("<!ENTITY e^ '{link}'>"));
        let xml = format!("<!DOCTYPE r [<!ENTITY e0 'x'>{chain}<!ENTITY e '&e{DEEP};'>]>{root}");
        read_on_a_small_stack(&xml, Options::new());
    }
}

#[test]
fn deep_external_entities() {
    let chain = each(DEEP / 2, "<!ENTITY x@ SYSTEM '0'><!ENTITY e^ '&x@;&e@;'>");
    let xml = format!("<!DOCTYPE r [<!ENTITY e0 ''>{chain}]><r>&e{};</r>", DEEP / 2);
    read_on_a_small_stack(&xml, Options::new().resolver(files(&["<a/>"])));
}

#[test]
fn deep_parameter_entities() {
    let chain = each(DEEP, "<!ENTITY % p^ '&#37;p@;'>");
    for last in ["%p;", "<!ELEMENT r %p; ANY>", "<!ENTITY e '%p;'>"] {
        let dtd = format!("<!ENTITY % p0 ''>{chain}<!ENTITY % p '&#37;p{DEEP};'>{last}");
        read_on_a_small_stack("<!DOCTYPE r SYSTEM '0'><r/>", Options::new().resolver(files(&[&dtd])));
    }
}

#[test]
fn deep_content_models() {
    for (open, close) in [("(", ")"), ("(", ")*"), ("(b?,", ")"), ("(", "|b)+")] {
        let model = format!("{}a{}", open.repeat(DEEP), close.repeat(DEEP));
        let xml = format!("<!DOCTYPE r [<!ELEMENT r {model}><!ELEMENT a EMPTY>]><r><a/></r>");
        assert_eq!(read_on_a_small_stack(&xml, Options::new().validate(true)), 0, "{open}{close}");
    }
}

#[test]
fn deep_conditional_sections() {
    for keyword in ["INCLUDE", "IGNORE"] {
        let dtd =
            format!("{}<!ELEMENT r EMPTY>{}", format!("<![{keyword}[").repeat(DEEP), "]]>".repeat(DEEP));
        let options = Options::new().validate(true).resolver(files(&[&dtd]));
        let violations = read_on_a_small_stack("<!DOCTYPE r SYSTEM '0'><r/>", options);
        assert_eq!(violations, usize::from(keyword == "IGNORE"));
    }
}
