"""Compares `saxifrage.expat` with pyexpat on damaged documents.

python3 mutation.py [CASES [SEED]]      prints the shares that agree, and examples that do not
"""

import pyexpat
import random
import re
import sys
from collections import Counter

from saxifrage import expat

HANDLERS = [name for name in dir(pyexpat.XMLParserType) if name.endswith("Handler") and "Default" not in name]

ENTITIES = {
    "chapter.xml": b"<?xml version='1.0' encoding='UTF-8'?>pre\n<c n='1'>&short;<![CDATA[<x>]]></c><?p?>z",
    "names.ent": b"<?xml encoding='UTF-8'?><!ENTITY named 'by name'>\n<!-- c --><!ATTLIST c k CDATA 'v'>",
    "book.dtd": b"""<!ENTITY % on "INCLUDE"><!ENTITY % model "(c|d)*">
<![%on;[ <!ELEMENT book %model;> <![IGNORE[ <!ELEMENT <![ x ]]> ]]> ]]>
<!ENTITY both "%on; and more"><!ATTLIST book id ID #IMPLIED>""",
}

DOCUMENTS = [
    b"<r a=\"1\" b='x &amp; &#65;'>one\r\ntwo &lt; &#x20AC;<e/><![CDATA[a]b\n]]><!-- c --><?pi d?></r >\n",
    b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<!--a--><?p q?>\n<r>\xc3\xa9</r>\n<!--z--> ',
    b"<p:r xmlns:p='urn:p' xmlns='urn:d' p:a='1' xml:lang='en'>\n <q xmlns=''><p:s b='2'/></q>\n</p:r>",
    b"""<!DOCTYPE r [
<!ELEMENT r (#PCDATA|a|b)*>
<!ELEMENT a (b,(c|d)+,e?)>
<!ELEMENT b EMPTY>
<!ATTLIST a id ID #REQUIRED k (x|y) "x" f CDATA #FIXED 'v&#65;'>
<!-- c --><?p?>
]><r><a id=" i "/></r>""",
    b"""<?xml version='1.0'?><!DOCTYPE r [
<!ENTITY t "text &#38;#60; <b a='&s;'>x</b>"><!ENTITY s 'short'>
<!NOTATION n PUBLIC "-//N//EN"><!NOTATION m SYSTEM "m.exe">
<!ENTITY u SYSTEM "u.gif" NDATA n><!ATTLIST r g NOTATION (n|m) #IMPLIED>
]>
<r v="&s;">&t; &s;</r>""",
    b"""<!DOCTYPE book PUBLIC "-//B//EN" "book.dtd" [
<!ENTITY % names SYSTEM "names.ent"><!ENTITY % own "<!ENTITY short 's'>">%own; %names;
<!ENTITY chapter SYSTEM "chapter.xml">
]><book>&chapter;&named;&both;&unknown;</book>""",
    b"<?xml version='1.0' encoding='ISO-8859-1'?><r \xe9='\xe9'>\xe9\n</r>",
    b"<?xml version='1.0' encoding='UTF-16'?><r a='b'>x\n<e/><![CDATA[y]]></r>",
]

SCRAPS = [
    *(bytes([byte]) for byte in b"<>&;%\"'=/?!-[]()|,*+#: \n\r\tax1.\0\x01\xff\xc3"),
    *b"<!-- --> <![CDATA[ ]]> <? ?> </ /> &# &amp; &x; %x; <a> </a> xmlns xml: #PCDATA <!ENTITY".split(),
    "é".encode(),
]


def damaged(data, chance):
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        at = chance.randrange(len(data) + 1)
        start = chance.randrange(len(data) + 1)
        data = chance.choice(
            [
                data[:at] + chance.choice(SCRAPS) + data[at:],
                data[:at] + chance.choice(SCRAPS) + data[at + 1 :],
                data[:at] + data[at + chance.choice([1, 1, 2, 5]) :],
                data[:at] + data[start : start + chance.randrange(1, 12)] + data[at:],
                data[:at] if chance.random() < 0.5 else data[:at] + data[at + 1 :],
            ]
        )
    return data


