"""Most cases drive the data source as Spark does. One test runs it on real executors."""

import gzip
import json
import os
import pickle
import re
import sys
from decimal import Decimal
from pathlib import Path

import pyarrow
import pytest
from pyspark.sql import SparkSession, types
from pyspark.sql.datasource import CaseInsensitiveDict

import saxifrage
import saxifrage.spark

MANUAL = Path(__file__).parents[2] / "docs/spark.md"
MAP, NUMBERS = '{"m:map": "d[@k]"}', types.MapType(types.StringType(), types.IntegerType())


def events(count, start=0):
    def event(at):
        data = "".join(f"<Data Name='k{key}'>é{at}</Data>" for key in range(at % 3))
        trap = "<!-- <Event id='0'/> --><Note><![CDATA[<Event id='0'/>]]></Note>" if at % 7 == 0 else ""
        return f"<Event id='{at}'><System><Level>{at % 5}</Level></System>{data}{trap}</Event>\n"

    body = "".join(map(event, range(start, start + count)))
    return f"<Events xmlns='urn:e' host='h'>\n{body}</Events>".encode()


@pytest.fixture
def log(tmp_path):
    (path := tmp_path / "log.xml").write_bytes(events(300))
    return path


def read(path, schema=None, **options):
    """The rows of each partition."""
    options = {"path": path, "rowTag": "Event", **options}
    source = saxifrage.spark.SaxifrageDataSource(CaseInsensitiveDict({k: str(v) for k, v in options.items()}))
    schema = schema or source.schema()
    reader = pickle.loads(pickle.dumps(source)).reader(schema)
    parts = pickle.loads(pickle.dumps(reader.partitions()))
    return [[row for batch in reader.read(part) for row in batch.to_pylist()] for part in parts]


def rows(*arguments, **options):
    return [row for part in read(*arguments, **options) for row in part]


def table_rows(path, **keywords):
    return pyarrow.table(saxifrage.read_table(path, "Event", **keywords)).to_pylist()


def struct(**fields):
    return types.StructType([types.StructField(name, kind) for name, kind in fields.items()])


@pytest.mark.parametrize("exact", [False, True])
def test_the_partitions_of_one_file_have_the_rows_of_its_table(log, exact):
    parts = read(log, splitSize="4k", exactCuts=exact, inferTypes=True)
    assert len(parts) > 5 and all(parts)
    assert [row for part in parts for row in part] == table_rows(log, infer_types=True)


def test_every_type_of_field_comes_through(tmp_path):
    (path := tmp_path / "log.xml").write_text("<Event at='2025-03-03' ok='1'><d k='a'>1.5</d></Event>")
    fields = {"at:timestamp": "@at", "ok:bool": "@ok", "by:map": "d[@k]", "all:float:list": "d", "d:xml": "d"}
    assert rows(path, fields=json.dumps(fields)) == table_rows(path, fields=fields)


def test_fields_that_look_back_get_exact_cuts(tmp_path):
    groups = (f"<g><name>{at}</name>\n{'<Event/>' * 40}</g>" for at in range(20))
    (path := tmp_path / "groups.xml").write_text(f"<all>{''.join(groups)}</all>")
    fields = {"group:int": "../name", "line:int": "line()", "file": "file()"}
    parts = read(path, splitSize="1k", fields=json.dumps(fields))
    assert len(parts) > 5
    assert [row for part in parts for row in part] == table_rows(path, fields=fields)


def test_a_wrong_guess_fails_and_names_the_option(tmp_path):
    groups = (f"<g xmlns='urn:{at}'>{'<Event>1</Event>' * 200}</g>" for at in range(3))
    (path := tmp_path / "groups.xml").write_text(f"<all>{''.join(groups)}</all>")
    options = {"splitSize": "2k", "fields": '{"xml:xml": "."}'}
    with pytest.raises(saxifrage.ParseError, match="exactCuts"):
        rows(path, **options)
    assert rows(path, exactCuts=True, **options) == table_rows(path, fields={"xml:xml": "."})


