"""Prints the records that xmltodict finds in a file, for a few of its element names.

For each name, a line `NAME COUNT` is followed by that many lines of JSON. A file that Expat cannot
read, even inside an added root, prints nothing.
"""

import codecs
import json
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import xmltodict

ADDED_ROOT = "added-root"
USUAL_RECORDS = {"item", "entry", "Event", "record", "page", "row", "article", "testcase", "url", "node"}
# Producers use these labels for the larger sets.
SUPERSETS = {"shift_jis": "cp932", "euc-kr": "cp949", "gb2312": "gb18030", "big5": "cp950"}


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if data.startswith(b"<\0"):
        return data.decode("utf-16-le")
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    label = declared[1].decode().lower() if declared else "utf-8-sig"
    return data.decode(SUPERSETS.get(label, label))


def keep_unread(xml: str) -> str:
    """Escapes the references that only an external DTD declares. xmltodict drops them, and we keep them."""
    if not re.search(r"<!DOCTYPE[^>\[]*(SYSTEM|PUBLIC)", xml):
        return xml
    known = {"amp", "lt", "gt", "quot", "apos", *re.findall(r"<!ENTITY\s+(\w+)", xml)}
    return re.sub(
        r"(?s)<!\[CDATA\[.*?]]>|&(\w+);",
        lambda match: match[0] if match[1] is None or match[1] in known else f"&amp;{match[1]};",
        xml,
    )


def outermost(xml: str) -> dict[str, list[Any]]:
    """The values of the outermost elements of each name. The root's name comes last."""
    found: dict[str, list[Any]] = defaultdict(list)

    def keep(path: list[tuple[str, Any]], key: str, value: Any) -> tuple[str, Any]:
        if key[0] not in "@#" and all(name != key for name, _ in path[:-1]):
            found[key].append(value)
        return key, value

    xmltodict.parse(xml, postprocessor=keep, disable_entities=False)
    return found


def as_json(value: Any) -> str:
    line = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", line)


def main() -> None:
    xml = keep_unread(decode(Path(sys.argv[1]).read_bytes()))
    try:
        found = outermost(xml)
    except ExpatError:
        try:
            body = re.sub(r"^<\?xml .*?\?>", "", xml)
            found = outermost(f"<{ADDED_ROOT}>{body}</{ADDED_ROOT}>")
        except ExpatError:
            return
        del found[ADDED_ROOT]
    names = list(found)
    for name in sorted({names[-1], names[len(names) // 2]} | (USUAL_RECORDS & set(names))):
        lines = [f"{name} {len(found[name])}", *map(as_json, found[name]), ""]
        sys.stdout.buffer.write("\n".join(lines).encode())


if __name__ == "__main__":
    main()
