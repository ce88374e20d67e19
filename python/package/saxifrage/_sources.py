"""From what a caller gives as a source to scans of it, as often as it can be read."""

import io
import os
import select
from collections.abc import Iterable, Iterator
from typing import IO, TypeAlias

from ._native import Scan, Settings

Input: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | io.IOBase
Source: TypeAlias = Input | Iterable[Input]
Range: TypeAlias = tuple[int, int | None]


class Window:
    """A seekable file from `start` on, with a position of its own, so that passes may overlap."""

    def __init__(self, file: IO[bytes], start: int, size: int | None = None) -> None:
        self._file, self._start, self._size, self._at = file, start, size, 0

    def read(self, size: int = -1, /) -> bytes:
        if self._size is not None:
            size = min(size, self._size - self._at)
        if size <= 0:
            return b""
        if self._file.tell() != self._start + self._at:
            self._file.seek(self._start + self._at)
        data = self._file.read(size)
        self._at += len(data)
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        if whence == os.SEEK_END:
            offset += self._file.seek(0, whence) - self._start if self._size is None else self._size
        self._at = offset + self._at if whence == os.SEEK_CUR else offset
        return self._at


class _Pipe:
    """Gives what has come, and does not wait to fill a buffer."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._read = file, getattr(file, "read1", file.read)

    def read(self, size: int = -1, /) -> bytes:
        data: bytes | None = self._read(size)
        # Only `read` tells the end of a non-blocking file from a pause, for which it gives `None`.
        while not data and self._is_non_blocking() and (data := self._file.read(size)) is None:
            select.select([self._file], [], [])
        return data  # type: ignore[return-value]

    def _is_non_blocking(self) -> bool:
        try:
            return not os.get_blocking(self._file.fileno())
        except (AttributeError, OSError, ValueError):
            return False


class _Opener:
    def __init__(self, given: object) -> None:
        self.name: str | None = None
        self._start: int | None = None
        self._was_read = False
        self._source: str | bytes | IO[bytes]
        if isinstance(given, str | os.PathLike):
            self._source = self.name = os.fsdecode(given)
            self.repeats = not os.path.exists(given) or os.path.isfile(given) or os.path.isdir(given)
        elif isinstance(given, bytes | bytearray | memoryview):
            self._source, self.repeats = bytes(given), True
        elif isinstance(given, io.TextIOBase):
            raise TypeError('the file is open as text; open it with "rb"')
        elif hasattr(given, "read"):
            self._source = file = given  # type: ignore[assignment]
            name = getattr(file, "name", None)
            self.name = name if isinstance(name, str) else None
            self.repeats = hasattr(file, "seekable") and bool(file.seekable())
            self._start = given.tell() if self.repeats else None  # type: ignore[attr-defined]
        else:
            raise TypeError(
                f"a source is a path, bytes, a binary file or a list of them, not {type(given).__name__}"
            )

    def scan(self, settings: Settings, part: Range | None) -> Scan:
        if self._was_read and not self.repeats:
            raise ValueError("the source cannot be read twice")
        self._was_read = True
        name, source = self.name and self.name.encode(errors="replace").decode(), self._source
        if not isinstance(source, str | bytes):
            file = _Pipe(source) if self._start is None else Window(source, self._start)
            return Scan(settings, file, name, self.repeats, part)
        try:
            return Scan(settings, source, name, self.repeats, part)
        except OSError as error:
            if not str(source).lstrip().startswith("<"):
                raise
            advice = "a string is a path; for a document in memory, give bytes"
            raise OSError(error.errno, advice, source[:200]) from None


class Inputs:
    def __init__(
        self, source: Source, settings: Settings, part: tuple[int | None, int | None] | None
    ) -> None:
        is_one = isinstance(source, str | bytes | bytearray | memoryview) or hasattr(source, "read")
        self._openers = [
            _Opener(one) for one in (source if not is_one and isinstance(source, Iterable) else [source])
        ]
        self._settings = settings
        if part is not None and not (isinstance(part, tuple | list) and len(part) == 2):
            raise TypeError("a range is a pair, (start, end)")
        self.part = None if part is None else (part[0] or 0, part[1])
        if self.part and len(self._openers) != 1:
            raise ValueError("a range is of one input")
        if self.part and not 0 <= self.part[0] <= (self.part[0] if self.part[1] is None else self.part[1]):
            raise ValueError("a range is (start, end), with 0 <= start <= end")

    @property
    def repeats(self) -> bool:
        return all(opener.repeats for opener in self._openers)

    def scans(self) -> Iterator[Scan]:
        return (opener.scan(self._settings, self.part) for opener in self._openers)