def test_folders_and_globs_are_listed_and_small_files_grouped(tmp_path):
    for at, name in enumerate(
        ["a/1.xml", "a/2.xml", "a/b/3.xml", "c/4.xml.gz", "a/_SUCCESS", "a/.1.xml.crc"]
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes((gzip.compress if name.endswith("gz") else bytes)(events(1, at + 1)))
    for pattern, ids in [
        ("", "1234"),
        ("a/*.xml", "12"),
        ("**/*.xml", "312"),
        ("{c,a/b}", "43"),
        ("?/[24].*", "24"),
        ("a/[^1].xml", "2"),
    ]:
        for prefix in ("", "file://"):
            [part] = read(f"{prefix}{tmp_path}/{pattern}")
            assert "".join(row["@id"] for row in part) == ids, pattern
    with pytest.raises(FileNotFoundError):
        read(tmp_path / "*.json")


@pytest.mark.parametrize("exact", [False, True])
def test_a_compressed_file_is_read_once(log, exact):
    expected = table_rows(log)
    log.write_bytes(gzip.compress(log.read_bytes()))
    assert rows(log, splitSize=500, exactCuts=exact) == expected


def test_a_retried_task_gives_the_same_rows_though_the_log_has_grown(tmp_path):
    (path := tmp_path / "log.xml").write_text("<Event>1</Event>")
    options = {"path": str(path), "rowtag": "Event", "fragments": "true", "fields": '{"n": "."}'}
    source = saxifrage.spark.SaxifrageDataSource(options)
    reader = source.reader(source.schema())
    [part] = reader.partitions()
    path.write_text("<Event>1</Event><Event>2</Event>")
    assert [batch.to_pylist() for batch in reader.read(part)] == [[{"n": "1"}]]
    path.write_text("")
    with pytest.raises(OSError, match="shorter"):
        list(reader.read(part))


def test_a_path_outside_a_sample_is_an_error_even_under_recover(log):
    log.write_bytes(log.read_bytes().replace(b"</Events>", b"<Event><Late>x</Late></Event></Events>"))
    with pytest.raises(saxifrage.ParseError, match=r"Late.*sampleSize"):
        rows(log, splitSize="4k", sampleSize=1, recover=True)
    assert rows(log, splitSize="4k", sampleSize="all")[-1]["Late"] == "x"


def test_a_row_tag_that_matches_nothing_is_a_warning_with_fields(log):
    with pytest.warns(saxifrage.InputWarning, match="no element matches in .*log.xml"):
        assert rows(log, rowTag="Entry", splitSize="4k", fields='{"id": "@id"}') == []


def test_a_skipped_record_is_a_warning_or_a_row(log):
    log.write_bytes(log.read_bytes().replace(b"<Event id='200'><System>", b"<Event id='200'><Sys>"))
    options = {"splitSize": "4k", "recover": True, "fields": '{"id:int": "@id"}'}
    with pytest.warns(saxifrage.SkippedRecordWarning):
        assert [row["id"] for row in rows(log, **options)] == [at for at in range(300) if at != 200]
    [error] = [row for row in rows(log, errorColumn="error", **options) if row["error"]]
    assert error["id"] is None and "log.xml, byte" in error["error"]


def test_a_given_schema_chooses_and_types_the_columns(tmp_path):
    (path := tmp_path / "log.xml").write_text(
        "<l><Event id='1'><n unit='s'> 5 </n><one>a</one><many>1</many><many>2</many>"
        "<other/></Event><Event><n/></Event></l>"
    )
    text, number = types.StringType(), types.IntegerType()
    schema = struct(
        _id=number,
        n=number,
        one=types.ArrayType(struct(_VALUE=text)),
        many=types.ArrayType(number),
        absent=text,
    )
    assert rows(path, schema) == [
        {"_id": 1, "n": 5, "one": [{"_VALUE": "a"}], "many": [1, 2], "absent": None},
        {"_id": None, "n": None, "one": [], "many": [], "absent": None},
    ]
    for schema, words in [(struct(many=number), "many repeats"), (struct(one=number), "one does not fit")]:
        with pytest.raises(ValueError, match=words):
            rows(path, schema)


def test_a_given_schema_takes_the_times_of_logs_and_names_in_any_case(tmp_path):
    times = [
        "2019-05-19T10:24:51.909360100Z",
        "2019-05-19 10:24:51.90936",
        "2019-05-19T12:24:51.909360+02:00",
    ]
    events = "".join(f"<Event At='{time}'><n>1</n><Ab/><aB/></Event>" for time in [*times, "2019-05-19"])
    (path := tmp_path / "log.xml").write_text(f"<l>{events}</l>")
    found = rows(path, struct(_at=types.TimestampType(), N=types.IntegerType()))
    assert [(row["_at"].isoformat(), row["N"]) for row in found] == [
        *[("2019-05-19T10:24:51.909360+00:00", 1)] * 3,
        ("2019-05-19T00:00:00+00:00", 1),
    ]
    with pytest.raises(ValueError, match="Ab or aB"):
        rows(path, struct(ab=types.StringType()))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lenint": True}, "no option 'lenint'"),
        ({"lenient": "yes"}, "true or false"),
        ({"splitSize": "0"}, "splitSize"),
        ({"fields": "[]"}, "JSON object"),
        ({"rowTag": "Entry"}, "no element matches"),
        ({"noRepairs": "all"}, "no repair is named"),
        ({"limit": "depth=1", "nested": True, "fields": '{"n": "."}'}, r'option\("limit"'),
        ({"errorColumn": "@id"}, "another column"),
    ],
)
def test_a_mistake_is_named(log, options, words):
    with pytest.raises(ValueError, match=words):
        read(log, **options)


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_executors_read_one_file_in_several_tasks(log, tmp_path, monkeypatch, capsys):
    import pyspark

    monkeypatch.chdir(tmp_path)
    home = Path(pyspark.__file__).parent
    for name, value in {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_HOME": str(home),
        "SPARK_WORKER_DIR": str(tmp_path),
        "PYSPARK_PYTHON": sys.executable,
    }.items():
        monkeypatch.setenv(name, value)
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.executorEnv.PYTHONPATH": os.pathsep.join(sys.path),
    }
    with SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate() as spark:
        saxifrage.spark.register(spark)
        frame = (
            spark.read.format("saxifrage").option("rowTag", "Event").option("splitSize", "8K").load(str(log))
        )
        found = frame.selectExpr("*", "spark_partition_id() as task").collect()

        fields = {"at:timestamp": "@at", "by:map": "d[@k]", "n:int:list": "d"}
        (other := tmp_path / "other.xml").write_text(
            "<Event at='1970-01-01T01:01:00+01:00'><d k='a'>7</d></Event>"
        )
        reader = spark.read.format("saxifrage").option("rowTag", "Event")
        typed = reader.option("fields", json.dumps(fields)).load([str(other)])
        assert typed.selectExpr("unix_seconds(at)", "by", "n").collect() == [(60, {"a": "7"}, [7])]
        given = (
            spark.read.format("saxifrage")
            .option("rowTag", "Event")
            .schema("d struct<_VALUE: int, _k: string>")
        )
        assert given.load(str(other)).collect() == [((7, "a"),)]

        (tmp_path / "logs").mkdir()
        (tmp_path / "logs/a.xml").write_text("<Event><System><Computer>dc1</Computer></System></Event>")
        exec(re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.S)[0], {"spark": spark})
        assert re.search(r"dc1\| +1\|", capsys.readouterr().out)
    found = [row.asDict(recursive=True) for row in found]
    assert len({row.pop("task") for row in found}) > 2
    assert found == table_rows(log)


