//! Seeded documents that lean on their DTD, and are valid by it.

use fastrand::Rng;

use crate::common::generate::{pick, several, url, word, words};
use crate::common::inputs::{GENERATED_BYTES, Input, SEED};

pub fn all() -> Vec<Input> {
    vec![
        document("bibliography", &bibliography_dtd(), publication),
        document("dictionary", &dictionary_dtd(), dictionary_entry),
    ]
}

fn document(root: &str, dtd: &str, record: fn(&mut Rng) -> String) -> Input {
    let mut xml = format!("<?xml version=\"1.0\"?>\n<!DOCTYPE {root} [\n{dtd}]>\n<{root}>\n");
    let mut rng = Rng::with_seed(SEED);
    while xml.len() < GENERATED_BYTES {
        xml += &record(&mut rng);
    }
    Input { name: format!("generated-{root}"), xml: format!("{xml}</{root}>\n") }
}

fn each(names: &str, declare: impl Fn(&str) -> String) -> String {
    names.split('|').map(|name| declare(name) + "\n").collect()
}

fn text_elements(names: &str) -> String {
    each(names, |name| format!("<!ELEMENT {name} (#PCDATA)>"))
}

/// The letters of Latin-1 from U+00C0 on, by their names in ISO 8879.
const LETTERS: &str = "Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave \
    Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute \
    THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc \
    iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

/// In the manner of DBLP: any fields in any order, optional attributes, and an entity for each letter.
fn bibliography_dtd() -> String {
    const KINDS: &str = "article|inproceedings|proceedings|book|incollection|phdthesis|www";
    const FIELDS: &str = "author|editor|booktitle|pages|year|address|journal|volume|number|month|url|ee|\
        cite|publisher|note|crossref|isbn|series|school|chapter";
    let letters =
        LETTERS.split(' ').zip(0xC0..).map(|(name, code)| format!("<!ENTITY {name} \"&#{code};\">\n"));
    [
        format!("<!ELEMENT bibliography ({KINDS})*>\n"),
        each(KINDS, |kind| format!("<!ELEMENT {kind} (title|{FIELDS})*>")),
        each(KINDS, |kind| {
            format!("<!ATTLIST {kind} key CDATA #REQUIRED mdate CDATA #IMPLIED publtype CDATA #IMPLIED>")
        }),
        text_elements(FIELDS),
        each("title|sub|sup|i", |name| format!("<!ELEMENT {name} (#PCDATA|sub|sup|i)*>")),
        each("author|editor", |name| format!("<!ATTLIST {name} aux CDATA #IMPLIED orcid CDATA #IMPLIED>")),
        each("title|pages|url|ee|cite|publisher|note|series", |name| {
            format!("<!ATTLIST {name} type CDATA #IMPLIED label CDATA #IMPLIED>")
        }),
        letters.collect(),
    ]
    .concat()
}

fn publication(rng: &mut Rng) -> String {
    let (venue, year, page) = (word(rng), rng.u16(1970..2026), rng.u16(1..900));
    let (kind, place) = match rng.bool() {
        true => {
            let (journal, volume, number) = (words(rng, 2, 4), rng.u8(1..90), rng.u8(1..13));
            let place = format!("<volume>{volume}</volume>\n<journal>{journal}</journal>\n");
            ("article", format!("{place}<number>{number}</number>\n"))
        }
        false => {
            let place = format!("<booktitle>{}</booktitle>\n", words(rng, 1, 3));
            ("inproceedings", format!("{place}<crossref>conf/{venue}/{year}</crossref>\n"))
        }
    };
    let title = match (words(rng, 4, 14), rng.u8(..20)) {
        (title, 0) => format!("{title} <i>{}</i><sub>2</sub>", word(rng)),
        (title, 1) => format!("&Uuml;ber {title} f&uuml;r K&ouml;rper"),
        (title, _) => title,
    };
    let link = match rng.u8(..40) {
        0 => format!(" label=\"{}\"", surname(rng)),
        1..10 => " type=\"oa\"".to_owned(),
        _ => String::new(),
    };
    format!(
        "<{kind} mdate=\"2024-{:02}-{:02}\" key=\"conf/{venue}/{}{year}\">\n{}<title>{title}.</title>\n\
         <pages>{page}-{}</pages>\n<year>{year}</year>\n{place}<ee{link}>{}</ee>\n\
         <url>db/conf/{venue}/{venue}{year}.html#{}</url>\n</{kind}>\n",
        rng.u8(1..=12),
        rng.u8(1..=28),
        word(rng),
        several(rng, 1, 5, author),
        page + rng.u16(2..30),
        url(rng),
        word(rng),
    )
}

