"""Writing results: CSV, Excel and Parquet files that appear whole or not at all."""