@pytest.mark.parametrize(
    ("body", "schema", "options", "message"),
    [
        (
            "<p><a>1</a></p></Event><Event><p>x<a>2</a></p>",
            struct(p=struct(a=types.LongType())),
            {},
            "p/a stands in mixed",
        ),
        ("x<a>2</a>", struct(A=types.LongType()), {}, "A stands in mixed"),
        ("<a>0xFFFFFFFF</a>", struct(a=types.IntegerType()), {}, "0xFFFFFFFF is out of its range"),
        ("<a>1e40</a>", struct(a=types.FloatType()), {}, "1e40 is out of its range"),
        ("<a>5</a>", struct(a=types.BooleanType()), {"fields": '{"a:int": "a"}'}, "5 is out of its range"),
        ("<a>5</a>", struct(a=types.BooleanType()), {"inferTypes": True}, "a does not fit"),
        ("<a>1700000000</a>", struct(a=types.TimestampType()), {"inferTypes": True}, "a does not fit"),
        ("<a>1700000000</a>", struct(a=types.TimestampType()), {"fields": '{"a:int": "a"}'}, "no unit"),
        (f"<a>{2**128 + 5}</a>", struct(a=types.DecimalType(38, 0)), {}, "a does not fit"),
        ("<a>2.675</a>", struct(a=types.DecimalType(10, 2)), {"fields": '{"a:float": "a"}'}, "does not fit"),
        ("<d k='a'>1</d>", struct(m=struct(a=types.StringType())), {"fields": MAP}, "m is a map"),
        ("<d k='a'>0xFFFFFFFF</d>", struct(m=NUMBERS), {"fields": MAP}, "0xFFFFFFFF is out of its range"),
        ("<a/>", types.StructType().add("a", types.LongType(), nullable=False), {}, "allows no null"),
        ("<a/>", struct(a=types.ArrayType(types.LongType(), containsNull=False)), {}, "allows no null"),
        ("<a>1</a>", None, {"stable": False}, "always has one shape"),
        ("<a>1</a>", struct(a=types.LongType()), {"errorColumn": "error"}, "lacks the errorColumn"),
        ("<a>1</a>", struct(a=types.StringType()), {"errorColumn": "a"}, "name of another column"),
    ],
)
def test_a_given_schema_changes_and_hides_nothing(tmp_path, body, schema, options, message):
    (path := tmp_path / "log.xml").write_text(f"<l><Event>{body}</Event></l>")
    with pytest.raises(ValueError, match=message):
        rows(path, schema, **options)


