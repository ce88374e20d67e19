//! Whole documents at every vector level, which only the crate's own tests can choose.

use bumpalo::Bump;

use super::{Parser, Reader};
use crate::limits::{Limit, Limits};
use crate::options::Options;
use crate::simd::forced::at_every_level;

/// Long enough to fill several windows, with tokens that begin at every offset of a block.
fn document(fault: &str) -> String {
    let record = |n: usize| {
        let fill = "x".repeat(n % 131);
        format!(
            "<p:r n='{n}' v=\"{fill}&lt;\t'\">\r\n{fill}]&amp;é<m{}/><![CDATA[{fill}]]]><!--{fill}--><?t {fill}?></p:r>",
            "n".repeat(n % 67),
        )
    };
    format!("<log xmlns:p='urn:p'>{}{fault}</log>", (0..140).map(record).collect::<String>())
}

fn by_parser(xml: &str, options: Options) -> Vec<String> {
    let arena = Bump::new();
    let mut parser = Parser::with_options(xml, &arena, options);
    std::iter::from_fn(|| Some(format!("{:?} {:?}", parser.next()?, parser.context()))).collect()
}

fn by_reader(xml: &str, size: usize) -> Vec<String> {
    let mut reader = Reader::new(xml.as_bytes());
    reader.set_read_size(size);
    let next = || {
        let event = format!("{:?}", reader.next_event().transpose()?);
        Some(format!("{event} {:?}", reader.context()))
    };
    std::iter::from_fn(next).collect()
}

#[test]
fn every_level_gives_the_same_events_errors_and_positions() {
    for fault in ["", "x]]>", "<a k='\u{FFFE}'/>"] {
        let xml = document(fault);
        // So low a limit leaves every token to the general path.
        let expected = by_parser(&xml, Options::new().limits(Limits::new().with(Limit::NameLength, 100)));
        assert_eq!(expected.last().unwrap().starts_with("Ok(End"), fault.is_empty());
        at_every_level(|| {
            assert_eq!(by_parser(&xml, Options::new()), expected);
            for size in [1, 2, 3, 5, 63, 64, 65, 4096] {
                assert_eq!(by_reader(&xml, size), expected, "in chunks of {size}");
            }
        });
    }
}