/// About one author in four has a letter that is an entity.
fn author(rng: &mut Rng) -> String {
    let orcid = match rng.u8(..5) {
        0 => format!(" orcid=\"0000-0002-{:04}-{:04}\"", rng.u16(..10_000), rng.u16(..10_000)),
        _ => String::new(),
    };
    let given = match rng.u8(..10) {
        0 => pick(rng, &["J&uuml;rgen", "Jos&eacute;", "Fran&ccedil;ois", "S&oslash;ren", "In&ecirc;s"]),
        _ => pick(rng, &["Wei", "Anna", "Michael J.", "Priya", "Hiroshi", "Olga", "Mohammed", "Li"]),
    };
    format!("<author{orcid}>{given} {}</author>\n", surname(rng))
}

fn surname(rng: &mut Rng) -> &'static str {
    match rng.u8(..6) {
        0 => pick(rng, &["M&uuml;ller", "Garc&iacute;a", "N&uacute;&ntilde;ez", "&Aring;str&ouml;m"]),
        _ => pick(rng, &["Zhang", "Smith", "Kowalski", "Nakamura", "Subramanian", "Kim", "van der Berg"]),
    }
}

/// In the manner of JMdict: fields in a fixed order, attributes with defaults, and entities for whole phrases.
fn dictionary_dtd() -> String {
    [
        "<!ELEMENT dictionary (entry*)>\n<!ELEMENT entry (number, spelling*, reading+, sense+)>\n\
         <!ELEMENT sense (part*, usage?, gloss+)>\n\
         <!ATTLIST gloss lang NMTOKEN \"eng\" type (literal|figurative) #IMPLIED>\n"
            .to_owned(),
        text_elements("number|spelling|reading|part|usage|gloss"),
        each("n|adj|adv|vt|vi|col|arch", |name| {
            format!("<!ENTITY {name} \"the class of words marked {name}\">")
        }),
    ]
    .concat()
}

fn dictionary_entry(rng: &mut Rng) -> String {
    let senses = several(rng, 1, 3, |rng| {
        let parts = several(rng, 1, 2, |rng| {
            format!("<part>&{};</part>\n", pick(rng, &["n", "adj", "adv", "vt", "vi"]))
        });
        let usage = pick(rng, &["", "", "", "", "<usage>&col;</usage>\n", "<usage>&arch;</usage>\n"]);
        let glosses = several(rng, 1, 4, |rng| {
            let attribute = pick(rng, &["", "", "", " lang=\"ger\"", " lang=\"fre\"", " type=\"literal\""]);
            format!("<gloss{attribute}>{}</gloss>\n", words(rng, 1, 5))
        });
        format!("<sense>\n{parts}{usage}{glosses}</sense>\n")
    });
    format!(
        "<entry>\n<number>{}</number>\n<spelling>{}</spelling>\n<reading>{}</reading>\n{senses}</entry>\n",
        rng.u32(1_000_000..3_000_000),
        pick(rng, &["川", "朝ご飯", "歴史", "見直す"]),
        pick(rng, &["かわ", "あさごはん", "れきし", "みなおす"]),
    )
}
