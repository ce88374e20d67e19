"""A data source for Spark 4 that reads one file in many tasks.

    saxifrage.spark.register(spark)
    spark.read.format("saxifrage").option("rowTag", "Event").load("logs/")

The driver and the executors need this package and pyarrow.
"""

from pyspark.sql import SparkSession

from ._source import SaxifrageDataSource

__all__ = ["SaxifrageDataSource", "register"]


def register(spark: SparkSession) -> None:
    """Makes `format("saxifrage")` known to this session."""
    spark.dataSource.register(SaxifrageDataSource)
