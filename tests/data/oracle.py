"""Prints what Python's parsers find in each file, as one JSON value a line.

Usage: oracle.py content|content-with-dtd|records|items FILE...
"""

import json
import re
import sys
from pathlib import Path
from xml.parsers import expat

# Expat reads no multi-byte encoding. Each label is taken for the superset that its users write.
MULTI_BYTE = {
    "big5": "cp950",
    "euc-jp": "euc_jp",
    "euc-kr": "cp949",
    "gb2312": "gb18030",
    "shift_jis": "cp932",
}


def source(path: Path) -> bytes | str:
    raw = path.read_bytes()
    label = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", raw)
    codec = MULTI_BYTE.get(label[1].decode().lower()) if label else None
    return raw.decode(codec) if codec else raw


def content(document: bytes | str, separator: str | None, folder: Path | None = None) -> dict[str, object]:
    """Tags, attributes and runs of text, each as a string with a leading mark, and any error's line."""
    items: list[str] = []
    run: list[str] = []

    def name(joined: str) -> str:
        return "{" + joined if "}" in joined else joined

    def tag(mark: str, element: str) -> None:
        if run:
            items.append('"' + "".join(run))
            run.clear()
        items.append(mark + name(element))

    def start(element: str, attributes: dict[str, str]) -> None:
        tag("<", element)
        items.extend(f"@{name(key)}={value}" for key, value in attributes.items())

    parser = expat.ParserCreate(namespace_separator=separator)
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda element: tag("/", element)
    parser.CharacterDataHandler = run.append
    if folder:
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.ExternalEntityRefHandler = lambda context, _base, system_id, _public_id: (
            parser.ExternalEntityParserCreate(context).Parse((folder / system_id).read_bytes(), True)
        )
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        return {"items": items, "line": error.lineno}
    return {"items": items}


def records(path: Path) -> dict[str, object]:
    """The content of a log without a root, read inside one and without namespaces."""
    body = re.sub(rb"\A(\xef\xbb\xbf)?(<\?xml\s[^>]*>)?", b"", path.read_bytes())
    return content(b"<log>" + body + b"</log>", None)


def feed_links(path: Path) -> list[str | None]:
    import feedparser

    with path.open("rb") as file:
        return [entry.get("link") for entry in feedparser.parse(file).entries]


QUESTIONS = {
    "content": lambda path: content(source(path), "}"),
    "content-with-dtd": lambda path: content(source(path), "}", path.parent),
    "records": records,
    "items": feed_links,
}

if __name__ == "__main__":
    for argument in sys.argv[2:]:
        print(json.dumps(QUESTIONS[sys.argv[1]](Path(argument))))
