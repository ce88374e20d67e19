//! The shapes themselves, each as a name and a [pattern](Shape::pattern).

use saxifrage::{Options, Selector};

use super::Feeding::{self, Chunks, Expat, Records, Sax, Whole};
use super::{Seek, Shape};

type Rows = &'static [(&'static str, &'static str)];

/// The white space at the end fills the fast path's window, as the next records would at any real size.
const DAMAGED: Rows = &[
    ("every record cut", "«<r><a>@\n»‹ ›"),
    ("every record without its end tag", "<f>«<r><a>@</a>»</f>‹ ›"),
    ("every other record cut", "«<r><a>x<r><a>@</a></r>»‹ ›"),
    ("every record cut in CDATA", "«<r><a><![CDATA[@\n»‹ ›"),
    ("every record cut in CDATA that closes at last", "«<r><a><![CDATA[@\n»]]></a></r>‹ ›"),
    ("every record cut in a comment", "«<r><!-- @\n»‹ ›"),
    ("every record cut in an instruction", "«<r><?p @\n»‹ ›"),
    ("every record cut in a value", "«<r a='@\n»‹ ›"),
    ("every record with a bad token", "«<r>¤ & <br>@</r>»‹ ›"),
    ("every record without its start", "«<a>@</a></r>\n»‹ ›"),
    ("junk that never closes", "<f>«<r/>\nx <?php <![CDATA[ @\n»</f>‹ ›"),
    ("lines that open sections", "«<r/>\n<?php\n<![CDATA[\n<!--\n»‹ ›"),
    ("junk tags", "<f>«<r/>\n<info> up\n»</f>‹ ›"),
    ("junk that ends the root", "<f><r/>«\nx </f> y»«\n<r/>\nx </f> <a/>»</f>‹ ›"),
    ("a long line of junk", "<r/>«x < <b y='@ »<r/>‹ ›"),
    ("many unclosed tags in a record", "<r>«<a@>x»«</b@>»</r>‹ ›"),
    ("many unclosed tags in fields", "<r>«<a>x<br>y</a><b>»</r>‹ ›"),
    ("many unpaired quotes in a record", "<r>«<a b='@/>»</r>‹ ›"),
    ("many stray quotes in a tag", "<r a='«x'y»'/>‹ ›"),
    ("many sections without an end in a record", "<r>«<a><![CDATA[x</a><!--<?p »</r>‹ ›"),
    ("many subsets that never close", "<r/>\n«<!a[<!--»\n<r/>‹ ›"),
    ("many sections with one end in a record", "<r>«<a><![CDATA[x</a>»<b><![CDATA[y]]></b></r>‹ ›"),
    ("many comments with one end", "<r/>\n«<!--\n»<r/>«<a/>»<!-- -->\n<r/>‹ ›"),
    ("many comments that end in a record", "<r/>\n«<!--\n»«<a/>»\n<r>-->«<a/>»</r>‹ ›"),
    ("a long damaged record", "<r>&‹x›</r>‹ ›"),
];

