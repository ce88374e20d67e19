"""A driver for `xml.sax`: `xml.sax.make_parser(["saxifrage.sax"])`."""

import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any
from xml.sax import SAXNotRecognizedException, SAXNotSupportedException, SAXParseException, handler, saxutils
from xml.sax.xmlreader import AttributesImpl, AttributesNSImpl, IncrementalParser, InputSource, Locator

from . import expat

__all__ = ["Reader", "create_parser"]

# No XML text can hold it, so any namespace URI is told from the name after it.
_SEPARATOR = "\x1f"
_ALWAYS_OFF = (handler.feature_validation, handler.feature_external_pes, handler.feature_namespace_prefixes)


class _WeakLocator(Locator):
    """For the content handler to keep, without a cycle through the reader."""

    def __init__(self, reader: "Reader") -> None:
        self._reader: Reader = weakref.proxy(reader)

    def getColumnNumber(self) -> int | None:
        return self._reader.getColumnNumber()

    def getLineNumber(self) -> int:
        return self._reader.getLineNumber()

    def getPublicId(self) -> str | None:
        return self._reader.getPublicId()

    def getSystemId(self) -> str | None:
        return self._reader.getSystemId()


def _split(name: str) -> tuple[tuple[str | None, str], str]:
    """The URI and local name in one of the parser's names, and the name as it was written."""
    match name.split(_SEPARATOR):
        case uri, local, prefix:
            return (uri, local), f"{prefix}:{local}"
        case uri, local:
            return (uri, local), local
    return (None, name), name


