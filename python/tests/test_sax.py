import io
import xml.sax
from xml.dom import pulldom
from xml.sax import handler, xmlreader

import pytest
from mutation import DOCUMENTS, ENTITIES

import saxifrage.sax


class Recorder:
    """Every kind of handler at once."""

    def __init__(self, entities=ENTITIES):
        self.calls, self.entities = [], entities

    def setDocumentLocator(self, locator):
        self.at = locator

    def resolveEntity(self, _public_id, system_id):
        source = xmlreader.InputSource(system_id)
        source.setByteStream(io.BytesIO(self.entities[system_id]))
        return source

    def __getattr__(self, name):
        def note(*arguments):
            shown = [
                [(*pair, it.getQNameByName(pair[0])) for pair in it.items()] if hasattr(it, "items") else it
                for it in arguments
            ]
            self.calls.append(
                (name, shown, self.at.getSystemId(), self.at.getLineNumber(), self.at.getColumnNumber())
            )

        return note


def read(driver, data, recorder, *features):
    reader = xml.sax.make_parser([driver])
    assert type(reader).__module__ == driver
    for attach in reader.setContentHandler, reader.setDTDHandler, reader.setEntityResolver:
        attach(recorder)
    reader.setProperty(handler.property_lexical_handler, recorder)
    for feature in features:
        reader.setFeature(feature, True)
    reader.parse(io.BytesIO(data))
    return recorder.calls


@pytest.mark.parametrize("features", [(), (handler.feature_namespaces, handler.feature_external_ges)])
@pytest.mark.parametrize("data", [data for data in DOCUMENTS if b"UTF-16" not in data])
def test_the_calls_and_places_are_those_of_the_standard_driver(data, features):
    ours = read("saxifrage.sax", data, Recorder(), *features)
    assert ours == read("xml.sax.expatreader", data, Recorder(), *features)


REFERS = b"<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]><a>&e;</a>"


@pytest.mark.parametrize(
    ("entity", "cause"), [(b"\n<b></c>", "mismatched tag"), (b"\n<b>cu", "asynchronous")]
)
def test_a_fault_in_an_entity_is_placed_there_and_keeps_its_cause(entity, cause):
    with pytest.raises(
        xml.sax.SAXParseException, match=r"^e\.xml:2:5: error in processing external"
    ) as raised:
        read("saxifrage.sax", REFERS, Recorder({"e.xml": entity}), handler.feature_external_ges)
    assert cause in str(raised.value.__cause__)


def test_a_handlers_exception_in_an_entity_comes_back():
    recorder = Recorder({"e.xml": b"text"})
    recorder.characters = int
    with pytest.raises(ValueError, match="text"):
        read("saxifrage.sax", REFERS, recorder, handler.feature_external_ges)


def test_repairs_are_warnings():
    recorder, reader = Recorder(), saxifrage.sax.create_parser(lenient=True, fragments=True)
    reader.setContentHandler(recorder)
    reader.setErrorHandler(recorder)
    reader.parse(io.StringIO("<a>Q&A</a><a/>"))
    assert [call[0] for call in recorder.calls].count("startElement") == 2
    assert [call[3:] for call in recorder.calls if call[0] == "warning"] == [(1, 4)]


def test_pulldom_takes_the_reader():
    events = pulldom.parseString("<a xmlns:p='u'><p:b c='1'>x</p:b></a>", saxifrage.sax.create_parser())
    node = next(node for _, node in events if node.localName == "b")
    events.expandNode(node)
    assert node.toxml() == '<p:b c="1">x</p:b>'
