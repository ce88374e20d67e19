import gc
import io
import mmap
import pyexpat
import signal
import subprocess
import sys
import threading
import tracemalloc
import weakref

import pytest

import saxifrage
from saxifrage import expat


def texts(data, **keywords):
    found = []
    parser = expat.ParserCreate(**keywords)
    parser.CharacterDataHandler = found.append
    parser.Parse(data, True)
    return "".join(found)


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_every_name_of_pyexpat_is_there():
    assert public(pyexpat) - public(expat) == {"expat_CAPI"}
    assert public(pyexpat.XMLParserType) <= public(expat.XMLParserType)
    assert expat.errors.messages.items() <= pyexpat.errors.messages.items()
    for ours, theirs in (expat.errors, pyexpat.errors), (expat.model, pyexpat.model):
        constants = {name: getattr(ours, name) for name in dir(ours) if name.startswith("XML_")}
        assert len(constants) in (10, 43) and constants.items() <= vars(theirs).items()


def test_pyexpat_is_never_loaded():
    script = """
import sys, xml.sax
sys.modules["pyexpat"] = None
xml.sax.make_parser(["saxifrage.sax"]).feed("<a>")
assert "xml.sax.expatreader" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ("Shift_JIS", "日本語"),
        ("gb18030", "汉字"),
        ("u8", "é€"),
        ("cp437", "─╬"),
        ("iso8859", "é"),
        ("ujis", "語"),
    ],
)
def test_encodings_by_our_names_and_by_pythons(label, text):
    assert texts(f"<a>{text}</a>".encode(label), encoding=label) == text
    found, data = [], f"<?xml version='1.0' encoding='{label}'?><a>{text}<b/></a>".encode(label)
    parser = expat.ParserCreate()
    parser.CharacterDataHandler = found.append
    parser.StartElementHandler = lambda name, _: found.append(f"<{parser.CurrentByteIndex}>")
    for byte in data:
        parser.Parse(bytes([byte]))
    assert "".join(found) == f"<{data.index(b'<a')}>{text}<{data.index(b'<b')}>"


def test_an_encoding_that_nobody_knows():
    with pytest.raises(LookupError, match="klingon"):
        texts(b"<?xml version='1.0' encoding='klingon'?><a/>")
    with pytest.raises(expat.ExpatError, match=r"^unknown encoding"):
        texts(b"<?xml version='1.0' encoding='cp500'?><a/>")


def test_any_buffer_is_input(tmp_path):
    text = "é" * 700_000
    data = f"<a>{text}</a>".encode()
    (tmp_path / "a.xml").write_bytes(data)
    with (
        (tmp_path / "a.xml").open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped,
    ):
        assert [texts(it) == text for it in (data, data.decode(), bytearray(data), mapped)] == [True] * 4
    with pytest.raises(TypeError, match="bytes-like"):
        texts(None)
    with pytest.raises(TypeError, match="did not return a bytes object"):
        expat.ParserCreate().ParseFile(io.StringIO("<a/>"))


def test_lenient_and_fragments_report_each_repair():
    log = b"<a>Q&A &nbsp;</a><a>R&D</a>"
    with pytest.warns(saxifrage.RepairWarning) as warned:
        assert texts(log, lenient=True, fragments=True) == "Q&A \xa0R&D"
    assert [str(warning.message).split(" at ")[1] for warning in warned] == ["1:5", "1:8"]
    parser, places = expat.ParserCreate(lenient=True, fragments=True), []
    parser.RepairHandler = lambda _: places.append(parser.CurrentColumnNumber)
    parser.Parse(log, True)
    assert (places, parser.repairs) == ([4, 7, 21], 3)


def test_an_error_has_a_reason_and_a_limit_has_a_name():
    with pytest.raises(expat.ExpatError, match=r"^junk after document element: line 1, column 4$") as raised:
        texts("<a/><a/>")
    assert "`fragments`" in raised.value.reason
    with pytest.raises(expat.ExpatError, match="`depth` limit of 2"):
        texts("<a><b><c/></b></a>", limits={"depth": 2})
    with pytest.raises(ValueError, match="entity-depth"):
        expat.ParserCreate(limits={"deep": 2})


def test_a_handlers_exception_comes_back_intact_also_through_a_child():
    failure = KeyError("mine")

    def start(name, _):
        if name == "b":
            raise failure

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ExternalEntityRefHandler = lambda key, *_: parser.ExternalEntityParserCreate(key).Parse(
        "<b/>", True
    )
    with pytest.raises(KeyError) as raised:
        parser.Parse("<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a>&e;</a>", True)
    assert raised.value is failure and raised.traceback[-1].name == "start"
    assert (parser.ErrorCode, parser.StartElementHandler) == (21, None)


def test_a_parser_refuses_input_from_its_own_handler_and_goes_on():
    parser, seen = expat.ParserCreate(), []

    def start(name, _):
        for again in lambda: parser.Parse("<x/>"), lambda: parser.ParseFile(io.BytesIO(b"<x/>")):
            with pytest.raises(RuntimeError, match="middle of a call"):
                again()
        with pytest.raises(expat.ExpatError, match="once parsing has begun"):
            parser.UseForeignDTD()
        gc.collect()
        seen.append((name, parser.SetParamEntityParsing(2), parser.GetInputContext()))

    parser.StartElementHandler = start
    parser.Parse(b"<a><")
    parser.Parse(b"b/></a>", True)
    assert seen == [("a", 0, b"<a><"), ("b", 0, b"<b/></a>")] and parser.GetInputContext() is None


def test_another_thread_may_read_the_place_during_a_call():
    parser, lines = expat.ParserCreate(), []

    def start(*_):
        reader = threading.Thread(target=lambda: lines.append(parser.CurrentLineNumber))
        reader.start()
        reader.join()

    parser.StartElementHandler = start
    parser.Parse("<a>\n<b/></a>", True)
    assert lines == [1, 2]


@pytest.mark.parametrize("module", [pyexpat, expat])
def test_handlers_change_in_a_handler(module):
    parser, seen = module.ParserCreate(), []

    def start(name, _):
        parser.CharacterDataHandler = seen.append if name == "on" else None
        parser.EndElementHandler = lambda _: seen.append(f"end by {name}")
        parser.StartElementHandler = None if name == "last" else start

    parser.StartElementHandler = start
    parser.Parse("<a>1<on>2</on><last/>3<on>4</on></a>", True)
    assert seen == ["2", "end by on", "end by last", "end by last", "end by last"]


def test_a_child_is_made_in_any_handler_and_outlives_its_parent():
    parser, children, seen = expat.ParserCreate(), [], []
    parser.CharacterDataHandler = seen.append
    parser.CommentHandler = lambda _: children.append(parser.ExternalEntityParserCreate(""))
    parser.ExternalEntityRefHandler = lambda key, *_: (
        children.append(parser.ExternalEntityParserCreate(key)) or 1
    )
    parser.Parse("<!DOCTYPE a [<!ENTITY i 'in'><!ENTITY e SYSTEM 'e'>]><!----><a><!---->&e;<!----></a>", True)
    gone, parser = weakref.ref(parser), None
    assert gone() is None
    for child in children:
        child.Parse("&i;<b/>!", True)
    assert seen == ["in", "!"] * 4


def test_children_share_the_limit_on_amplification():
    def parse(parser, text):
        parser.ExternalEntityRefHandler = lambda key, _, name, __: parse(
            parser.ExternalEntityParserCreate(key),
            f"&e{int(name) + 1};" * 10 if name != "9" else "x" * 20_000,
        )
        return parser.Parse(text, True)

    entities = "".join(f"<!ENTITY e{number} SYSTEM '{number}'>" for number in range(10))
    with pytest.raises(expat.ExpatError, match="amplification"):
        parse(expat.ParserCreate(), f"<!DOCTYPE a [{entities}]><a>&e0;</a>")


def test_many_namespaces_times_many_references_meet_that_limit():
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.ExternalEntityRefHandler = lambda *_: 1
    bindings = " ".join(f"xmlns:p{number}='{'u' * 100}'" for number in range(500))
    with pytest.raises(expat.ExpatError, match="amplification"):
        parser.Parse(f"<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a {bindings}>{'&e;' * 10_000}</a>", True)


def test_cycles_are_collected_and_nothing_leaks():
    class Builder:
        def __init__(self, data):
            self.parser = expat.ParserCreate(intern={"self": self})
            self.parser.StartElementHandler = self.start
            try:
                self.parser.Parse(data)
            except (expat.ExpatError, KeyError) as error:
                self.error = error

        def start(self, _, attributes):
            self.child = self.parser.ExternalEntityParserCreate("")
            return attributes["x"]

    def build():
        alive = [weakref.ref(Builder(data)) for data in ("<a x='1'><b", "<a x='1'></b>", "<a/>") * 100]
        gc.collect()
        assert [builder() for builder in alive] == [None] * 300

    build()
    tracemalloc.start()
    build()
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 3000


def test_a_deep_content_model_needs_no_stack():
    parser, models = expat.ParserCreate(), []
    parser.ElementDeclHandler = lambda _, model: models.append(model)
    parser.Parse(f"<!DOCTYPE a [<!ELEMENT a {'(' * 9000}b{')' * 9000}>]><a/>", True)
    model, depth = models.pop(), 0
    while model[3]:
        model, depth = model[3][0], depth + 1
    assert (depth, model) == (9000, (expat.model.XML_CTYPE_NAME, 0, "b", ()))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize("is_file", [False, True])
def test_ctrl_c_stops_a_parse_that_runs_no_python(is_file):
    data, parser = b"<a>" + b"<b/>" * 25_000_000, expat.ParserCreate()
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.005)
            parser.ParseFile(io.BytesIO(data)) if is_file else parser.Parse(data)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert parser.CurrentByteIndex < len(data) / 2
    with pytest.raises(expat.ExpatError, match="finished"):
        parser.Parse(b"</a>", True)


def test_under_fragments_a_label_that_only_python_knows_is_refused_and_nothing_comes_twice():
    parser, seen = expat.ParserCreate(fragments=True), []
    parser.CharacterDataHandler = seen.append
    log = b"<a>one</a><?xml version='1.0' encoding='mac_greek'?><a>\xe1</a>"
    with pytest.raises(expat.ExpatError, match="unknown encoding"):
        parser.Parse(log, True)
    assert seen == ["one"]