const STRICT: Rows = &[
    ("long text", "<r>‹x›</r>"),
    ("long text of references", "<r>«&amp;&#x20AC;x\r\n»</r>"),
    ("long text of brackets", "<r>‹]›</r>"),
    ("long character reference", "<r>&#‹0›65;</r>"),
    ("long name", "<‹x›></‹x›>"),
    ("long value", "<r a='‹>›'/>"),
    ("long space in tags", "<r‹ ›a='1'></r‹ ›>"),
    ("long space around the root", "‹ ›<r/>‹\n›"),
    ("long comment", "<r><!--‹-x›--></r>"),
    ("long instruction", "<r><?t ‹?›?></r>"),
    ("long CDATA", "<r><![CDATA[‹]›]]></r>"),
    ("long XML declaration", "<?xml version='1.0'‹ ›?><r/>"),
    ("long DOCTYPE", "<!DOCTYPE r SYSTEM '‹>›'‹ ›[]‹ ›><r/>"),
    ("long entity value", "<!DOCTYPE r [<!ENTITY e '‹>›'>]><r>&e;</r>"),
    ("long entity name", "<!DOCTYPE r [<!ENTITY ‹e› 'x'>]><r>&‹e›;</r>"),
    ("one line of elements", "<r>«<a b='c'>é</a>»</r>"),
    ("Latin-1 elements", "<?xml version='1.0' encoding='latin1'?><r>«<a>¤</a>\n»</r>"),
    ("deep elements", "«<a>»«</a>»"),
    ("many attributes", "<r« a@='&lt;'»/>"),
    ("many attributes, then many tags", "<r« a@=''»>«<a a='' b='' c='' d='' e='' f='' g='' h='' é=''/>»</r>"),
    ("many prefixes on one tag", "<r« xmlns:p@='u@' p@:a=''»/>"),
    ("many prefixes in scope", "<r xmlns='u'« xmlns:p@='u'»>«<p0:a><b/></p0:a>»</r>"),
    ("deep prefixes", "<r xmlns:q='u'>«<q:a xmlns:p@='u'>»«</q:a>»</r>"),
    ("many prefixes rebound", "<r« xmlns:p@='u'»>«<a xmlns:p@='v' p0:b=''/>»</r>"),
    ("long URI on many tags", "<r xmlns='‹u›'>«<a é=''/>»</r>"),
    ("long URI on many attributes", "<r xmlns:p='‹u›'« p:a@=''»/>"),
    ("long URIs that differ late", "<r xmlns:p='‹u›1' xmlns:q='‹u›2'>«<a p:b='' q:b=''/>»</r>"),
    ("long URI rewritten", "<r xmlns:p='&amp;‹u›'>«<p:a xmlns:q='v' p:b=''/>»</r>"),
    ("many entities", "<!DOCTYPE r [«<!ENTITY e@ 'x'>»]><r a='«&e@;»'>«&e@;»</r>"),
    ("deep entities", "<!DOCTYPE r [<!ENTITY e '&e0;'>«<!ENTITY e@ '<a/>&e^;'>»%unread;]><r>&e;</r>"),
    ("deep entities in a value", "<!DOCTYPE r [«<!ENTITY e@ 'x&e^;'>»%unread;]><r a='&e0;'/>"),
    ("deep parameter entities", "<!DOCTYPE r [«<!ENTITY % p@ '<!---->&#37;p^;'>»%p0;]><r/>"),
    ("many events in one entity", "<!DOCTYPE r [<!ENTITY ‹e› '«<a/>»'>]><r>&‹e›;</r>"),
    ("many events in an external entity", "<!DOCTYPE r [<!ENTITY e SYSTEM '‹s›'>]><r>&e;</r>¶«<a/>\n»"),
    ("many skipped entities", "<!DOCTYPE r SYSTEM 'unread'><r a='«&e@;»'>«x&e@;»</r>"),
    ("many defaults", "<!DOCTYPE r [<!ATTLIST r« a@ CDATA 'x' b@ ID 'y'»>]><r« a@=''»/>"),
    (
        "many attribute lists",
        "<!DOCTYPE r [«<!ATTLIST r a@ CDATA 'x'><!ATTLIST e@ a CDATA 'x'>»]><r>«<e@/>»</r>",
    ),
    ("many implied attributes", "<!DOCTYPE r [<!ATTLIST a« b@ CDATA #IMPLIED»>]><r>«<a b@=''/>»</r>"),
    ("deep conditional sections", "<!DOCTYPE r SYSTEM 's'><r/>¶«<![INCLUDE[»<![IGNORE[«<![»«]]>»]]>«]]>»"),
    (
        "many parameter entities in a declaration",
        "<!DOCTYPE r SYSTEM 's'><r/>¶<!ENTITY % p '|a'><!ELEMENT r (b«%p;»)>",
    ),
];