class Reader(IncrementalParser, Locator):
    """Makes the calls that the standard library's reader makes. The keywords are `ParserCreate`'s.

    Each repair under `lenient` goes to the error handler's `warning`.
    """

    def __init__(
        self,
        namespaceHandling: bool = False,
        bufsize: int = 2**16 - 20,
        *,
        lenient: bool = False,
        fragments: bool = False,
        limits: Mapping[str, int | None] | None = None,
    ) -> None:
        super().__init__(bufsize)
        self._read_size = bufsize
        self._options: dict[str, Any] = {"lenient": lenient, "fragments": fragments, "limits": limits}
        self._features = {handler.feature_namespaces: namespaceHandling, handler.feature_external_ges: False}
        self._interning: dict[str, Any] | None = None
        self._lexical: Any = None
        self._content: Any = self.getContentHandler()
        # Those of the innermost external entity, or else of the document.
        self._source = InputSource()
        self._parser: expat.XMLParserType | None = None
        self._is_parsing = False
        # Why an external entity has failed, until that is the error of the parser around it.
        self._entity_fault: SAXParseException | None = None
        # The line and column while there is no parser.
        self._last_place: tuple[int, int | None] = 1, None

    def parse(self, source: Any) -> None:
        self._source = saxutils.prepare_input_source(source)
        with self._closing_source():
            self.reset()
            self._content.setDocumentLocator(_WeakLocator(self))
            self._start()
            self._read_source()
            self.close()

    def feed(self, data: Any, isFinal: bool = False) -> None:
        if not self._is_parsing:
            self.reset()
            self._start()
        assert self._parser is not None
        try:
            self._parser.Parse(data, isFinal)
        except expat.ExpatError as error:
            message = expat.ErrorString(error.code) or str(error)
            in_entity: Any = self._entity_fault
            fault = SAXParseException(message, error, in_entity or self)
            fault.__cause__, self._entity_fault = in_entity or error, None
            self.getErrorHandler().fatalError(fault)

    def flush(self) -> None:
        """Does nothing, as all that has been fed has been parsed."""

    def close(self) -> None:
        if self._parser is None:
            return
        with self._closing_source():
            try:
                self.feed(b"", isFinal=True)
                self._content.endDocument()
                self._last_place = 1, None
            except BaseException:
                self._last_place = self.getLineNumber(), self.getColumnNumber()
                raise
            finally:
                self._parser, self._is_parsing = None, False

    def reset(self) -> None:
        has_namespaces = self._features[handler.feature_namespaces]
        separator = _SEPARATOR if has_namespaces else None
        parser = expat.ParserCreate(self._source.getEncoding(), separator, self._interning, **self._options)
        parser.namespace_prefixes = True
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE)
        parser.StartElementHandler = self._start_element_ns if has_namespaces else self._start_element
        parser.EndElementHandler = self._end_element_ns if has_namespaces else self._end_element
        parser.StartNamespaceDeclHandler = lambda prefix, uri: self._content.startPrefixMapping(prefix, uri)
        parser.EndNamespaceDeclHandler = lambda prefix: self._content.endPrefixMapping(prefix)
        parser.SkippedEntityHandler = lambda name, is_pe: self._content.skippedEntity("%" * is_pe + name)
        parser.NotationDeclHandler = self._notation
        parser.UnparsedEntityDeclHandler = self._unparsed_entity
        parser.ExternalEntityRefHandler = self._external_entity
        parser.RepairHandler = lambda what: self.getErrorHandler().warning(
            SAXParseException(what, None, self)
        )
        self._parser, self._is_parsing = parser, False
        self._connect()

    def prepareParser(self, source: InputSource) -> None:
        if self._parser is not None and (system_id := source.getSystemId()) is not None:
            self._parser.SetBase(system_id)

    def setContentHandler(self, handler: Any) -> None:
        super().setContentHandler(handler)
        self._content = handler
        self._connect()

    def getFeature(self, name: str) -> bool:
        if name == handler.feature_string_interning:
            return self._interning is not None
        if name not in self._features and name not in _ALWAYS_OFF:
            raise SAXNotRecognizedException(f"Feature '{name}' not recognized")
        return self._features.get(name, False)

    def setFeature(self, name: str, state: Any) -> None:
        if self._is_parsing:
            raise SAXNotSupportedException("Cannot set features while parsing")
        if bool(state) == self.getFeature(name):
            return
        if name in _ALWAYS_OFF:
            raise SAXNotSupportedException(f"Feature '{name}' cannot be turned on")
        if name == handler.feature_string_interning:
            self._interning = {} if state else None
        else:
            self._features[name] = bool(state)

    def getProperty(self, name: str) -> object:
        if name == handler.property_lexical_handler:
            return self._lexical
        if name == handler.property_interning_dict:
            return self._interning
        if name != handler.property_xml_string:
            raise SAXNotRecognizedException(f"Property '{name}' not recognized")
        if self._parser is None:
            raise SAXNotSupportedException("XML string cannot be returned when not parsing")
        return self._parser.GetInputContext()

    def setProperty(self, name: str, value: Any) -> None:
        if name == handler.property_lexical_handler:
            self._lexical = value
            self._connect()
        elif name == handler.property_interning_dict:
            self._interning = value
        elif name == handler.property_xml_string:
            raise SAXNotSupportedException(f"Property '{name}' cannot be set")
        else:
            raise SAXNotRecognizedException(f"Property '{name}' not recognized")

    def getColumnNumber(self) -> int | None:
        return self._last_place[1] if self._parser is None else self._parser.CurrentColumnNumber

    def getLineNumber(self) -> int:
        return self._last_place[0] if self._parser is None else self._parser.CurrentLineNumber

    def getPublicId(self) -> str | None:
        return self._source.getPublicId()

    def getSystemId(self) -> str | None:
        return self._source.getSystemId()

    def _start(self) -> None:
        self._is_parsing = True
        self._content.startDocument()

    def _connect(self) -> None:
        """Sets the handlers that the parser calls directly."""
        parser, lexical = self._parser, self._lexical
        if parser is None:
            return
        parser.CharacterDataHandler = self._content.characters
        parser.ProcessingInstructionHandler = self._content.processingInstruction
        is_set = lexical is not None
        parser.CommentHandler = lexical.comment if is_set else None
        parser.StartCdataSectionHandler = lexical.startCDATA if is_set else None
        parser.EndCdataSectionHandler = lexical.endCDATA if is_set else None
        parser.StartDoctypeDeclHandler = self._start_doctype if is_set else None
        parser.EndDoctypeDeclHandler = lexical.endDTD if is_set else None

    def _read_source(self) -> None:
        self.prepareParser(self._source)
        stream: Any = self._source.getCharacterStream()
        if stream is None:
            stream = self._source.getByteStream()
        while chunk := stream.read(self._read_size):
            self.feed(chunk)

    def _closing_source(self) -> ExitStack:
        stack = ExitStack()
        for stream in self._source.getByteStream(), self._source.getCharacterStream():
            if stream is not None:
                stack.callback(stream.close)
        return stack

    def _start_element(self, name: str, attributes: dict[str, str]) -> None:
        self._content.startElement(name, AttributesImpl(attributes))

    def _end_element(self, name: str) -> None:
        self._content.endElement(name)

    def _start_element_ns(self, name: str, attributes: dict[str, str]) -> None:
        values, qnames = {}, {}
        for attribute, value in attributes.items():
            pair, qname = _split(attribute)
            values[pair], qnames[pair] = value, qname
        self._content.startElementNS(_split(name)[0], None, AttributesNSImpl(values, qnames))

    def _end_element_ns(self, name: str) -> None:
        self._content.endElementNS(_split(name)[0], None)

    def _start_doctype(self, name: str, system_id: str | None, public_id: str | None, _subset: int) -> None:
        self._lexical.startDTD(name, public_id, system_id)

    def _notation(self, name: str, _base: str | None, system_id: Any, public_id: str | None) -> None:
        self.getDTDHandler().notationDecl(name, public_id, system_id)

    def _unparsed_entity(
        self, name: str, _base: str | None, system_id: str, public_id: str | None, notation: str
    ) -> None:
        self.getDTDHandler().unparsedEntityDecl(name, public_id, system_id, notation)

    def _external_entity(
        self, context: str | None, _base: str | None, system_id: Any, public_id: str | None
    ) -> bool:
        if not self._features[handler.feature_external_ges]:
            return True
        outer_parser, outer_source = self._parser, self._source
        assert outer_parser is not None
        source = self.getEntityResolver().resolveEntity(public_id, system_id)
        self._source = saxutils.prepare_input_source(source, outer_source.getSystemId() or "")
        try:
            with self._closing_source():
                self._parser = outer_parser.ExternalEntityParserCreate(context, self._source.getEncoding())
                self._read_source()
                self.feed(b"", isFinal=True)
        except SAXParseException as fault:
            self._entity_fault = fault
            return False
        finally:
            self._parser, self._source = outer_parser, outer_source
            self._connect()
        return True


def create_parser(*arguments: Any, **keywords: Any) -> Reader:
    """What `xml.sax.make_parser` calls."""
    return Reader(*arguments, **keywords)