def test_a_given_schema_takes_inner_xml_and_numbers_at_their_edges(tmp_path):
    (path := tmp_path / "log.xml").write_text("<Event><p k='-1'>a<b/></p><h>0x10</h><f>-inf</f></Event>")
    schema = struct(
        p=struct(_k=types.LongType(), _VALUE=types.StringType()), h=types.LongType(), f=types.FloatType()
    )
    assert rows(path, schema) == [{"p": {"_k": -1, "_VALUE": "a<b/>"}, "h": 16, "f": float("-inf")}]


def test_a_given_schema_gets_numbers_as_written_and_typed_maps(tmp_path):
    body = "<Event><a>2.0</a><b>19.90</b><c>7</c><d k='x'>1</d></Event><Event/>"
    (path := tmp_path / "log.xml").write_text(f"<l>{body}</l>")
    schema = struct(a=types.StringType(), b=types.DecimalType(10, 3), c=types.DecimalType(38, 0))
    assert rows(path, schema, inferTypes=True) == [
        {"a": "2.0", "b": Decimal("19.9"), "c": Decimal(7)},
        dict.fromkeys("abc"),
    ]
    assert [dict(row["m"] or []) for row in rows(path, struct(m=NUMBERS), fields=MAP)] == [{"x": 1}, {}]


@pytest.mark.parametrize("column", ["error", "_error"])
def test_the_error_column_takes_nothing_from_a_sound_record(tmp_path, column):
    (path := tmp_path / "log.xml").write_text("<l><Event error='full'>see <error>x</error></Event></l>")
    assert rows(path, recover=True, errorColumn=column) == [
        {"@error": "full", "#xml": "see <error>x</error>", column: None}
    ]
