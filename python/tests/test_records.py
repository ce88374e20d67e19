import errno
import gzip
import io
import os
import threading
import zipfile

import pytest
import xmltodict

import saxifrage
from saxifrage import InputWarning, ParseError, RepairWarning, SkippedRecordWarning

FEED = """<?xml version="1.0"?>
<rss xmlns:m="urn:m"><channel><title>News</title>
<item id="1"><title>Café &amp; "more"\\</title><tag>a</tag><m:empty/><tag k="v">b</tag></item>
<item id="2">text <![CDATA[\u2028\t\x7f🌱]]><deep><deeper> x </deeper></deep></item>
<item/><item>only text</item>
</channel></rss>""".encode()
ITEMS = xmltodict.parse(FEED)["rss"]["channel"]["item"]
DAMAGED = b"<log>\n<e><n>1</n></e>\n<e><n>2</m></e>\n<e><n>3</n></e>\n</log>"


class Pipe(io.RawIOBase):
    """Gives each chunk in a read of its own, or raises it."""

    def __init__(self, *chunks):
        self.chunks = list(chunks)

    def read(self, size=-1):
        chunk = self.chunks.pop(0) if self.chunks else b""
        if isinstance(chunk, BaseException):
            raise chunk
        return chunk


def test_every_kind_of_source_gives_what_xmltodict_does(tmp_path):
    path = tmp_path / "feed.xml"
    path.write_bytes(FEED)
    utf16 = FEED.decode().encode("utf-16")
    bytewise = Pipe(*(FEED[at : at + 1] for at in range(len(FEED))))
    for source in (path, str(path), FEED, bytearray(FEED), io.BytesIO(utf16), gzip.compress(FEED), bytewise):
        assert list(saxifrage.records(source, "item")) == ITEMS
    assert list(saxifrage.records([path, FEED], "item")) == ITEMS * 2
    assert list(saxifrage.records(tmp_path.glob("*.xml"), "item")) == ITEMS


def test_many_records_and_deep_ones_come_whole():
    xml = "".join(f"<e k{at}='{at}'/>" for at in range(9000)).encode()
    assert list(saxifrage.records(xml, "e", fragments=True)) == [{f"@k{at}": str(at)} for at in range(9000)]
    [value] = saxifrage.records(b"<e>" + b"<a>" * 9000 + b"end" + b"</a>" * 9000 + b"</e>", "e")
    for _ in range(9000):
        value = value["a"]
    assert value == "end"


def test_the_members_of_an_archive_are_named(tmp_path):
    path = tmp_path / "logs.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.xml", "<e/>")
        archive.writestr("logo.png", b"\x89PNG\r\n\x1a\n\0\0")
        archive.writestr("b.xml", "<e/>")
    with pytest.warns(InputWarning, match="logo.png: not XML"):
        found = list(saxifrage.records(path, "e", fields={"file": "file()"}))
    assert found == [{"file": f"{path}/a.xml"}, {"file": f"{path}/b.xml"}]


def test_fields_have_their_types_and_a_stable_shape_has_every_key():
    xml = b"<l v='1.5'><e n='-7' ok='1'><t>a</t><t>b</t></e><e/></l>"
    fields = {"n:int": "@n", "ok:bool": "@ok", "v:float": "../@v", "t:list": "t"}
    assert repr(list(saxifrage.records(xml, "e", fields=fields))) == repr(
        [{"n": -7, "ok": True, "v": 1.5, "t": ["a", "b"]}, {"n": None, "ok": None, "v": 1.5, "t": []}]
    )
    assert list(saxifrage.records(xml, "e", stable=True))[1] == {"@n": None, "@ok": None, "t": []}


def test_a_fault_comes_after_the_records_before_it(tmp_path):
    path = tmp_path / "log.xml"
    path.write_bytes(DAMAGED)
    records = saxifrage.records(path, "e")
    assert next(records) == {"n": "1"}
    with pytest.raises(ParseError, match=r"log\.xml:3:") as raised:
        next(records)
    assert (raised.value.file, raised.value.line, raised.value.column) == (str(path), 3, 10)


