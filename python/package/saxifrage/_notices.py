"""What goes wrong in an input, as exceptions, warnings and counts."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ._native import Batches, Dicts, Notice, RepairWarning, Scan, Shape

MOST_WARNINGS = 100
"""Of each category, for one pass. Python remembers every warning that it has shown."""


class _Placed:
    file: str | None = None
    """The input's name. For a member of an archive, its own follows a `/`."""
    line: int | None = None
    """From 1. In a range that has not read the lines before it, it is not known."""
    column: int | None = None
    offset: int | None = None
    """In bytes, after any decompression."""
    skipped: tuple[int, int] | None = None
    """The start and end of the bytes that it has cost."""


class ParseError(_Placed, ValueError):
    """A fault in the input, or a record that does not fit its columns."""


class SkippedRecordWarning(_Placed, UserWarning):
    """`recover` has left a record out."""


class InputWarning(_Placed, UserWarning):
    """Something is likely not as it was meant, such as a selector or a field that matches nothing."""


for _public in (ParseError, SkippedRecordWarning, InputWarning):
    _public.__module__ = "saxifrage"

_Exception = TypeVar("_Exception", bound=Exception)
_WARNINGS: dict[str, type[Warning]] = {
    "repair": RepairWarning,
    "skipped": SkippedRecordWarning,
    "note": InputWarning,
}


def exception_of(kind: type[_Exception], notice: Notice) -> _Exception:
    line, column, offset = notice.place or (0, 0, None)
    name = notice.file or "<input>"
    name = name if name.isprintable() else repr(name)
    place = f":{line}:{column}" if line else "" if offset is None else f", byte {offset}"
    exception = kind(f"{name}{place}: {notice.message}")
    vars(exception).update(
        file=notice.file, line=line or None, column=column or None, offset=offset, skipped=notice.skipped
    )
    return exception


def _warn(warning: Warning) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


class Pass:
    """One reading of all the inputs."""

    def __init__(self, *, is_quiet: bool = False) -> None:
        self.records = self.repairs = self.skipped = 0
        self.is_quiet = is_quiet
        self._told = dict.fromkeys(_WARNINGS, 0)

    def run(self, scans: Iterable[Scan], sink: Dicts | Batches | Shape) -> Iterator[bool]:
        """Yields each time that `sink` may have got more, and with `True` once it will get no more.

        A fault is raised after that, so that the records before it are delivered.
        """
        try:
            for scan in scans:
                while not scan.is_done():
                    sink.fill(scan)
                    notices, records, repairs = scan.take_news()
                    self.records += records
                    self.repairs += repairs
                    for notice in notices:
                        self.take(notice)
                    yield False
        except (ParseError, OSError):
            yield True
            self._tell_left_out()
            raise
        yield True
        self._tell_left_out()

    def _tell_left_out(self) -> None:
        for kind, count in self._told.items():
            if count > MOST_WARNINGS:
                self.warn(_WARNINGS[kind](f"{count - MOST_WARNINGS} more warnings of this kind are left out"))

    def take(self, notice: Notice) -> None:
        if notice.kind == "fault":
            raise exception_of(ParseError, notice)
        self.skipped += notice.kind == "skipped"
        self._told[notice.kind] += 1
        if self._told[notice.kind] <= MOST_WARNINGS:
            self.warn(exception_of(_WARNINGS[notice.kind], notice))

    def warn(self, warning: Warning) -> None:
        if not self.is_quiet:
            _warn(warning)