def trace(module, data, *, entities=ENTITIES, handlers=HANDLERS, separator=None, reads=True, size=0, **flags):
    """Each call with its arguments and place, and each error with its code and place."""
    calls, errors = [], []

    def parse(parser, data):
        def note(name):
            def handler(*arguments):
                place = parser.CurrentLineNumber, parser.CurrentColumnNumber, parser.CurrentByteIndex
                if name != "ExternalEntityRefHandler":
                    calls.append((name, arguments, place))
                    return 1
                calls.append((name, (arguments[0] is None, *arguments[1:]), place))
                if arguments[2] not in entities:
                    return 1
                return parse(parser.ExternalEntityParserCreate(arguments[0]), entities[arguments[2]])

            return handler

        for name in handlers:
            setattr(parser, name, note(name))
        try:
            for start in range(0, len(data), size) if size else ():
                parser.Parse(data[start : start + size])
            return parser.Parse(b"" if size else data, True)
        except module.ExpatError as error:
            errors.append((error.code, error.lineno, error.offset, parser.ErrorByteIndex))
        except (LookupError, ValueError) as error:
            errors.append((type(error).__name__,))
        return 0

    parser = module.ParserCreate(namespace_separator=separator)
    parser.SetParamEntityParsing(2 if reads else 0)
    for name, value in flags.items():
        setattr(parser, name, value)
    parse(parser, data)
    return calls, errors


def cases(count, seed):
    chance = random.Random(seed)
    for _ in range(count):
        data, entities = chance.choice(DOCUMENTS), ENTITIES
        if b"book.dtd" in data and chance.random() < 0.5:
            name = chance.choice(list(ENTITIES))
            entities = {**ENTITIES, name: damaged(ENTITIES[name], chance)}
        elif b"UTF-16" in data:
            data = (
                damaged(data, chance)
                .decode("latin-1")
                .encode("utf-16")[: chance.choice([None, None, -1, -21])]
            )
        else:
            data = damaged(data, chance)
        handlers = chance.choice([HANDLERS, [name for name in HANDLERS if chance.random() < 0.5]])
        yield (
            data,
            {
                "entities": entities,
                "handlers": handlers + chance.choice([[], [], ["DefaultHandler"], ["DefaultHandlerExpand"]]),
                "separator": chance.choice([None, "|"]),
                "reads": chance.random() < 0.8,
                "buffer_text": chance.random() < 0.3,
            },
        )


def is_chosen(data, settings):
    """Whether the input has what the two read differently on purpose: a version that is not 1.x, or
    another spelling of an encoding's name."""
    pattern = rb"""<\?xml\s+version\s*=\s*(["'])(?!1\.\d+\1)[\w.-]*\1"""
    pattern += rb"""|\sencoding\s*=\s*(["'])(?!(UTF-8|UTF-16|ISO-8859-1)\2)[A-Za-z][\w.-]*\2"""
    narrow = data[2::2] if data.startswith(b"\xff\xfe") else data
    return any(re.search(pattern, text) for text in [narrow, *settings["entities"].values()])


def is_chosen_call(theirs, ours):
    """Default gets a parameter entity in a declaration as written, and a system id's line ends are LF."""
    is_id = theirs and "Decl" in theirs[0] and repr(theirs).replace("\\r", "\\n") == repr(ours)
    return is_id or (ours and ours[1] == ("%on;",))


def lacks_only_a_place(theirs, ours):
    """Expat has no place for a fault in the first token of an external part of the DTD."""
    return theirs and ours and theirs[0] == (ours[0][0], 1, 0, -1) and theirs[1:] == ours[1:]


def compare(count, seed):
    """How many cases had each outcome, and those that differ."""
    tally, differences = Counter(), []
    for data, settings in cases(count, seed):
        (calls, errors), (our_calls, our_errors) = (trace(it, data, **settings) for it in (pyexpat, expat))
        pairs = zip([*calls, None], [*our_calls, None], strict=False)
        call, our_call = next((pair for pair in pairs if pair[0] != pair[1]), (None, None))
        if errors == our_errors and (errors or call == our_call):
            outcome = "same error" if errors else "same calls"
        elif errors == our_errors:
            outcome = "chosen difference" if is_chosen_call(call, our_call) else "other calls"
        elif is_chosen(data, settings) or lacks_only_a_place(errors, our_errors):
            outcome = "chosen difference"
        elif not (errors and our_errors):
            outcome = "other verdict"
        else:
            outcome = "other place" if errors[0][0] == our_errors[0][0] else "other code"
        tally[outcome] += 1
        if outcome == "other calls":
            differences.append((outcome, data, settings, call, our_call))
        elif outcome.startswith("other"):
            differences.append((outcome, data, settings, errors, our_errors))
    return tally, differences


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:], *["100000", "1"][len(sys.argv) - 1 :]])
    tally, differences = compare(count, seed)
    for outcome, data, _, theirs, ours in differences[:10]:
        print(f"{outcome}: {data!r}\n  pyexpat   {theirs}\n  saxifrage {ours}")
    for outcome, times in tally.most_common():
        print(f"{outcome:20}{times:8}{times / count:10.3%}")
