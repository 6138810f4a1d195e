"""A data lake's Parquet files, in which many patients are interleaved."""
