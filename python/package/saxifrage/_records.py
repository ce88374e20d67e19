"""`records` and `read_table`."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from . import _native
from ._native import Batches, Dicts, RecordBatch, Scan, Schema, Settings, Shape
from ._notices import InputWarning, ParseError, Pass
from ._sources import Inputs, Source

if TYPE_CHECKING:
    from typing_extensions import Unpack

Fields: TypeAlias = Mapping[str, str] | Sequence[str]


class Options(TypedDict, total=False):
    """The keywords that decide how the input is read. They mean what the command's flags do."""

    lenient: bool
    repairs: Sequence[str] | None
    no_repairs: Sequence[str] | None
    recover: bool
    nested: bool
    fragments: bool
    namespaces: bool
    encoding: str | None
    limits: dict[str, int | None] | None
    validate: bool
    external: bool
    confine: str | os.PathLike[str] | None
    dtd: str | os.PathLike[str] | None
    exact_cuts: bool


def written_fields(fields: Fields) -> list[str]:
    """Each as `NAME[:TYPE][:list]=PATH`."""
    if isinstance(fields, Mapping):
        return [f"{column}={path}" for column, path in fields.items()]
    return [fields] if isinstance(fields, str) else list(fields)


def find_shape(scans: Iterable[Scan]) -> tuple[Shape, int]:
    """The shape and number of the records before any fault, which is left to the pass that reads them."""
    shape, first = Shape(), Pass(is_quiet=True)
    try:
        for _ in first.run(scans, shape):
            pass
    except ParseError:
        if not first.records:
            raise
    return shape, first.records


def _schema(inputs: Inputs, fields: Fields | None, infer_types: bool) -> Schema:
    if fields is not None:
        if infer_types:
            raise ValueError("infer_types is for a shape; give a field its type, as in 'id:int'")
        return Schema(written_fields(fields))
    if not inputs.repeats:
        raise ValueError("finding a shape takes a first pass, and a pipe cannot be read twice; give fields")
    return find_shape(inputs.scans())[0].schema(infer_types)


def _finish(reading: Pass, inputs: Inputs, sink: Dicts | Batches) -> None:
    if not (reading.records or reading.skipped or inputs.part):
        reading.warn(InputWarning("no element matches"))
    for message in sink.take_warnings():
        reading.warn(InputWarning(message))


class _Counts:
    _pass: Pass

    @property
    def repairs(self) -> int:
        """How many repairs `lenient` has made in what has been read."""
        return self._pass.repairs

    @property
    def skipped(self) -> int:
        """How many records `recover` has left out of what has been read."""
        return self._pass.skipped


class Records(_Counts, Iterator[Any]):
    """The iterator that `records` returns."""

    def __init__(self, inputs: Inputs, schema: Schema | None) -> None:
        self._pass = Pass()
        self._items = itertools.chain.from_iterable(self._lists(self._pass, inputs, Dicts(schema)))

    @staticmethod
    def _lists(reading: Pass, inputs: Inputs, sink: Dicts) -> Iterator[list[Any]]:
        for _ in reading.run(inputs.scans(), sink):
            yield sink.take()
        _finish(reading, inputs, sink)

    def __next__(self) -> Any:
        return next(self._items)


class Table(_Counts):
    """Rows that are read as they are asked for, and anew for each consumer.

    Give it to `pyarrow.table`, `polars.DataFrame`, `pandas.DataFrame.from_arrow` or DuckDB.
    """

    error: Exception | None = None
    """What ended the last pass. Through Arrow's interface, a consumer gets only its text."""

    def __init__(self, inputs: Inputs, schema: Schema) -> None:
        self._inputs, self._schema, self._pass = inputs, schema, Pass()

    def batches(self) -> Iterator[RecordBatch]:
        """The rows, a few megabytes at a time. A fault is raised after the rows before it."""
        self._pass, self.error = Pass(), None
        reading, sink = self._pass, Batches(self._schema)
        try:
            for is_last in reading.run(self._inputs.scans(), sink):
                if batch := sink.take(is_last):
                    yield batch
            _finish(reading, self._inputs, sink)
        except Exception as error:
            self.error = error
            raise

    def __arrow_c_schema__(self) -> object:
        return self._schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return _native.stream_capsule(self._schema, self.batches())


def records(
    source: Source,
    selector: str,
    *,
    fields: Fields | None = None,
    stable: bool = False,
    infer_types: bool = False,
    range: tuple[int | None, int | None] | None = None,
    **options: Unpack[Options],
) -> Records:
    """Each element that `selector` picks, shaped as the command's JSON and as by xmltodict.

    `source` is a path, bytes, a binary file, or a list of those. With `fields`, such as
    `{"id:int": "System/EventID"}`, each record is a dict of just those. With `stable`, a first pass finds
    one shape for all. `range` takes only the records that begin in those bytes.
    """
    inputs = Inputs(source, Settings(selector, **options), range)
    has_schema = fields is not None or stable or infer_types
    return Records(inputs, _schema(inputs, fields, infer_types) if has_schema else None)


def read_table(
    source: Source,
    selector: str,
    *,
    fields: Fields | None = None,
    infer_types: bool = False,
    range: tuple[int | None, int | None] | None = None,
    **options: Unpack[Options],
) -> Table:
    """Like `records`, as the rows of an Arrow table. Without `fields`, a first pass finds the columns."""
    inputs = Inputs(source, Settings(selector, **options), range)
    return Table(inputs, _schema(inputs, fields, infer_types))
