"""pyexpat is the oracle here, and what was written for it is the test."""

import pyexpat
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import mutation
import pytest
import xmltodict

from saxifrage import expat

same_expat = pytest.mark.skipif(pyexpat.version_info != expat.version_info, reason="another Expat")


@same_expat
@pytest.mark.parametrize("data", mutation.DOCUMENTS)
@pytest.mark.parametrize("handlers", [mutation.HANDLERS, ["DefaultHandler"], ["CharacterDataHandler"]])
def test_calls_and_places_are_equal(data, handlers):
    data = data.decode().encode("utf-16") if b"UTF-16" in data else data
    for settings in {}, {"separator": "|", "namespace_prefixes": True}, {"buffer_text": True}, {"size": 7}:
        calls, errors = mutation.trace(expat, data, handlers=handlers, **settings)
        assert not errors and (calls, errors) == mutation.trace(pyexpat, data, handlers=handlers, **settings)


@same_expat
def test_damaged_documents_get_the_same_errors():
    tally, differences = mutation.compare(5000, seed=1)
    assert tally["same error"] > 4000 and tally["same calls"] > 500
    assert tally["other verdict"] == 0 and len(differences) <= 10, differences


def test_errors_do_not_depend_on_chunks():
    for data, settings in mutation.cases(1000, seed=2):
        assert (
            mutation.trace(expat, data, **settings)[1] == mutation.trace(expat, data, size=1, **settings)[1]
        )


@pytest.mark.filterwarnings("ignore::saxifrage.RepairWarning")
@pytest.mark.parametrize("fragments", [False, True])
def test_under_lenient_errors_and_elements_do_not_depend_on_chunks(fragments):
    create = partial(expat.ParserCreate, lenient=True, fragments=fragments)
    lenient = SimpleNamespace(ParserCreate=create, ExpatError=expat.ExpatError)
    for data, settings in mutation.cases(500, seed=3):
        whole, in_bytes = (mutation.trace(lenient, data, size=size, **settings) for size in (0, 1))
        tags = [[call for call in it[0] if call[0].endswith("ElementHandler")] for it in (whole, in_bytes)]
        assert (tags[0], whole[1]) == (tags[1], in_bytes[1]), data


def test_xmltodict_takes_the_module():
    data = "<a xmlns='u' k='v'><b>1 &lt; 2</b><!--c--><b/>tail</a>"
    for keywords in {}, {"process_namespaces": True, "process_comments": True}:
        assert xmltodict.parse(data, expat=expat, **keywords) == xmltodict.parse(data, **keywords)


IN_PLACE_OF_PYEXPAT = """
import sys, saxifrage.expat
sys.modules["pyexpat"], sys.modules["_elementtree"] = saxifrage.expat, None
"""
# That test wants multi-byte encodings to be refused.
WITHOUT_REFUSED_ENCODINGS = "from test import test_xml_etree as it; del it.ElementTreeTest.test_encoding\n"
IN_PLACE_OF_THE_DRIVER = """
import saxifrage.sax, xml.sax.expatreader
xml.sax.expatreader.create_parser = saxifrage.sax.create_parser
"""


@pytest.mark.parametrize(
    ("preamble", "suite"),
    [
        (IN_PLACE_OF_PYEXPAT, "test_pulldom"),
        (IN_PLACE_OF_PYEXPAT + WITHOUT_REFUSED_ENCODINGS, "test_xml_etree"),
        (IN_PLACE_OF_PYEXPAT, "test_plistlib.TestPlistlib"),
        (IN_PLACE_OF_PYEXPAT, "test_xmlrpc.XMLRPCTestCase"),
        (IN_PLACE_OF_THE_DRIVER, "test_sax"),
        (IN_PLACE_OF_THE_DRIVER, "test_pulldom"),
    ],
    ids=lambda text: text if text.startswith("test") else "",
)
def test_the_standard_librarys_own_tests_pass(preamble, suite, tmp_path):
    script = f"{preamble}import unittest; unittest.main(None, argv=['', 'test.{suite}'])"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0 and "Ran 0" not in done.stderr, done.stderr[-3000:]