const VALIDATED: Rows = &[
    ("wide choice", "<!DOCTYPE r [<!ELEMENT r (a«|e@»)*>«<!ELEMENT e@ EMPTY>»]><r>«<e@/>»</r>"),
    ("wide sequence", "<!DOCTYPE r [<!ELEMENT r (a?«,e@»)>«<!ELEMENT e@ EMPTY>»]><r>«<e@/>»</r>"),
    ("wide sequence of options", "<!DOCTYPE r [<!ELEMENT r (a?«,e@?»)>«<!ELEMENT e@ EMPTY>»]><r>«<e@/>»</r>"),
    ("wide mixed content", "<!DOCTYPE r [<!ELEMENT r (#PCDATA«|e@»)*>«<!ELEMENT e@ EMPTY>»]><r>«x<e@/>»</r>"),
    ("deep model", "<!DOCTYPE r [<!ELEMENT r «(»a«)*»><!ELEMENT a EMPTY>]><r>«<a/>»</r>"),
    (
        "wide model, often broken",
        "<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT a (b«|e@»)>]><r>«<a><r/></a><a/>»</r>",
    ),
    (
        "wide enumeration",
        "<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r a (x«|v@») 'x'>]><r>«<r a='v@'/><r a='no'/>»</r>",
    ),
    (
        "many notations",
        "<!DOCTYPE r [«<!NOTATION n@ SYSTEM ''><!ENTITY e@ SYSTEM '' NDATA m@>»<!ATTLIST r a NOTATION (x«|n@») 'x'>]><r/>",
    ),
    ("many ID attributes", "<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r« a@ ID #IMPLIED»>]><r>«<r/>»</r>"),
    (
        "many IDs",
        "<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r i ID #IMPLIED j IDREF #IMPLIED>]><r>«<r i='i@' j='i^'/>»</r>",
    ),
    (
        "many dangling references",
        "<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r j IDREFS #IMPLIED>]><r j='«i@ »'>«<r j='k@'/>»</r>",
    ),
    (
        "many violations in one tag",
        "<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r« b@ CDATA #REQUIRED»>]><r« a@=''»/>",
    ),
];

const MULTIPLYING: Rows = &[
    ("many uses of a long identifier", "<!DOCTYPE r [<!ENTITY e SYSTEM '‹s›'>]><r>«&e;»</r>"),
    ("long element name in an attribute list", "<!DOCTYPE r [<!ATTLIST ‹a›« b@ CDATA #IMPLIED»>]><r/>"),
    ("many violations in one entity", "<!DOCTYPE r [<!ENTITY ‹e› '«<a/>»'>]><r>&‹e›;</r>"),
    ("long entity used often", "<!DOCTYPE r [<!ENTITY e '«x»'>]><r>«&e;»</r>"),
    ("many empty entities used often", "<!DOCTYPE r [<!ENTITY n ''><!ENTITY e '«&n;»'>]><r>«&e;»</r>"),
    ("many defaults used often", "<!DOCTYPE r [<!ATTLIST a« b@ CDATA ''»>]><r>«<a/>»</r>"),
    ("long default name used often", "<!DOCTYPE r [<!ATTLIST a «bbbb» CDATA ''>]><r>«<a/>»</r>"),
    (
        "many required attributes missed often",
        "<!DOCTYPE r [<!ATTLIST a« b@ CDATA #REQUIRED»>]><r>«<a/>»</r>",
    ),
    ("ambiguous model", "<!DOCTYPE r [<!ELEMENT r (a?«,a?»)><!ELEMENT a EMPTY>]><r>«<a/>»</r>"),
];

const LENIENT: Rows = &[
    ("guessed changes of encoding", "<?xml version='1.0' encoding='latin1'?><r>«<a>¤</a><a>é’</a>»</r>"),
    ("stray end tags", "«<a>»«</b>»"),
    ("stray end tags of closed elements", "<r>«<b@/>»«<a>»«</b@>»"),
    ("one end tag closes many", "<r><b>«<a>»</b></r>"),
    ("bare ampersands", "<r a='«&x &#»'>«&x &#&&»</r>"),
    ("long cut reference", "<r>&‹x› </r>"),
    ("stray less-than signs", "<r>«<<a b <!x <![ »</r>"),
    ("long stray tag", "<r><a« b»,</r>"),
    ("unclosed quotes", "<r>«<a b='c>»</r>"),
    ("unclosed comments", "<r>«<!-- <?t <![CDATA[ »"),
    ("misplaced declarations", "<r>«<!DOCTYPE a '<?xml ?>»</r>"),
    ("duplicate and unquoted attributes", "<r« a=x b@=y p:c@=''»/>"),
    ("forbidden bindings", "<r« xmlns:p@='' a@=''»/>"),
    ("bad bytes", "<r a='«¤\u{1}»'>«¤\u{1}&nbsp;]]>»<!--«¤--»--></r>"),
    ("junk around the root", "«junk < &»<r/>«<a>junk</a>»"),
    ("broken declarations", "<!DOCTYPE r [«<!ENTITY e@><!x>y»]><r/>"),
];

