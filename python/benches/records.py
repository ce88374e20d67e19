"""Times dicts against xmltodict and a DataFrame against pandas.read_xml, in turns: `python3 records.py FILE`

FILE is an export of Windows events. The results are checked to be equal first.
"""

import io
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas
import xmltodict

import saxifrage

ROUNDS = 7
NAMESPACE = "http://schemas.microsoft.com/win/2004/08/events/event"
COLUMNS = {
    "EventID": "int",
    "Level": "int",
    "EventRecordID": "int",
    "Channel": "string",
    "Computer": "string",
}


def our_dicts(data: bytes, take: Callable[[Any], object]) -> None:
    for event in saxifrage.records(data, "Event"):
        take(event)


def their_dicts(data: bytes, take: Callable[[Any], object]) -> None:
    def callback(path: list[tuple[str, Any]], event: Any) -> bool:
        take(event)
        return True

    xmltodict.parse(data, item_depth=2, item_callback=callback)


def our_frame(data: bytes) -> Any:
    fields = {f"{name}:{kind}": f"System/{name}" for name, kind in COLUMNS.items()}
    return pandas.DataFrame.from_arrow(saxifrage.read_table(data, "Event", fields=fields))


def their_frame(data: bytes) -> Any:
    frame = pandas.read_xml(io.BytesIO(data), xpath="e:Event/e:System", namespaces={"e": NAMESPACE})
    return frame[list(COLUMNS)]


def seconds(run: Callable[[], object]) -> float:
    began = time.process_time()
    run()
    return time.process_time() - began


def compare(peer: str, size: int, *runs: Callable[[], object]) -> None:
    rounds = [[seconds(run) for run in runs] for _ in range(ROUNDS)]
    ours, theirs = (size / min(times) / 1e6 for times in zip(*rounds, strict=True))
    print(
        f"{size / 1e6:.0f} MB: saxifrage {ours:.0f} MB/s, {peer} {theirs:.1f} MB/s, {ours / theirs:.1f} times"
    )


def without_own_attributes(events: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Some versions of xmltodict give those of a streamed item only in its path."""
    return [{key: value for key, value in event.items() if key[0] != "@"} for event in events]


def main() -> None:
    data = Path(sys.argv[1]).read_bytes()
    ours: list[Any] = []
    theirs: list[Any] = []
    our_dicts(data, ours.append)
    their_dicts(data, theirs.append)
    if without_own_attributes(ours) != without_own_attributes(theirs):
        sys.exit("the dicts differ")
    if our_frame(data).to_dict("list") != their_frame(data).to_dict("list"):
        sys.exit("the frames differ")
    del ours, theirs
    compare("xmltodict", len(data), lambda: our_dicts(data, id), lambda: their_dicts(data, id))
    compare("pandas.read_xml", len(data), lambda: our_frame(data), lambda: their_frame(data))
    large = b"<Events>" + data[data.index(b"<Event ") : data.rindex(b"</Events>")] * 10 + b"</Events>"
    compare("pandas.read_xml", len(large), lambda: our_frame(large), lambda: their_frame(large))


if __name__ == "__main__":
    main()
