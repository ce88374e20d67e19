from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, final

from _typeshed import ReadableBuffer, StrPath, SupportsRead

__version__: str
ERROR_MESSAGES: list[tuple[int, str]]

_Model: TypeAlias = tuple[int, int, str | None, tuple[_Model, ...]]
_Id: TypeAlias = str | None

class RepairWarning(UserWarning): ...

class ExpatError(Exception):
    code: int
    lineno: int
    offset: int
    reason: str | None

@final
class xmlparser:
    AttlistDeclHandler: Callable[[str, str, str, str | None, int], object] | None
    CharacterDataHandler: Callable[[str], object] | None
    CommentHandler: Callable[[str], object] | None
    DefaultHandler: Callable[[str], object] | None
    DefaultHandlerExpand: Callable[[str], object] | None
    ElementDeclHandler: Callable[[str, _Model], object] | None
    EndCdataSectionHandler: Callable[[], object] | None
    EndDoctypeDeclHandler: Callable[[], object] | None
    EndElementHandler: Callable[[str], object] | None
    EndNamespaceDeclHandler: Callable[[str | None], object] | None
    EntityDeclHandler: Callable[[str, int, str | None, _Id, _Id, _Id, str | None], object] | None
    ExternalEntityRefHandler: Callable[[str | None, _Id, _Id, _Id], int] | None
    NotStandaloneHandler: Callable[[], int] | None
    NotationDeclHandler: Callable[[str, _Id, _Id, _Id], object] | None
    ProcessingInstructionHandler: Callable[[str, str], object] | None
    RepairHandler: Callable[[str], object] | None
    SkippedEntityHandler: Callable[[str, int], object] | None
    StartCdataSectionHandler: Callable[[], object] | None
    StartDoctypeDeclHandler: Callable[[str, _Id, _Id, int], object] | None
    StartElementHandler: Callable[[str, Any], object] | None
    StartNamespaceDeclHandler: Callable[[str | None, str | None], object] | None
    UnparsedEntityDeclHandler: Callable[[str, _Id, str, _Id, str], object] | None
    XmlDeclHandler: Callable[[str | None, str | None, int], object] | None
    buffer_size: int
    buffer_text: bool
    namespace_prefixes: bool
    ordered_attributes: bool
    specified_attributes: bool
    @property
    def CurrentByteIndex(self) -> int: ...
    @property
    def CurrentColumnNumber(self) -> int: ...
    @property
    def CurrentLineNumber(self) -> int: ...
    @property
    def ErrorByteIndex(self) -> int: ...
    @property
    def ErrorCode(self) -> int: ...
    @property
    def ErrorColumnNumber(self) -> int: ...
    @property
    def ErrorLineNumber(self) -> int: ...
    @property
    def buffer_used(self) -> int: ...
    @property
    def repairs(self) -> int: ...
    @property
    def intern(self) -> dict[str, Any] | None: ...
    def Parse(self, data: str | ReadableBuffer, isfinal: bool = False, /) -> int: ...
    def ParseFile(self, file: SupportsRead[bytes], /) -> int: ...
    def SetBase(self, base: str, /) -> None: ...
    def GetBase(self) -> str | None: ...
    def GetInputContext(self) -> bytes | None: ...
    def ExternalEntityParserCreate(
        self, context: str | None, encoding: str | None = None, /
    ) -> xmlparser: ...
    def SetParamEntityParsing(self, flag: int, /) -> int: ...
    def UseForeignDTD(self, flag: bool = True, /) -> None: ...
    def SetReparseDeferralEnabled(self, flag: bool, /) -> None: ...
    def GetReparseDeferralEnabled(self) -> bool: ...

def create_parser(
    encoding: str | None,
    separator: str | None,
    intern: dict[str, Any] | None,
    lenient: bool,
    fragments: bool,
    limits: dict[str, int | None] | None,
) -> xmlparser: ...

@final
class Settings:
    def __new__(
        cls,
        selector: str,
        /,
        *,
        lenient: bool = False,
        repairs: Sequence[str] | None = None,
        no_repairs: Sequence[str] | None = None,
        recover: bool = False,
        nested: bool = False,
        fragments: bool = False,
        namespaces: bool = True,
        encoding: str | None = None,
        limits: dict[str, int | None] | None = None,
        validate: bool = False,
        external: bool = False,
        confine: StrPath | None = None,
        dtd: StrPath | None = None,
        exact_cuts: bool = False,
    ) -> Settings: ...

@final
class Notice:
    kind: str
    cause: str
    message: str
    file: str | None
    place: tuple[int, int, int] | None
    skipped: tuple[int, int] | None

@final
class Scan:
    def __new__(
        cls,
        settings: Settings,
        source: str | bytes | SupportsRead[bytes],
        name: str | None,
        can_seek: bool,
        range: tuple[int, int | None] | None = None,
        cut: str | None = None,
    ) -> Scan: ...
    def is_done(self) -> bool: ...
    def take_news(self) -> tuple[list[Notice], int, int]: ...
    def plan(self, paths: list[str], size: int) -> list[tuple[int, str]]: ...

@final
class Schema:
    def __new__(cls, fields: list[str]) -> Schema: ...
    def __arrow_c_schema__(self) -> object: ...

@final
class Shape:
    def __new__(cls, text: str | None = None) -> Shape: ...
    def fill(self, scan: Scan) -> None: ...
    def merge(self, later: Shape) -> None: ...
    def schema(self, infer_types: bool) -> Schema: ...

@final
class Dicts:
    def __new__(cls, schema: Schema | None) -> Dicts: ...
    def fill(self, scan: Scan) -> None: ...
    def take(self) -> list[Any]: ...
    def take_warnings(self) -> list[str]: ...

@final
class RecordBatch:
    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]: ...
    def __len__(self) -> int: ...

@final
class Batches:
    def __new__(cls, schema: Schema, is_strict: bool = False) -> Batches: ...
    def fill(self, scan: Scan) -> None: ...
    def take(self, all: bool) -> RecordBatch | None: ...
    def take_warnings(self) -> list[str]: ...

def stream_capsule(schema: Schema, batches: Iterator[RecordBatch]) -> object: ...