const FRAGMENTS: Rows = &[
    (
        "many changes of encoding",
        "«<?xml version='1.0' encoding='latin1'?><a>¤</a><?xml version='1.0'?><a>é</a>»",
    ),
    (
        "long space, then many changes of encoding",
        "\u{FEFF}‹ ›<a/>«<?xml version='1.0' encoding='ascii'?><a/>»",
    ),
    ("quoted changes of encoding", "<a><![CDATA[«<?xml version='1.0' encoding='latin1'?><!--]»]]></a>"),
    ("many roots", "«<?xml version='1.0'?><a xmlns='u'/>\n»"),
    (
        "a large DTD, then many",
        "<!DOCTYPE a [«<!ENTITY e@ ''><!ELEMENT e@ ANY>»]><a/>«<!DOCTYPE a [<!ENTITY e ''>]><a/>»",
    ),
];

const RECOVERED: Rows = &[
    ("many bad records", "<r>«<a>&;</a>»</r>"),
    ("many cut records", "<r>«<a><b>x»<a/></r>"),
    ("bad records deep down", "«<r>»«<a></b>»<a/>«</r>»"),
    ("records cut in a comment", "«<a><![CDATA[x»<a/>"),
    ("records cut in an instruction", "«<a><?t x»<a/>"),
    ("records cut in a value", "<r>«<a><b c='x»<a/></r>"),
    ("long bad record", "<r><a>&;«<ab><b>»<‹b›/><a/></r>"),
    ("records with bad bytes", "<r>«<a>¤</a>»</r>"),
];

const IN_PIECES: Rows = &[
    ("text in pieces", "<r>‹x›«&amp;\r\n]]»<![CDATA[‹]›]]></r>"),
    ("an entity in pieces", "<!DOCTYPE r [<!ENTITY e '‹x›'>]><r>&e;</r>"),
];

const SEARCHED: Rows = &[
    ("search in deep elements", "«<a><b/>»«</a>»"),
    ("search under a long URI", "<a xmlns='‹u›'>«<b/>»</a>"),
];

const COLLECTED: Rows = &[
    ("collect many elements", "<r>«<a>x<b>&lt;</b></a>»</r>"),
    ("collect long elements", "<r><a>«<b>x&lt;</b>»</a><a>«<b>x&lt;</b>»</a></r>"),
];

pub fn all() -> Vec<Shape> {
    let plain = Options::new;
    let groups = [
        (STRICT, plain(), Seek::Nothing),
        (VALIDATED, plain().validate(true), Seek::Nothing),
        (MULTIPLYING, plain().validate(true), Seek::Nothing),
        (LENIENT, plain().lenient(true), Seek::Nothing),
        (FRAGMENTS, plain().fragments(true), Seek::Nothing),
        (RECOVERED, plain().fragments(true).recover(Selector::name("a")), Seek::Nothing),
        (DAMAGED, plain().fragments(true).lenient(true), Seek::Nothing),
        (DAMAGED, plain().fragments(true).recover(Selector::name("r")), Seek::Nothing),
        (IN_PIECES, plain().text_pieces(64), Seek::Nothing),
        (SEARCHED, plain(), Seek::Element("{}a/a/b")),
        (COLLECTED, plain(), Seek::Collect),
    ];
    let shapes = groups.iter().flat_map(|(rows, options, seek)| {
        let multiplies = *rows == MULTIPLYING;
        // The adapters have no calls that seek, and Expat's interface ends at the first error or violation.
        let feedings: &[Feeding] = match seek {
            _ if *rows == DAMAGED => &[Records],
            Seek::Nothing if [VALIDATED, MULTIPLYING, RECOVERED].contains(rows) => &[Whole, Chunks, Sax],
            Seek::Nothing => &[Whole, Chunks, Sax, Expat],
            _ => &[Whole, Chunks],
        };
        rows.iter().map(move |&(name, pattern)| Shape {
            name,
            pattern,
            options: options.clone(),
            seek: *seek,
            multiplies,
            feedings,
        })
    });
    shapes.collect()
}
