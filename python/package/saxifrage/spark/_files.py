"""Finding the files, and dividing them into parts."""

import contextlib
import fnmatch
import itertools
import os
import re
import string
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from urllib.parse import quote

from pyarrow import fs

from .._native import Scan
from .._sources import Window
from ._options import Job

OPENING_COST = 1 << 20
"""What opening a file counts as in bytes, so that one task does not get too many."""


@dataclass(frozen=True)
class File:
    system: fs.FileSystem
    path: str
    name: str
    size: int
    """When it was listed. What is appended later is not read, so a retried task gives the same rows."""


@dataclass(frozen=True)
class Part:
    file: File
    start: int = 0
    end: int | None = None
    cut: str | None = None

    @property
    def size(self) -> int:
        return (self.file.size if self.end is None else self.end) - self.start

    @contextlib.contextmanager
    def scan(self, job: Job) -> Iterator[Scan]:
        with self.file.system.open_input_file(self.file.path) as opened:
            if opened.size() < self.file.size:
                raise OSError(f"{self.file.name} has become shorter since it was listed")
            part = None if self.size == self.file.size else (self.start, self.end)
            yield Scan(
                job.settings(), Window(opened, 0, self.file.size), self.file.name, True, part, self.cut
            )


def _locate(path: str) -> tuple[fs.FileSystem, str]:
    path = re.sub(r"^s3[an]://", "s3://", re.sub(r"^file:(//)?(?=/)", "", path))
    if "://" not in path:
        return fs.LocalFileSystem(), os.path.abspath(path)
    # Spark's users write spaces and other letters as they are.
    located: tuple[fs.FileSystem, str] = fs.FileSystem.from_uri(quote(path, safe=string.punctuation))
    return located


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "_"))


def _matching(system: fs.FileSystem, found: fs.FileInfo, patterns: list[str]) -> Iterator[fs.FileInfo]:
    """The files below `found` by these steps, and all files in a folder that the last step names."""
    if found.type == fs.FileType.Directory:
        # Hadoop negates a class with `^` too.
        pattern = patterns[0].replace("[^", "[!") if patterns else "*"
        for child in sorted(system.get_file_info(fs.FileSelector(found.path)), key=lambda child: child.path):
            is_wanted = _is_hidden(pattern) or not _is_hidden(child.base_name)
            if pattern == "**" and is_wanted and child.type == fs.FileType.Directory:
                yield from _matching(system, child, patterns)
            elif pattern != "**" and is_wanted and fnmatch.fnmatchcase(child.base_name, pattern):
                yield from _matching(system, child, patterns[1:])
        if pattern == "**":
            yield from _matching(system, found, patterns[1:])
    elif found.type == fs.FileType.File and not patterns:
        yield found


def _alternatives(path: str) -> list[str]:
    """Spells out `{a,b}`."""
    found = re.search(r"\{([^{}]*,[^{}]*)\}", path)
    if not found:
        return [path]
    choices = (path[: found.start()] + choice + path[found.end() :] for choice in found[1].split(","))
    return [spelt for choice in choices for spelt in _alternatives(choice)]


def _files_at(path: str) -> Iterator[File]:
    # In a URI, `?` begins the options of the file system.
    bare, mark, query = path.partition("?") if re.match(r"\w+://[^?]*\?\w+=", path) else (path, "", "")
    steps = bare.split("/")
    fixed = next((at for at, step in enumerate(steps) if re.search(r"[*?[]", step)), len(steps))
    fixed = len(steps) if os.path.exists(bare) else fixed
    base = "/".join(steps[:fixed]) or ("/" if fixed else ".")
    system, inner = _locate(base + mark + query)
    for found in _matching(system, system.get_file_info(inner), [step for step in steps[fixed:] if step]):
        is_local = isinstance(system, fs.LocalFileSystem)
        name = found.path if is_local else base.rstrip("/") + found.path.removeprefix(inner.rstrip("/"))
        yield File(system, found.path, name, found.size)


def find(paths: list[str]) -> list[File]:
    files = {}
    for path in paths:
        found = {file.name: file for spelt in _alternatives(path) for file in _files_at(spelt)}
        if not found:
            raise FileNotFoundError(f"no file matches {path!r}")
        files.update(found)
    return list(files.values())


def _parts_of(file: File, job: Job) -> list[Part]:
    if file.size <= job.split_size:
        return [Part(file)]
    cuts: list[tuple[int, str | None]]
    if job.exact_cuts:
        with Part(file).scan(job) as scan:
            cuts = [*scan.plan(job.field_paths(), job.split_size)] or [(0, None)]
    else:
        count = -(-file.size // job.split_size)
        cuts = [(file.size * at // count, None) for at in range(count)]
    ends = [offset for offset, _ in cuts[1:]]
    return [Part(file, start, end, cut) for (start, cut), end in itertools.zip_longest(cuts, ends)]


def divide(files: list[File], job: Job) -> list[Part]:
    with ThreadPoolExecutor() as threads:
        return [part for parts in threads.map(lambda file: _parts_of(file, job), files) for part in parts]


def group(parts: list[Part], size: int) -> list[list[Part]]:
    """Each range by itself, and whole files together up to `size`."""
    groups: list[list[Part]] = []
    room = 0.0
    for part in parts:
        is_whole = part.size == part.file.size
        if not is_whole or part.size > room:
            groups.append([])
            room = size
        groups[-1].append(part)
        room = room - part.size - min(OPENING_COST, size / 64) if is_whole else -1
    return groups
