//! The fast path against the general path, where the end of its window cuts each kind of token.

use saxifrage::{Bump, Limit, Limits, Options, Parser};

use crate::support::{fragments, lenient};

/// The bytes that the fast path classifies at once.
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
        "<p:b xmlns:p='urn:p'>x</p:b><p:b k='1' xmlns:p='urn:p' l='2'/><p:c/>",
        "<p:b xmlns:p='urn:p'>x<p:c/></p:b><p:b xmlns:p='urn:p'>x</p:c>",
        "<p:b xmlns:p='urn:q'>x</p:b><p:b xmlns:q='urn:p' xmlnsx='1'/><b xmlns=''>x</b>",
        "<p:b xmlns:p='urn:p'>&lt;x&#39;</p:b><p:b xmlns:p='urn:p' k='1'>&x;</p:b><p:c/>",
        "<p:b xmlns:p='urn:p' k='1' p:l='2'/><p:b xmlns:pp='urn:p'/><p:b xmlns:p='urn:p' k='1' k='2'/>",
        "<p:b k='1' xmlns:p='urn:p' k='2'/>",
        "<p:b xmlns:p='urn:p' xmlns:p='urn:p'/>",
        "<q:b xmlns:r='urn:r'/>",
        "<q:b xmlns:q=''/>",
        "<b xmlnsx:q='1'/><b xmlns:q=\"urn:'\"/><b xmlns:q=x'y'/>",
        "<p: xmlns:p='urn:p'/>",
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

#[track_caller]
fn compare_at_the_window_s_end(options: &Options, prolog: &str, root: &str, token: &str) {
    // So low a limit leaves every token to the general path.
    let general = options.clone().limits(Limits::new().with(Limit::NameLength, 200));
    for inside in 0..token.len() + 3 {
        let fill = "f".repeat(WINDOW - inside - root.len() - "<f></f>".len());
        let xml = format!("{prolog}{root}<f>{fill}</f>{token}</a>");
        assert_eq!(events(&xml, options.clone()), events(&xml, general.clone()), "{token} at {inside}");
    }
}

#[test]
fn a_token_reads_the_same_wherever_the_window_ends_in_it() {
    for options in [Options::new(), Options::new().namespaces(false), lenient(), fragments()] {
        for token in tokens() {
            compare_at_the_window_s_end(&options, "", "<a xmlns:p='urn:p'>", &token);
        }
    }
}

#[test]
fn what_the_dtd_declares_reads_the_same_on_both_paths() {
    let dtd = "<!DOCTYPE a [<!ENTITY e 'é'><!ENTITY s ' '><!ENTITY z ''><!ENTITY m '<n/>'>\
        <!ELEMENT l EMPTY><!ATTLIST l xml:lang CDATA 'en'><!ELEMENT o EMPTY><!ELEMENT a ANY><!ELEMENT f (#PCDATA | n)*>\
        <!ELEMENT n EMPTY><!ELEMENT d EMPTY><!ELEMENT q EMPTY><!ELEMENT two (n, n?, n)><!ELEMENT p:n EMPTY>\
        <!ENTITY % x '<!ELEMENT list (n+, f?)><!ENTITY o \"o\"><!ATTLIST o w CDATA \"w\">'>\
        %x;<!ATTLIST a xmlns:p CDATA #IMPLIED>\
        <!ATTLIST n c CDATA #IMPLIED t NMTOKENS #IMPLIED k (x | y) #IMPLIED i ID #IMPLIED r IDREF #IMPLIED \
        xml:lang CDATA #IMPLIED><!ATTLIST d v CDATA 'w' x CDATA #FIXED 'y'><!ATTLIST q v CDATA #REQUIRED>]>";
    let tokens = [
        "<n></n><n/><n> </n><n><n/></n><n><!----></n>",
        "<d></d><d/><d v='1'/><d x='y' v='1'/><d v='1' x='z'/>",
        "<q></q><q/><q v='&e;'/><q u='1'/>",
        "<n c=' 1 ' t='a b' k='x'/><n t=' a  b'/><n k='z' t='&lt;'/><n c='&lt;' u='1'/>",
        "<n r='j'/><n i='j'/><n i='j' r='l'/>",
        "<n xml:lang='en' c='1'/><n xmlns='urn:n'/><p:n/><p:n c='1'/><r:n/>",
        "<list>\r\n <n/>\n<n></n>&s;<f>x&e;&#32;</f> </list>",
        "<list></list><list> x <n/></list><list>&#32;<f/><n/> </list>",
        "<two><n/><n/></two><two><n/></two><two><n/><n/><n/><n/></two>",
        "<u>x<n/></u><f><d/>x<n/></f>",
        "<f>&e;x&s;&e;</f><f>&z;</f><f>&e;&amp;&e;</f><f>&e;\r\n&m;</f><f>x&o;</f>",
        "<f>&e;< x&e &u;</f>",
        "<l></l><o/><o w='x'/>",
    ];
    let validating = Options::new().validate(true);
    for options in [Options::new(), validating.clone(), validating.namespaces(false).lenient(true)] {
        for (token, standalone) in tokens.into_iter().flat_map(|token| [(token, "no"), (token, "yes")]) {
            let prolog = format!("<?xml version='1.0' standalone='{standalone}'?>{dtd}");
            compare_at_the_window_s_end(&options, &prolog, "<a xmlns:p='urn:p'>", token);
        }
    }
}

