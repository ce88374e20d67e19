"""Holds `saxifrage records` to lxml, pyarrow and DuckDB on the corpus.

table_oracles.py BINARY xpath|formats
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from datetime import datetime
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.csv
import pyarrow.json
import pyarrow.parquet
from lxml import etree

BINARY = sys.argv[1]
CORPUS = Path(os.environ["SAXIFRAGE_TEST_DATA"]) / "corpus"
FILES = [p for d in ("logs", "feeds", "dumps") for p in sorted((CORPUS / d).iterdir()) if p.suffix != ".dtd"]
PLACES = ["--field=line:int=line()", "--field=offset:int=offset()"]
BLOCK = 64 << 20


def run(*args):
    done = subprocess.run([BINARY, *map(str, args)], capture_output=True, text=True)
    assert done.returncode == 0, (args, done.stderr)
    return done.stdout


def json_lines(text):
    return [json.loads(line) for line in text.split("\n") if line]


class Sample:
    """A file, the command that `paths` suggests for it, and its records as lxml reads them, if it can."""

    def __init__(self, file):
        self.file = file
        self.reading = ["--fragments"] if "rootless" in file.name else []
        if file.name == "dblp.xml":
            self.reading += ["--dtd", file.with_suffix(".dtd")]
        self.root = self.parse()
        if self.root is None:
            self.reading += ["--lenient"]
        words = shlex.split(run("paths", *self.reading, file).rstrip("\n").split("\n")[-1])
        self.choice = words[2:4]
        self.fields = [word for at, word in enumerate(words) if "--field" in words[at - 1 : at + 1]]

    def parse(self):
        parser = etree.XMLParser(
            huge_tree=True, load_dtd="--dtd" in self.reading, attribute_defaults=False, no_network=True
        )
        try:
            if "--fragments" in self.reading:
                content = self.file.read_bytes().removeprefix(b"\xef\xbb\xbf")
                return etree.fromstring(b"<log xmlns:log4j='log4j'>" + content + b"</log>", parser)
            # libxml2 takes these labels at their word, where the web and the files mean Windows' supersets.
            for label, codec in (("shift_jis", "cp932"), ("big5", "cp950")):
                if label in self.file.name:
                    return etree.fromstring(self.file.read_bytes().decode(codec).split("?>", 1)[1], parser)
            return etree.parse(self.file, parser).getroot()
        except etree.XMLSyntaxError:
            return None

    def elements(self):
        if self.choice[0] == "--select":
            top = "/*" if "--fragments" in self.reading else ""
            return self.root.xpath(
                top + "".join(f"/*[name()='{step}']" for step in self.choice[1].split("/")[1:])
            )
        test = f"*[name()='{self.choice[1]}']"
        return self.root.xpath(f"//{test}[not(ancestor::{test})]")

    def records(self, *args):
        return run("records", *self.choice, *self.reading, *args, self.file)


def written(element):
    local = etree.QName(element).localname
    return f"{element.prefix}:{local}" if element.prefix else local


def named(element):
    return written(element), f"*[name()='{written(element)}']"


def paths_of(sample, record):
    """Pairs of a path and the XPath that means the same, for each form that the record has use for."""
    pairs = [(same, same) for same in (".", "*", "*[2]", "@*", ".//@*", "*/*")]
    children = list(record.iterchildren("*"))
    for child in children[:1] + children[-1:]:
        (ours, theirs), name = named(child), etree.QName(child)
        pairs += [(ours, theirs), (f"{ours}[1]", f"{theirs}[1]"), (f"{ours}[2]", f"{theirs}[2]")]
        pairs.append((f"{{*}}{name.localname}", f"*[local-name()='{name.localname}']"))
        if name.namespace != "log4j":
            uri = name.namespace or ""
            pairs.append(
                (f"{{{uri}}}{name.localname}", f"*[local-name()='{name.localname}'][namespace-uri()='{uri}']")
            )
    if children:
        pairs.append(
            tuple("|".join(parts) for parts in zip(named(children[-1]), named(children[0]), strict=True))
        )
    inside = list(record.iterdescendants("*"))
    keyed = [e for e in inside if any("{" not in key and "'" not in value for key, value in e.items())]
    for element in inside[-1:] + keyed[-1:]:
        chain = [element, *element.iterancestors()]
        ours, theirs = (
            "/".join(parts) for parts in zip(*map(named, reversed(chain[: chain.index(record)])), strict=True)
        )
        pairs += [(ours, theirs), tuple(f".//{part}" for part in named(element))]
        for key, value in [(k, v) for k, v in element.items() if "{" not in k and "'" not in v][:1]:
            pairs += [
                (ours + tail, theirs + tail) for tail in (f"/@{key}", f"[@{key}]", f"[@{key}='{value}']")
            ]
    pairs += [(f"@{key}", f"@{key}") for key in record.keys()[:1] if "{" not in key]
    if "--fragments" not in sample.reading:
        pairs += [(same, same) for same in ("../@*", "../../@*")]
        # A parent's children count as far as they came before the record.
        for sibling in [s for s in record.itersiblings("*", preceding=True) if s.tag != record.tag][-1:]:
            pairs.append((f"../{named(sibling)[0]}", f"preceding-sibling::{named(sibling)[1]}"))
    return pairs


def check_xpath(sample, counts):
    if sample.root is None:
        return
    elements = sample.elements()
    pairs = list(dict.fromkeys(paths_of(sample, elements[0]) + paths_of(sample, elements[-1])))
    fields = [f"--field=c{at}:list={ours}" for at, (ours, _) in enumerate(pairs)]
    rows = json_lines(sample.records(*fields, "--field=name=name()", "--field=file=file()", *PLACES))
    assert len(rows) == len(elements)
    text = etree.XPath("string()")
    for at, (ours, theirs) in enumerate(pairs):
        find = etree.XPath(theirs)
        for row, element in list(zip(rows, elements, strict=True))[:: 1 + len(rows) // 300]:
            expected = [found if isinstance(found, str) else text(found).strip() for found in find(element)]
            assert row[f"c{at}"] == expected, (ours, row[f"c{at}"][:3], expected[:3])
            counts[re.sub(r"'.*'|\{[^*]*\}|[\w:-]+(?:\.\w+)*", "n", ours)] += len(expected)
    source = sample.file.read_bytes()
    for row, element in list(zip(rows, elements, strict=True))[:: 1 + len(rows) // 20]:
        assert (row["name"], row["file"]) == (written(element), str(sample.file))
        if b"\0" not in source[:4]:
            assert source.startswith(b"<" + written(element).encode(), row["offset"])
            assert row["line"] == len(source[: row["offset"] + 1].splitlines())


def plain(value, kind):
    """A value from any reader as pyarrow gives it from Parquet. Lists and objects in CSV are JSON."""
    if value is None:
        return None
    if pa.types.is_nested(kind) and isinstance(value, str):
        value = json.loads(value)
    if pa.types.is_list(kind):
        return [plain(item, kind.value_type) for item in value]
    if pa.types.is_struct(kind):
        # DuckDB renames keys that differ only in case.
        return {field.name: plain(item, field.type) for field, item in zip(kind, value.values(), strict=True)}
    if pa.types.is_timestamp(kind) and isinstance(value, str):
        return datetime.fromisoformat(value)
    return value


def flat(kind):
    return pa.string() if pa.types.is_nested(kind) or pa.types.is_timestamp(kind) else kind


def textual(kind):
    if pa.types.is_list(kind):
        return pa.list_(textual(kind.value_type))
    return pa.struct([(f.name, textual(f.type)) for f in kind]) if pa.types.is_struct(kind) else flat(kind)


def readings(out, schema, duck):
    """Each format as each reader gives it. Text formats have no types of their own, so they are told them."""
    yield "arrow, pyarrow", (arrow := pa.ipc.open_file(out["arrow"]).read_all())
    options = pyarrow.json.ParseOptions(
        explicit_schema=pa.schema(textual(pa.struct(schema))), unexpected_field_behavior="error"
    )
    yield (
        "jsonl, pyarrow",
        pyarrow.json.read_json(out["jsonl"], pyarrow.json.ReadOptions(block_size=BLOCK), options),
    )
    types = {field.name: flat(field.type) for field in schema}
    convert = pyarrow.csv.ConvertOptions(
        column_types=types, null_values=[""], strings_can_be_null=True, quoted_strings_can_be_null=False
    )
    yield (
        "csv, pyarrow",
        pyarrow.csv.read_csv(
            out["csv"],
            pyarrow.csv.ReadOptions(block_size=BLOCK),
            pyarrow.csv.ParseOptions(newlines_in_values=True),
            convert,
        ),
    )
    yield "arrow, DuckDB", duck.from_arrow(arrow).to_arrow_table()
    yield "parquet, DuckDB", duck.read_parquet(out["parquet"]).to_arrow_table()
    names = {pa.int64(): "BIGINT", pa.float64(): "DOUBLE", pa.bool_(): "BOOLEAN", pa.string(): "VARCHAR"}
    columns = {name: names[kind] for name, kind in types.items()}
    yield (
        "jsonl, DuckDB",
        duck.read_json(out["jsonl"], columns=columns, format="newline_delimited").to_arrow_table(),
    )
    dialect = "header=true, auto_detect=false, escape='\"', allow_quoted_nulls=false, max_line_size=8000000"
    query = f"from read_csv('{out['csv']}', columns={columns}, {dialect})"
    yield "csv, DuckDB", duck.sql(query).to_arrow_table()


def leaves(value, key=""):
    """Each attribute's value and each word of text in a row. Inner XML is parsed."""
    if isinstance(value, dict):
        for name, member in value.items():
            yield from leaves(member, name)
    elif isinstance(value, list):
        for item in value:
            yield from leaves(item, key)
    elif value is not None:
        text = json.dumps(value) if not isinstance(value, str) else value
        yield from [text] if key.startswith("@") else text.split()
        if not key.startswith("@") and re.search("[<&]", text):
            try:
                yield from content(etree.fromstring(f"<x xmlns:log4j='log4j'>{text}</x>"))
            except etree.XMLSyntaxError:
                pass


