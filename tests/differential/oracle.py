#!/usr/bin/env python3
"""Trace files with Python's own parsers, for the tests in this folder.

usage: oracle.py expat|sax plain|namespaces all|specified FILE...
       oracle.py messages

Each call is a line of JSON, adjacent text is one call, and an empty line ends a file's trace.
`expat` needs the test data's `tools` folder on PYTHONPATH.
"""

import gc
import json
import pyexpat
import re
import sys
import xml.sax
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

SAX_METHODS = """startDocument endDocument startPrefixMapping endPrefixMapping processingInstruction
    skippedEntity
    notationDecl unparsedEntityDecl comment startDTD endDTD startCDATA endCDATA endElement""".split()
# Expat reads no multi-byte encoding. These are the supersets that the labels mean in practice.
MULTI_BYTE = {
    "big5": "cp950",
    "euc-jp": "euc_jp",
    "euc-kr": "cp949",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "shift_jis": "cp932",
    "cp932": "cp932",
    "cp949": "cp949",
}


class Trace:
    def __init__(self) -> None:
        self.text: list[str] = []
        self.lines: list[str] = []

    def call(self, name: str, *arguments: object) -> None:
        if self.text:
            self.lines.append(json.dumps(["CharacterData", "".join(self.text)]))
            self.text.clear()
        self.lines.append(json.dumps([name, *arguments]))

    def fail(self, *arguments: object) -> None:
        self.text.clear()
        self.call("Error", *arguments)


class SaxTrace(xml.sax.ContentHandler, Trace):
    def __init__(self) -> None:
        Trace.__init__(self)
        for method in SAX_METHODS:
            setattr(self, method, partial(self.call, method))

    def characters(self, content: str) -> None:
        self.text.append(content)

    def startElement(self, name: str, attrs: xml.sax.xmlreader.AttributesImpl) -> None:
        self.call("startElement", name, attrs.items())

    def startElementNS(
        self, name: tuple[str, str], qname: str, attrs: xml.sax.xmlreader.AttributesNSImpl
    ) -> None:
        self.call(
            "startElementNS", name, [[key, attrs.getQNameByName(key), value] for key, value in attrs.items()]
        )

    def endElementNS(self, name: tuple[str, str], qname: str) -> None:
        self.call("endElementNS", name)


def load(path: str) -> bytes | str:
    data = Path(path).read_bytes()
    label = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
    codec = label and MULTI_BYTE.get(label[1].decode().lower())
    return data.decode(codec, "surrogateescape").encode("utf-8", "replace").decode() if codec else data


def trace_expat(document: bytes | str, namespaces: bool, specified: bool) -> None:
    tool = import_module("pyexpat_trace")
    print("\n".join(map(json.dumps, tool.trace(document, " " if namespaces else None, specified))))


def trace_sax(document: bytes | str, namespaces: bool, _specified: bool) -> None:
    trace = SaxTrace()
    reader = xml.sax.make_parser()
    reader.setFeature(xml.sax.handler.feature_namespaces, namespaces)
    reader.setContentHandler(trace)
    reader.setDTDHandler(trace)
    reader.setProperty(xml.sax.handler.property_lexical_handler, trace)
    try:
        reader.feed(document)
        reader.close()
    except xml.sax.SAXParseException as error:
        trace.fail(error.getLineNumber())
    print("\n".join(trace.lines))


def main(face: str, *arguments: str) -> None:
    if face == "messages":
        print(*(pyexpat.ErrorString(number) for number in range(1, 44)), sep="\n")
        return
    run: Callable[[bytes | str, bool, bool], None] = trace_expat if face == "expat" else trace_sax
    for path in arguments[2:]:
        run(load(path), arguments[0] == "namespaces", arguments[1] == "specified")
        print()


if __name__ == "__main__":
    gc.set_threshold(100_000)
    main(*sys.argv[1:])