#[test]
fn a_repeated_declaration_counts_as_a_binding_on_both_paths() {
    let documents = [
        "<a xmlns:p='u'><p:b xmlns:p='u'>x</p:b><p:b xmlns:p='u'>&lt;<p:c xmlns:p='u'/></p:b></a>",
        "<!DOCTYPE a [<!ENTITY e '<p:c xmlns:p=\"u\"/>'>]><a xmlns:p='u'><p:b xmlns:p='u'>&e;</p:b></a>",
    ];
    for (most, xml) in (0..4).flat_map(|most| documents.map(|xml| (most, xml))) {
        let limits = Limits::new().with(Limit::Namespaces, most);
        let general = Options::new().limits(limits.clone().with(Limit::NameLength, 200));
        assert_eq!(events(xml, Options::new().limits(limits)), events(xml, general), "{most}");
    }
}

#[test]
fn entities_and_defaults_count_the_same_on_both_paths() {
    let xml = "<!DOCTYPE a [<!ENTITY e 'text'><!ELEMENT a ANY><!ELEMENT b ANY><!ATTLIST b c CDATA 'd' e CDATA ''>]>\
        <a><b>x&e;&e;</b><b c='1'/>&e;<b></b>&e;</a>";
    // The attribute list repeats `b` once. Then come four entities and five defaults.
    let total = 1 + 4 * 36 + 2 * 18 + 3 * 17;
    for (most, validate) in (0..250).flat_map(|most| [(most, false), (most, true)]) {
        let limits = Limits::new().with(Limit::Amplification, 0).with(Limit::AmplificationThreshold, most);
        let [fast, general] = [limits.clone(), limits.with(Limit::NameLength, 200)]
            .map(|limits| events(xml, Options::new().validate(validate).limits(limits)));
        assert_eq!(fast, general, "{most}");
        assert_eq!(fast.last().unwrap().starts_with("Ok"), most >= total, "{most}");
    }
}

/// An entity without `<`, `&` or `]` is copied, and not entered.
#[test]
fn a_plain_entity_meets_each_limit_where_any_other_does() {
    let document =
        |value| format!("<!DOCTYPE a [<!ENTITY e '{value}'>]><a k='&e;x&e;'>&e;x&e;&e;&lt;y<b/>&e;</a>");
    for size in 0..300 {
        let limits = [Limit::TokenLength, Limit::EntityDepth, Limit::AmplificationThreshold]
            .map(|limit| Limits::new().with(Limit::Amplification, 0).with(limit, size))
            .map(|limits| Options::new().limits(limits));
        for options in limits.into_iter().chain([Options::new().text_pieces(1 + size as usize)]) {
            let [plain, other] = ["12\t45678Z", "12\t45678]"]
                .map(|value| events(&document(value), options.clone()).join("\n"));
            assert_eq!(plain.replace('Z', "]"), other, "{options:?}");
        }
    }
}