def content(element):
    for inner in element.iter("*"):
        yield from inner.values()
        yield from "".join(inner.xpath("text()")).split()


def check_formats(sample, counts):
    with tempfile.TemporaryDirectory() as folder:
        out = {kind: f"{folder}/out.{kind}" for kind in ("jsonl", "csv", "parquet", "arrow")}
        for flags in (["--field=record=name()", *sample.fields], ["--infer-types"]):
            for path in out.values():
                sample.records(*flags, "--raw-cells", "--output", path)
            table = pyarrow.parquet.read_table(out["parquet"])
            for how, other in readings(out, table.schema, DUCK):
                assert other.num_columns == table.num_columns, how
                for field, expected, found in zip(table.schema, table.columns, other.columns, strict=True):
                    if not found.equals(expected):
                        assert [
                            plain(value, field.type) for value in found.to_pylist()
                        ] == expected.to_pylist(), (how, field.name)
                counts[how] += table.num_rows
        if sample.root is not None:
            rows = json_lines(Path(out["jsonl"]).read_text(encoding="utf-8"))
            for row, element in zip(rows, sample.elements(), strict=True):
                missing = Counter(content(element)) - Counter(leaves(row))
                assert not missing, (element.sourceline, list(missing)[:5])
            counts["stable rows with all their content"] += len(rows)


DUCK = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
FORMS = [
    ".",
    "*",
    "*[n]",
    "@n",
    "n",
    "n/n",
    "n/n/@n",
    "n[n]",
    "{*}n",
    "nn",
    "n|n",
    ".//n",
    "n/n[@n]",
    "n/n[@n=n]",
    "../n",
    "../@*",
    "../../@*",
]


def main():
    check, counts, failures = {"xpath": check_xpath, "formats": check_formats}[sys.argv[2]], Counter(), []
    for file in FILES:
        try:
            check(Sample(file), counts)
        except Exception as error:
            failures.append(f"{file.name}: {error!r:.600}")
    print(*failures, dict(counts), sep="\n")
    assert not failures
    assert all(counts[form] for form in FORMS) if check is check_xpath else min(counts.values()) > 20_000


main()
