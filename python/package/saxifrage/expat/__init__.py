"""`xml.parsers.expat`, name for name, on saxifrage's parser."""

from collections.abc import Mapping
from typing import Any, Final

from .._native import ERROR_MESSAGES, ExpatError, create_parser
from .._native import xmlparser as XMLParserType
from . import errors, model

__all__ = [
    "EXPAT_VERSION",
    "XML_PARAM_ENTITY_PARSING_ALWAYS",
    "XML_PARAM_ENTITY_PARSING_NEVER",
    "XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE",
    "ErrorString",
    "ExpatError",
    "ParserCreate",
    "XMLParserType",
    "error",
    "errors",
    "features",
    "model",
    "native_encoding",
    "version_info",
]

# The Expat whose behaviour this has.
EXPAT_VERSION: Final = "expat_2.5.0"
version_info: Final = (2, 5, 0)
native_encoding: Final = "UTF-8"
features: Final = [
    ("sizeof(XML_Char)", 1),
    ("sizeof(XML_LChar)", 1),
    ("XML_DTD", 0),
    ("XML_CONTEXT_BYTES", 1024),
    ("XML_NS", 0),
    ("XML_BLAP_MAX_AMP", 100),
    ("XML_BLAP_ACT_THRES", 8 << 20),
]

XML_PARAM_ENTITY_PARSING_NEVER: Final = 0
XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE: Final = 1
XML_PARAM_ENTITY_PARSING_ALWAYS: Final = 2

error = ExpatError

_MESSAGES: Final = dict(ERROR_MESSAGES)
_NEW_DICTIONARY: Final[dict[str, Any]] = {}


def ErrorString(code: int, /) -> str | None:
    """The message of an error code."""
    return _MESSAGES.get(code)


def ParserCreate(
    encoding: str | None = None,
    namespace_separator: str | None = None,
    intern: dict[str, Any] | None = _NEW_DICTIONARY,
    *,
    lenient: bool = False,
    fragments: bool = False,
    limits: Mapping[str, int | None] | None = None,
) -> XMLParserType:
    """A parser for one document.

    `lenient` mends common faults, `fragments` reads a log of many roots, and `limits` changes
    bounds by name, as in `{"depth": 100}`.
    """
    if encoding is not None:
        _check_text("encoding", encoding)
    if namespace_separator is not None:
        _check_text("namespace_separator", namespace_separator)
        if len(namespace_separator) > 1:
            raise ValueError("namespace_separator must be at most one character, omitted, or None")
    if intern is _NEW_DICTIONARY:
        intern = {}
    elif intern is not None and not isinstance(intern, dict):
        raise TypeError("intern must be a dictionary")
    limits = dict(limits) if limits else None
    return create_parser(encoding, namespace_separator, intern, bool(lenient), bool(fragments), limits)


def _check_text(name: str, value: object) -> None:
    if not isinstance(value, str):
        raise TypeError(f"ParserCreate() argument '{name}' must be str or None, not {type(value).__name__}")
    if "\0" in value:
        raise ValueError("embedded null character")
