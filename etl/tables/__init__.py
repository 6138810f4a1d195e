"""From text, workbooks and Parquet to cells. It knows nothing of tracings."""
