//! Callbacks cost no heap allocation, and a large slice is not copied whole.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

use saxifrage::sax::expat::Parser;
use saxifrage::sax::{
    ALL_FEATURES, Attributes, AttributesNs, ContentHandler, ExpandedName, Locator, Outcome, XmlReader,
};

thread_local! {
    /// The number of this thread's allocations, and the largest of them.
    static SEEN: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

struct Counting;

// SAFETY: every request goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        SEEN.set((SEEN.get().0 + 1, SEEN.get().1.max(layout.size())));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const HEAD: &str = "<!DOCTYPE log [<!ATTLIST e d CDATA 'x'>]><log xmlns='urn:log'>";
const RECORD: &str =
    "<e xmlns:p='urn:p' p:a='1' b='&lt;'>t &amp; u<![CDATA[c]]><!--c--><?p d?><p:f g='h'/>v</e>\n";

/// Feeds one document in two equal halves, and asserts that the second costs nothing.
fn assert_flat(label: &str, mut feed: impl FnMut(&[u8])) {
    let half = RECORD.repeat(8000);
    feed(HEAD.as_bytes());
    SEEN.set((0, 0));
    feed(half.as_bytes());
    let (warming, largest) = SEEN.take();
    assert!(
        warming > 0 && largest < half.len() / 2,
        "{label}: {warming} allocations of up to {largest} bytes"
    );
    feed(half.as_bytes());
    assert_eq!(SEEN.get().0, 0, "{label}");
}

struct Touch(u64);

impl ContentHandler for Touch {
    fn start_element(&mut self, _: &str, attributes: &Attributes, at: &Locator) -> Outcome {
        black_box(attributes.iter().last());
        self.0 = at.line();
        Ok(())
    }

    fn start_element_ns(
        &mut self,
        _: ExpandedName,
        _: &str,
        attributes: &AttributesNs,
        at: &Locator,
    ) -> Outcome {
        black_box(attributes.iter().last());
        self.0 = at.line();
        Ok(())
    }
}

#[test]
fn sax_callbacks_allocate_nothing_per_event() {
    // No feature, then namespaces, then also their prefixes, then also interning.
    for (features, buffering) in (0..4).flat_map(|count| [(count, false), (count, true)]) {
        let mut reader = XmlReader::new(Touch(0));
        ALL_FEATURES[..features].iter().for_each(|uri| reader.set_feature(uri, true).unwrap());
        reader.set_buffer_text(buffering);
        reader.set_specified_attributes(buffering);
        assert_flat(&format!("{reader:?}"), |chunk| reader.feed(chunk).unwrap());
        assert_eq!(reader.content_handler().0, 16_000);
    }
}

#[test]
fn expat_handlers_allocate_nothing_per_event() {
    for (namespaces, buffering) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut parser = if namespaces { Parser::new(0).namespace_separator(" ") } else { Parser::new(0) };
        parser.set_buffer_text(buffering);
        parser.set_specified_attributes(buffering);
        parser.set_start_element_handler(|line, _, attributes, at| {
            black_box(attributes.iter().last());
            *line = at.current_line_number();
            Ok(())
        });
        parser.set_end_element_handler(|_, _, _| Ok(()));
        parser.set_character_data_handler(|_, _, _| Ok(()));
        parser.set_end_namespace_decl_handler(|_, _, _| Ok(()));
        assert_flat(&format!("{namespaces} {buffering}"), |chunk| _ = parser.parse(chunk, false).unwrap());
        assert_eq!(*parser.state(), 16_000);
    }
}
