from datetime import datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ctgdb_etl.tables.parquet import int96_columns, is_from_spark, open_parquet


@pytest.mark.parametrize("int96", [False, True])
@pytest.mark.parametrize(
    "key", [None, "pandas", "org.apache.spark.version", "org.apache.spark.sql.parquet.row.metadata"]
)
def test_int96_times_and_spark_are_told_from_the_footer(tmp_path, int96, key):
    table = pa.table({"Start time": [datetime(2020, 7, 1, 12)], "FHR1": [140]})
    path = tmp_path / "lake.parquet"
    with pq.ParquetWriter(path, table.schema, use_deprecated_int96_timestamps=int96, store_schema=False) as writer:
        writer.write_table(table)
        if key:
            writer.add_key_value_metadata({key: "{}"})
    with open_parquet(path) as file:
        assert int96_columns(file) == ({"Start time"} if int96 else set())
        assert is_from_spark(file) == (key not in (None, "pandas"))
