"""Times an aggregate on two executors against Spark's own XML source: `on_spark.py FILE [MEGABYTES]`

FILE is an export of Windows events, which are repeated to 200 MB. Each time includes finding the schema.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

import saxifrage.spark


def aggregate(spark: SparkSession, source: str, path: Path) -> tuple[float, list[tuple[str, int]]]:
    began = time.perf_counter()
    events = spark.read.format(source).option("rowTag", "Event").load(str(path))
    counts = events.groupBy("System.Level").count().collect()
    return time.perf_counter() - began, sorted((str(level), count) for level, count in counts)


def main() -> None:
    data = Path(sys.argv[1]).read_bytes()
    body = data[data.index(b"<Event ") : data.rindex(b"</Events>")]
    size = int(sys.argv[2] if sys.argv[2:] else 200) * 10**6
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.xml"), Path(folder, "large.xml")
        small.write_bytes(b"<Events>" + body + b"</Events>")
        large.write_bytes(b"<Events>" + body * -(-size // len(body)) + b"</Events>")
        os.environ.update(
            SPARK_LOCAL_IP="127.0.0.1",
            SPARK_HOME=str(Path(pyspark.__file__).parent),
            SPARK_WORKER_DIR=folder,
            PYSPARK_PYTHON=sys.executable,
        )
        builder = SparkSession.builder.master("local-cluster[2,1,1024]")
        for key in ("driver.host", "driver.bindAddress"):
            builder.config(f"spark.{key}", "127.0.0.1")
        builder.config("spark.ui.enabled", "false").config("spark.ui.showConsoleProgress", "false")
        with builder.config("spark.executorEnv.PYTHONPATH", os.pathsep.join(sys.path)).getOrCreate() as spark:
            saxifrage.spark.register(spark)
            sources = ("saxifrage", "xml")
            for source in sources * 2:
                aggregate(spark, source, small)
            (ours, counts), (theirs, expected) = (aggregate(spark, source, large) for source in sources)
    if counts != expected:
        sys.exit(f"the counts differ: {counts} and {expected}")
    print(f"saxifrage {ours:.1f} s, Spark's own source {theirs:.1f} s, {theirs / ours:.1f} times")


if __name__ == "__main__":
    main()
