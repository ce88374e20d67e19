import io
import subprocess
import sys
from datetime import datetime, timezone

import duckdb
import pandas
import polars
import pyarrow
import pytest
from test_records import DAMAGED, Pipe

import saxifrage

LOG = b"""<log>
<e id="1" at="2025-03-03T09:00:00+01:00"><d k="a">x</d><d k="b">y</d></e>
<e id="2"><note>late</note></e>
</log>"""
ROWS = [{"id": 1, "note": None}, {"id": 2, "note": "late"}]
FIELDS = {"id:int": "@id", "note": "note"}


def test_fields_become_typed_columns():
    fields = {"id:int": "@id", "at:timestamp": "@at", "d:list": "d", "by:map": "d[@k]"}
    at = datetime(2025, 3, 3, 8, tzinfo=timezone.utc)
    first, second = pyarrow.table(saxifrage.read_table(LOG, "e", fields=fields)).to_pylist()
    assert first == {"id": 1, "at": at, "d": ["x", "y"], "by": [("a", "x"), ("b", "y")]}
    assert (second["id"], second["at"], second["d"]) == (2, None, [])


def test_without_fields_the_rows_are_the_stable_records():
    table = pyarrow.table(saxifrage.read_table(io.BytesIO(LOG), "e", infer_types=True))
    assert table.to_pylist() == list(saxifrage.records(LOG, "e", stable=True, infer_types=True))
    assert table["@id"].to_pylist() == [1, 2]


def test_each_library_takes_the_same_table():
    table = saxifrage.read_table(io.BytesIO(LOG), "e", fields=FIELDS)
    assert polars.DataFrame(table).to_dicts() == ROWS
    assert pandas.DataFrame.from_arrow(table)["id"].tolist() == [1, 2]
    assert duckdb.from_arrow(table).fetchall() == [(1, None), (2, "late")]
    assert pyarrow.schema(table).names == ["id", "note"]


def test_no_library_is_needed():
    code = """import saxifrage, sys
[rows] = saxifrage.read_table(b"<e a='1'/>", "e").batches()
print(len(rows), "pyarrow" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["1", "False"]


def test_a_long_input_streams_in_batches():
    xml = b"".join(b"<e id='%d'><note>%s</note></e>" % (at, b"x" * 4000) for at in range(6000))
    reader = pyarrow.RecordBatchReader.from_stream(
        saxifrage.read_table(xml, "e", fields=FIELDS, fragments=True)
    )
    batches = list(reader)
    assert len(batches) > 1
    assert [at for batch in batches for at in batch["id"].to_pylist()] == list(range(6000))


@pytest.mark.parametrize("fields", [None, {"n": "n"}])
def test_a_fault_reaches_the_consumer_after_the_rows_before_it(fields):
    table = saxifrage.read_table(DAMAGED, "e", fields=fields)
    batches = table.batches()
    assert pyarrow.record_batch(next(batches)).to_pylist() == [{"n": "1"}]
    with pytest.raises(saxifrage.ParseError):
        next(batches)
    with pytest.raises(ValueError, match="<input>:3:10"):
        pyarrow.table(table)
    assert table.error.line == 3
    with pytest.raises(duckdb.Error, match="<input>:3:10"):
        duckdb.sql('select * from "table"').fetchall()


def test_a_skipped_record_is_told_once_though_the_shape_takes_a_pass():
    with pytest.warns(saxifrage.SkippedRecordWarning) as caught:
        table = saxifrage.read_table(DAMAGED, "e", recover=True)
        assert pyarrow.table(table)["n"].to_pylist() == ["1", "3"]
    assert (table.skipped, len(caught)) == (1, 1)


def test_a_pipe_is_not_taken_for_empty_the_second_time():
    table = saxifrage.read_table(Pipe(LOG), "e", fields=FIELDS)
    assert pyarrow.table(table).to_pylist() == ROWS
    with pytest.raises(ValueError, match="cannot be read twice"):
        pyarrow.table(table)


def test_python_exits_though_a_consumer_is_still_reading_ahead(tmp_path):
    (path := tmp_path / "big.xml").write_text("<d>" + f"<r>{'x' * 1000}</r>" * 50_000 + "</d>")
    script = f"""
import pyarrow, pyarrow.dataset, saxifrage
table = saxifrage.read_table({str(path)!r}, "r", fields={{"text": "."}})
print(pyarrow.dataset.Scanner.from_batches(pyarrow.RecordBatchReader.from_stream(table)).head(1)[0][0])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "x" * 1000 + "\n", "")
