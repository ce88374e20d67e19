"""Spark's options, which are the command's flags in camel case."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .._native import Schema, Settings
from .._records import written_fields

UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}
UNLIMITED = (1 << 64) - 1


def _switch(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise ValueError("expected true or false")
    return text.lower() == "true"


def _size(text: str) -> int:
    if text.lower() in ("all", "none"):
        return UNLIMITED
    found = re.fullmatch(r"([0-9]+) *([kmgt]?)(?:i?b)?", text.strip().lower())
    if not found or not int(found[1]):
        raise ValueError("expected a size like 64M")
    return min(int(found[1]) * UNITS[found[2]], UNLIMITED)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _limits(text: str) -> dict[str, int]:
    pairs = (setting.partition("=") for setting in _names(text))
    return {name: 0 if value == "0" else _size(value) for name, _, value in pairs}


def _fields(text: str) -> list[str]:
    fields = json.loads(text)
    if not isinstance(fields, dict) or not all(isinstance(path, str) for path in fields.values()):
        raise ValueError('expected a JSON object like {"id:int": "System/EventID"}')
    return written_fields(fields)


PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(
        ["path", "rowTag", "element", "select", "encoding", "confine", "dtd", "errorColumn"], str
    ),
    **dict.fromkeys(["lenient", "recover", "nested", "fragments", "noNamespaces", "validate"], _switch),
    **dict.fromkeys(["external", "inferTypes", "exactCuts", "stable"], _switch),
    **dict.fromkeys(["repairs", "noRepairs"], _names),
    **dict.fromkeys(["splitSize", "sampleSize"], _size),
    "paths": json.loads,
    "fields": _fields,
    "limit": _limits,
}
KEYWORDS = [
    "lenient",
    "repairs",
    "recover",
    "nested",
    "fragments",
    "encoding",
    "validate",
    "external",
    "confine",
    "dtd",
]


@dataclass(frozen=True)
class Job:
    paths: list[str]
    selector: str
    keywords: dict[str, Any]
    fields: list[str] | None
    infer_types: bool
    split_size: int
    sample_size: int
    exact_cuts: bool
    error_column: str | None

    def settings(self) -> Settings:
        return Settings(self.selector, **self.keywords)

    def field_paths(self) -> list[str]:
        return [field.partition("=")[2] for field in self.fields or []]


def parse(options: Mapping[str, str]) -> Job:
    known, given = {name.lower(): name for name in PARSERS}, {}
    for key, text in options.items():
        if (name := known.get(key.lower())) is None:
            raise ValueError(f"saxifrage has no option {key!r}; there are {', '.join(sorted(PARSERS))}")
        try:
            given[name] = PARSERS[name](text)
        except ValueError as error:
            raise ValueError(f"option {name}: {error}") from None
    selectors = [given[name] for name in ("rowTag", "element", "select") if name in given]
    if len(selectors) != 1:
        raise ValueError('name the records once, as in option("rowTag", "Event")')
    paths = given.get("paths", []) + ([given["path"]] if "path" in given else [])
    if not paths:
        raise ValueError("give load() a file, a folder or a glob")
    keywords = {name: given[name] for name in KEYWORDS if name in given}
    keywords.update(no_repairs=given.get("noRepairs"), limits=given.get("limit"))
    keywords.update(namespaces=not given.get("noNamespaces", False))
    if not given.get("stable", True):
        raise ValueError("option stable: a DataFrame always has one shape")
    fields = given.get("fields")
    if fields is not None and given.get("inferTypes"):
        raise ValueError("inferTypes is for a schema that is found; fields have their own types")
    # A guessed cut knows neither the lines nor the ancestors' content before it.
    looks_back = any(re.search(r"[=|]\s*(\./\s*)*(\.\.|line\(\))", field) for field in fields or [])
    job = Job(
        paths=paths,
        selector=selectors[0],
        keywords=keywords,
        fields=fields,
        infer_types=given.get("inferTypes", False),
        split_size=given.get("splitSize", 64 << 20),
        sample_size=given.get("sampleSize", 1 << 30),
        exact_cuts=given.get("exactCuts", False) or looks_back,
        error_column=given.get("errorColumn"),
    )
    job.settings()
    if fields is not None:
        Schema(fields)
    return job