def test_cut_compression_is_a_fault():
    with pytest.raises(ParseError, match="gzip"):
        list(saxifrage.records(gzip.compress(FEED)[:-4], "item"))


def test_recover_warns_of_each_record_and_counts_it():
    records = saxifrage.records(DAMAGED, "e", recover=True)
    with pytest.warns(SkippedRecordWarning) as caught:
        assert list(records) == [{"n": "1"}, {"n": "3"}]
    [warning] = caught
    assert (records.skipped, warning.filename) == (1, __file__)
    assert DAMAGED[slice(*warning.message.skipped)].strip() == b"<e><n>2</m></e>"


def test_warnings_are_bounded_and_counts_are_not():
    records = saxifrage.records(
        b"<e n='x'/><e n='1'/>" * 500, "e", fields={"n:int": "@n"}, fragments=True, recover=True
    )
    with pytest.warns(SkippedRecordWarning) as caught:
        assert list(records) == [{"n": 1}] * 500
    assert (records.skipped, len(caught)) == (500, 101)
    assert "400 more" in str(caught[-1].message)


def test_lenient_warns_of_each_kind_and_counts_each_repair():
    xml = b"<l><e>Q&A</e><e>R&D</e></l>"
    records = saxifrage.records(xml, "e", lenient=True)
    with pytest.warns(RepairWarning) as caught:
        assert list(records) == ["Q&A", "R&D"]
    assert (records.repairs, len(caught)) == (2, 1)
    with pytest.raises(ParseError):
        list(saxifrage.records(xml, "e", repairs=["unread-entity"]))


def test_an_entity_is_read_only_if_that_is_asked_for(tmp_path):
    (tmp_path / "e.dtd").write_text("<!ENTITY who 'Ann'>")
    path = tmp_path / "e.xml"
    path.write_text("<!DOCTYPE e SYSTEM 'e.dtd'><e>&who;</e>")
    with pytest.warns(RepairWarning):
        assert list(saxifrage.records(path, "e")) == ["&who;"]
    assert list(saxifrage.records(path, "e", external=True)) == ["Ann"]
    assert list(saxifrage.records(b"<e>&who;</e>", "e", dtd=tmp_path / "e.dtd")) == ["Ann"]
    with pytest.raises(ParseError, match="VC"):
        list(saxifrage.records(path, "e", validate=True))


def test_what_matches_nothing_is_told():
    with pytest.warns(InputWarning, match="no element matches"):
        assert list(saxifrage.records(FEED, "entry")) == []
    with pytest.warns(InputWarning, match="nearest path is `title`"):
        list(saxifrage.records(FEED, "item", fields={"title": "titel"}))


@pytest.mark.parametrize(
    ("source", "keywords", "error", "words"),
    [
        (io.StringIO("<e/>"), {}, TypeError, "rb"),
        (7, {}, TypeError, "not int"),
        ("absent.xml", {}, FileNotFoundError, "absent.xml"),
        ("<e/>", {}, FileNotFoundError, "give bytes"),
        (".", {}, IsADirectoryError, "directory"),
        (FEED, {"lenint": True}, TypeError, "lenint"),
        (FEED, {"repairs": ["all"]}, ValueError, "there are"),
        (FEED, {"fields": {"n:integer": "n"}}, ValueError, "integer"),
        (FEED, {"range": (9, 2)}, ValueError, "start <= end"),
        (FEED, {"range": range(500)}, TypeError, "a pair"),
        (FEED, {"limits": {"depth": 1}}, ParseError, 'raise it with `limits={"depth": N}`'),
        (b"<e>x</e>", {"fields": {"n:int": "."}}, ParseError, "turn on `recover`"),
        (b"<l>1</e></l>", {"lenient": True}, ParseError, "turn on `recover`"),
        (b"<e>Q&A</e>", {"no_repairs": ["bare-ampersand"]}, ParseError, "bare-ampersand"),
        (Pipe(FEED), {"stable": True}, ValueError, "give fields"),
    ],
)
def test_a_mistake_is_named(source, keywords, error, words):
    with pytest.raises(error, match=words):
        list(saxifrage.records(source, "e", **keywords))


