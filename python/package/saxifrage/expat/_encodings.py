"""Encodings that only Python's codecs know by the name that a document gives."""

import codecs
import re

_DECLARED = re.compile(rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_ASCII = [chr(byte) for byte in range(128)]


def stand_in(label: str | None, head: bytes) -> tuple[str | None, list[str | None] | None]:
    """Another label to try, or the character of each byte. `label` overrides the declaration in `head`.

    As in pyexpat, a name that Python does not know either is a `LookupError`.
    """
    if label is None:
        declared = _DECLARED.match(head)
        if declared is None:
            return None, None
        label = declared[1].decode()
    b"<".decode(label, "replace")  # refuses codecs that are not for text
    decoder = codecs.getincrementaldecoder(label)
    table = [decoder("replace").decode(bytes([byte])) for byte in range(256)]
    if any(len(character) != 1 for character in table):
        return codecs.lookup(label).name.replace("_", "-"), None
    if table[:128] != _ASCII:
        return None, None
    return None, [None if character == "\ufffd" else character for character in table]
