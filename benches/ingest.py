"""Measures the command on a long log: peak memory, `records` against xmltodict, and `--jobs`.

    cargo build --release --features parquet
    python3 benches/ingest.py [SAMPLE ELEMENT]
    python3 benches/ingest.py --against OTHER_BUILD [SAMPLE ELEMENT]

The log is the records of a UTF-8 sample, repeated inside one root. Needs GNU time and xmltodict.
"""

import argparse
import hashlib
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).parent.parent
MEGABYTE = 10**6
ROUNDS = 9

XMLTODICT = """
import json, sys, xmltodict
def emit(path, item):
    sys.stdout.write(json.dumps(item) + "\\n")
    return True
xmltodict.parse(open(sys.argv[1], "rb"), item_depth=2, item_callback=emit)
"""


@dataclass
class Usage:
    wall: float
    cpu: float
    peak_megabytes: float


def log(sample: Path, element: str, megabytes: int) -> Iterator[bytes]:
    name = re.escape(element.encode())
    found = re.search(
        rb"<%s[\s/>].*(</%s>|<%s\s[^<]*/>)" % (name, name, name), sample.read_bytes(), re.DOTALL
    )
    if not found:
        sys.exit(f"{sample} has no element {element}")
    block = (found[0] + b"\n") * (1 + MEGABYTE // len(found[0]))
    yield b"<log>\n"
    for _ in range(0, megabytes * MEGABYTE, len(block)):
        yield block
    yield b"</log>\n"


def measure(command: list[str], stdin: Iterable[bytes] = ()) -> Usage:
    """GNU time starts the command, whose peak memory would otherwise include this process's."""
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["time", "-o", report.name, "-f", "%e %U %S %M", *command]
        with subprocess.Popen(timed, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as child:
            assert child.stdin
            child.stdin.writelines(stdin)
        if child.returncode:
            sys.exit(f"{command[0]} exited with {child.returncode}")
        wall, user, system, kibibytes = map(float, report.read().split())
    return Usage(wall, user + system, kibibytes * 1024 / MEGABYTE)


def speedup(ours: list[str], theirs: list[str]) -> float:
    """The ratio of the best times of two commands, which take turns and have to print the same."""
    commands, best = (ours, theirs), [float("inf")] * 2
    if len({hashlib.sha256(subprocess.check_output(command)).digest() for command in commands}) > 1:
        sys.exit("the two builds print different records")
    for turn in range(2 * ROUNDS):
        start = time.perf_counter()
        subprocess.run(commands[turn % 2], stdout=subprocess.DEVNULL, check=True)
        best[turn % 2] = min(best[turn % 2], time.perf_counter() - start)
    return best[1] / best[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sample", nargs="?", type=Path, default=PROJECT / "examples/samples/events.log")
    parser.add_argument("element", nargs="?", default="event")
    parser.add_argument("--binary", default=str(PROJECT / "target/release/saxifrage"))
    parser.add_argument("--stream", type=int, default=2000, metavar="MB", help="the size for peak memory")
    parser.add_argument("--file", type=int, default=200, metavar="MB", help="the size for speed")
    parser.add_argument("--against", metavar="BINARY", help="only compare `records` with this build")
    args = parser.parse_args()
    records = ["records", "--fragments", "--element", args.element]
    parquet = [*records, "--format", "parquet", "--field", "line:int=line()", "--field", "record:xml=."]

    if args.against:
        with tempfile.NamedTemporaryFile() as file:
            file.writelines(log(args.sample, args.element, args.file))
            file.flush()
            ratio = speedup([args.binary, *records, file.name], [args.against, *records, file.name])
        print(f"records on {args.sample.name}: {ratio:.2f} times as fast")
        return

    for words in (
        ["check", "--fragments"],
        records,
        [*records, "--jobs", "0"],
        parquet,
        [*parquet, "--jobs", "0"],
    ):
        usage = measure([args.binary, *words, "-"], log(args.sample, args.element, args.stream))
        print(f"{' '.join(words)}: {usage.peak_megabytes:.1f} MB peak on {args.stream} MB", flush=True)

    with tempfile.NamedTemporaryFile() as file:
        file.writelines(log(args.sample, args.element, args.file))
        file.flush()
        megabytes = file.tell() / MEGABYTE
        runs = [
            [measure([args.binary, *records, "--jobs", jobs, file.name]) for jobs in "10"] for _ in range(5)
        ]
        one, many = (min(column, key=lambda usage: usage.wall) for column in zip(*runs, strict=True))
        print(f"records: {megabytes / one.cpu:.0f} MB per CPU second")
        print(
            f"records --jobs 0: {one.wall / many.wall:.2f} times as fast,",
            f"in {many.cpu / one.cpu:.2f} times the CPU",
        )
        theirs = measure([sys.executable, "-c", XMLTODICT, file.name]).cpu
        print(
            f"xmltodict: {megabytes / theirs:.1f} MB per CPU second;",
            f"records is {theirs / one.cpu:.1f} times as fast",
        )


if __name__ == "__main__":
    main()
