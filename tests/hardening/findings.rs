//! Inputs on which a check once failed, each with the right result.

use saxifrage::{Event, Feeder};

#[test]
fn a_chunk_may_end_inside_the_closing_mark_of_a_comment_or_section() {
    for (head, last) in [("<r><!--x--", Event::Comment("x")), ("<r><![CDATA[x]]", Event::CData("x"))] {
        let mut feeder = Feeder::new();
        feeder.feed(head.as_bytes());
        while feeder.next_event().unwrap().is_some() {}
        feeder.feed(b">");
        assert_eq!(feeder.next_event().unwrap(), Some(last));
    }
}
