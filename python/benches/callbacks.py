"""Times three empty handlers against pyexpat, in turns: `python3 callbacks.py FILE...`

A file of many roots, such as a log of Windows events, is given one root first.
"""

import pyexpat
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from saxifrage import expat

ROUNDS = 15
LEAST_BYTES = 4 << 20


def parse(module: Any, data: bytes, start: Callable[..., None], other: Callable[[str], None]) -> float:
    parser = module.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = parser.CharacterDataHandler = other
    began = time.process_time()
    parser.Parse(data, True)
    return time.process_time() - began


def calls(module: Any, data: bytes) -> list[object]:
    made: list[object] = []
    parse(module, data, lambda *arguments: made.append(arguments), made.append)
    return made


def main() -> None:
    for path in map(Path, sys.argv[1:]):
        body = re.sub(rb"^\xef\xbb\xbf|<\?xml\s.*?\?>", b"", path.read_bytes())
        data = b"<all>" + body * (1 + LEAST_BYTES // len(body)) + b"</all>"
        if calls(expat, data) != calls(pyexpat, data):
            sys.exit(f"{path}: the calls differ")
        rounds = [
            [
                parse(module, data, lambda name, attributes: None, lambda text: None)
                for module in (expat, pyexpat)
            ]
            for _ in range(ROUNDS)
        ]
        ours, theirs = (len(data) / min(times) / 1e6 for times in zip(*rounds, strict=True))
        print(f"{path.name}: saxifrage {ours:.0f} MB/s, pyexpat {theirs:.0f} MB/s, {ours / theirs:.2f} times")


if __name__ == "__main__":
    main()