def test_a_missing_file_has_its_code_and_name():
    with pytest.raises(FileNotFoundError) as raised:
        list(saxifrage.records("absent.xml", "e"))
    assert (raised.value.errno, raised.value.filename) == (errno.ENOENT, "absent.xml")
    assert raised.value.strerror == "No such file or directory"


def test_none_lifts_a_limit():
    deep = b"<a>" * 10_001 + b"<e>1</e>" + b"</a>" * 10_001
    assert list(saxifrage.records(deep, "e", limits={"depth": None})) == ["1"]


@pytest.mark.filterwarnings("ignore::saxifrage.RepairWarning", "ignore::saxifrage.SkippedRecordWarning")
def test_no_repairs_and_nested_mean_what_the_flags_do():
    xml = b"<l><e>&copy;</e><e>Q&A</e></l>"
    assert list(saxifrage.records(xml, "e", no_repairs=["bare-ampersand"], recover=True)) == ["©"]
    xml = b"<l>\n<e>\n <e>child</e>\n<e>\n <e>2</e>\n</e>\n</l>"
    assert list(saxifrage.records(xml, "e", recover=True, nested=True)) == [{"e": "2"}]


def test_a_wrong_guess_names_the_keyword_that_cures_it():
    xml, fields = b"<f><g n='a'><e/></g><g n='b'><e/></g></f>", {"n": "../@n"}
    with pytest.raises(ParseError, match="with `exact_cuts`"):
        list(saxifrage.records(xml, "e", fields=fields, range=(0, 20)))
    parts = [
        saxifrage.records(xml, "e", fields=fields, range=part, exact_cuts=True)
        for part in ((0, 20), (20, None))
    ]
    assert [list(part) for part in parts] == [[{"n": "a"}], [{"n": "b"}]]


@pytest.mark.parametrize("failure", [TimeoutError("slow"), KeyError("own"), KeyboardInterrupt()])
def test_the_exception_of_a_file_comes_through_after_the_records(failure):
    records = saxifrage.records(Pipe(b"<l><e>1</e>", failure), "e")
    assert next(records) == "1"
    with pytest.raises(type(failure)) as raised:
        next(records)
    assert raised.value is failure


def test_a_record_from_a_pipe_waits_for_no_later_bytes():
    pipe = Pipe(b"<l><e>1</e>", b"<e>2</e>", b"</l>")
    assert next(saxifrage.records(pipe, "e")) == "1"
    assert len(pipe.chunks) == 2


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_other_threads_run_while_it_reads(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")

    def write():
        with open(path, "wb", buffering=0) as pipe:
            for byte in FEED:
                pipe.write(bytes([byte]))

    (writer := threading.Thread(target=write)).start()
    assert list(saxifrage.records(path, "item")) == ITEMS
    writer.join()


@pytest.mark.parametrize(
    "pack", [bytes, io.BytesIO, Pipe, gzip.compress, lambda xml: Pipe(gzip.compress(xml))]
)
def test_two_ranges_give_each_record_once(pack):
    for cut in range(0, len(FEED) + 20, 7):
        parts = [saxifrage.records(pack(FEED), "item", range=part) for part in ((None, cut), (cut, None))]
        assert [item for part in parts for item in part] == ITEMS, cut


def test_an_archive_from_a_pipe_belongs_whole_to_the_first_range():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("a.xml", "<e>1</e>")
        archive.writestr("b.xml", "<e>2</e>")
    assert list(saxifrage.records(Pipe(packed.getvalue()), "e", range=(0, None))) == ["1", "2"]


@pytest.mark.parametrize("buffering", [0, -1])
def test_a_pause_of_a_non_blocking_pipe_is_not_its_end(buffering):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    os.write(writing, b"<e>1</e>")
    threading.Timer(0.2, lambda: (os.write(writing, b"<e>2</e>"), os.close(writing))).start()
    with open(reading, "rb", buffering=buffering) as pipe:
        assert list(saxifrage.records(pipe, "e", fragments=True)) == ["1", "2"]


def test_refusing_no_repair_allows_none():
    with pytest.raises(ParseError):
        list(saxifrage.records(b"<e>Q&A</e>", "e", no_repairs=[]))
