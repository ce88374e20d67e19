"""A fast, checking XML parser.

`records` gives the records of logs, feeds and dumps as dicts, `read_table` as an Arrow table, and
`saxifrage.spark` as a Spark DataFrame. `saxifrage.expat` stands in for `xml.parsers.expat`, and
`saxifrage.sax` is a driver for `xml.sax`.
"""

from ._native import RecordBatch, RepairWarning, __version__
from ._notices import InputWarning, ParseError, SkippedRecordWarning
from ._records import Options, Records, Table, read_table, records

__all__ = [
    "InputWarning",
    "Options",
    "ParseError",
    "RecordBatch",
    "Records",
    "RepairWarning",
    "SkippedRecordWarning",
    "Table",
    "__version__",
    "read_table",
    "records",
]
