//! The quick path against the general path, where the end of its window cuts each kind of token.

use saxifrage::{Bump, Limit, Limits, Options, Parser};

use crate::support::{fragments, lenient};

/// The bytes that the quick path classifies at once.
const WINDOW: usize = 4096;

fn tokens() -> Vec<String> {
    let short = [
        "x]]>y",
        "x]>y",
        "\r\n",
        "\r\n\r",
        "x\u{FFFE}",
        "x\u{FFFD}",
        "&#x41;&#0;",
        "<![CDATA[\r\n&lt;]]]>",
        "<[>",
        "<b [='1'/>",
        "<p:/>",
        "<p:1/>",
        "<p:b:c k='1'/>",
        "<q:b/>",
        "<xmlns:b/>",
        "<b k='1' k='2'/>",
        "<b k='1'l='2'/>",
        "<b k='1' / >",
        "<b k='\"' l=\"]>\" m='\r\n&#10;'></b >",
        "<b k='<'/>",
        "<b p:k='1' xmlns:r='urn:p' r:k='2'/>",
        "<b xmlns='urn:b'><c/></b><c/>",
        "<b xmlns='urn:b'/><c/>",
        "<b xmlns='urn:b'><c xmlns=''><d/></c><c/></b ><c/>",
        "<b xmlns='urn:b'></c>",
        "<p:b xmlns:p='urn:b'/><p:c/>",
        "<q:b xmlns:q='urn:q'>x</q:b><q:c/>",
        "<b k='1' xmlns:q='urn:q' l='&lt;' q:k='3' m='4' xmlns='urn:b' n='5'/>",
        "<b q:k='1' xmlns:q='urn:q' xmlnsx='2' p:l='3' xml:lang='en'/>",
        "<b xmlns:q='urn:q' q:k='1' p:k='2'/>",
        "<b xmlns='urn:&amp;'><c/></b>",
        "<b xmlns='1' xmlns='2'/>",
        "<b xmlns:q='urn:q' r:k='1'/><q:c/>",
        "<b xmlns:q='urn:q' xmlns:r=''/><q:c/>",
        "<b xmlns:xml='urn:q'/>",
        "<b xmlns:xmlns='urn:q'/>",
        "<b xmlns='http://www.w3.org/2000/xmlns/'/>",
        "<b xmlns:='urn:q'/>",
        "<xml:b></xml:b>",
        "<b\n\tk='1'  l = '2'\r\n/><c k='1' />",
        "<b abc='1' axc='2' abc='3'/>",
        "<é名 é='1'><a×/></é名>",
        "<é/><b\u{3000}k='1'/>",
        "<b></bb>",
    ];
    let long = [29, 30, 31, 32, 33, 53, 54, 55].into_iter().flat_map(|len| {
        let name = "n".repeat(len);
        [
            format!("<{name}></{name}>"),
            format!("<{name} {name}='1'/>"),
            format!("<{name} xmlns='urn:b'/><{name} xmlns='urn:c'></{name}><c/>"),
            format!("<{name}:b {name}='1'/>"),
            format!("<p:{name} {name}:k='1'/>"),
        ]
    });
    short.map(str::to_owned).into_iter().chain(long).collect()
}

fn events(xml: &str, options: Options) -> Vec<String> {
    let arena = Bump::new();
    let mut parser = Parser::with_options(xml, &arena, options);
    std::iter::from_fn(|| Some(format!("{:?} {:?}", parser.next()?, parser.context()))).collect()
}

#[test]
fn a_token_reads_the_same_wherever_the_window_ends_in_it() {
    for options in [Options::new(), Options::new().namespaces(false), lenient(), fragments()] {
        // So low a limit leaves every token to the general path.
        let general = options.clone().limits(Limits::new().with(Limit::NameLength, 200));
        for token in tokens() {
            for inside in 0..token.len() + 3 {
                let fill = "f".repeat(WINDOW - inside - "<a xmlns:p='urn:p'><f></f>".len());
                let xml = format!("<a xmlns:p='urn:p'><f>{fill}</f>{token}</a>");
                assert_eq!(
                    events(&xml, options.clone()),
                    events(&xml, general.clone()),
                    "{token} at {inside}"
                );
            }
        }
    }
}
