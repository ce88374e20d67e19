"""The data source: its schema, its partitions, and their rows."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import signature
from typing import Any

import pyarrow as pa
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import StructType

from .._native import Batches, Notice, Scan, Schema, Shape
from .._notices import InputWarning, ParseError, Pass, SkippedRecordWarning, exception_of
from .._records import find_shape
from . import _files, _options
from ._conform import conform
from ._files import Part
from ._options import Job

SAMPLE_CURE = 'the schema was found from a sample; to read all for it, set option("sampleSize", "all")'
RANGE_CURE = 'in Spark, set option("exactCuts", "true")'
LIMIT_CURE = 'in Spark, set option("limit", "NAME=N")'


def _to_arrow(schema: StructType) -> pa.Schema:
    """Spark 4.0 takes UTC for granted, and later versions have to be told."""
    keywords: dict[str, Any] = (
        {"timezone": "UTC"} if "timezone" in signature(to_arrow_schema).parameters else {}
    )
    return to_arrow_schema(schema, **keywords)


def _scans(parts: Sequence[Part], job: Job) -> Iterator[Scan]:
    for part in parts:
        with part.scan(job) as scan:
            yield scan


@dataclass(frozen=True)
class _Columns:
    """What each task makes its schema from."""

    job: Job
    shape: str | None = None
    """There is none with fields, or without a record."""
    is_sampled: bool = False

    def schema(self) -> Schema:
        if self.job.fields is not None:
            return Schema(self.job.fields)
        return Shape(self.shape).schema(self.job.infer_types)

    def arrow_schema(self) -> pa.Schema:
        schema, errors = pa.schema(self.schema()), self.job.error_column
        if errors and errors.lower() in map(str.lower, schema.names):
            raise ValueError("errorColumn has the name of another column")
        return schema.append(pa.field(errors, pa.string())) if errors else schema


def _find_columns(parts: list[Part], job: Job) -> _Columns:
    """From parts that are spread evenly over the input, and from all if those have no record."""
    if job.fields is not None:
        return _Columns(job)
    stride = max(1, -(-sum(part.size for part in parts) // job.sample_size))
    for sample in (parts[::stride], parts):
        shape, records = Shape(), 0
        with ThreadPoolExecutor() as threads:
            for later, count in threads.map(lambda part: find_shape(_scans([part], job)), sample):
                shape.merge(later)
                records += count
        if records:
            return _Columns(job, str(shape), len(sample) < len(parts))
    return _Columns(job)


class _Task(Pass):
    """With a column for errors, a skipped record is a row and not a warning."""

    def __init__(self, columns: _Columns) -> None:
        super().__init__()
        self.columns = columns
        self.errors: list[str] = []

    def take(self, notice: Notice) -> None:
        if notice.kind == "skipped" and self.columns.job.error_column:
            self.skipped += 1
            self.errors.append(str(exception_of(SkippedRecordWarning, notice)))
        elif notice.kind == "fault":
            error = exception_of(ParseError, notice)
            sample_cure = SAMPLE_CURE if self.columns.is_sampled else None
            cures = {"Range": RANGE_CURE, "Limit": LIMIT_CURE, "Column": sample_cure}
            if cure := cures.get(notice.cause.partition("(")[0]):
                error.args = (f"{error}; {cure}",)
            raise error
        else:
            super().take(notice)


class _Reader(DataSourceReader):
    def __init__(self, columns: _Columns, groups: list[list[Part]], schema: pa.Schema) -> None:
        self._columns, self._groups, self._schema = columns, groups, schema

    def partitions(self) -> list[InputPartition]:
        return [InputPartition(parts) for parts in self._groups]

    def read(self, partition: InputPartition) -> Iterator[Any]:
        job, task = self._columns.job, _Task(self._columns)
        errors = next(
            (name for name in self._schema.names if name.lower() == (job.error_column or "").lower()), None
        )
        # A path outside the shape is no damage, so `recover` must not drop its record.
        sink = Batches(self._columns.schema(), is_strict=job.fields is None)
        for is_last in task.run(_scans(partition.value, job), sink):
            if batch := sink.take(is_last):
                rows = pa.record_batch(batch)
                if errors:
                    # Otherwise `_error` could be taken to mean the attribute `error`.
                    rows = rows.append_column(errors, pa.nulls(len(rows), pa.string()))
                yield self._fit(rows.to_struct_array())
            if task.errors:
                yield self._fit(pa.array([{job.error_column: error} for error in task.errors]))
                task.errors.clear()
        if not (task.records or task.skipped or partition.value[0].start):
            task.warn(InputWarning(f"no element matches in {partition.value[0].file.name}"))
        for message in sink.take_warnings():
            task.warn(InputWarning(message))

    def _fit(self, rows: pa.StructArray) -> pa.RecordBatch:
        return pa.RecordBatch.from_struct_array(conform(rows, pa.struct(self._schema)))


class SaxifrageDataSource(DataSource):
    """XML records, with a partition for each range of bytes. `register` installs it."""

    @classmethod
    def name(cls) -> str:
        return "saxifrage"

    @cached_property
    def _plan(self) -> tuple[_Columns, list[Part]]:
        job = _options.parse(self.options)
        parts = _files.divide(_files.find(job.paths), job)
        return _find_columns(parts, job), parts

    def schema(self) -> StructType:
        columns = self._plan[0]
        if columns.job.fields is None and columns.shape is None:
            raise ValueError("no element matches, so there is no schema to find; give one, or `fields`")
        return from_arrow_schema(columns.arrow_schema())

    def reader(self, schema: StructType) -> DataSourceReader:
        columns, parts = self._plan
        if columns.job.error_column:
            errors = columns.arrow_schema().names[-1]
            if errors.lower() not in map(str.lower, schema.names):
                raise ValueError(f"the schema lacks the errorColumn {errors!r}; add it as a string")
        if columns.job.infer_types and schema != from_arrow_schema(columns.arrow_schema()):
            # A given schema casts the text as written, and not a number that was made of it.
            columns = replace(columns, job=replace(columns.job, infer_types=False))
        return _Reader(columns, _files.group(parts, columns.job.split_size), _to_arrow(schema))
