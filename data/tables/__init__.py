"""From a CSV, Excel or Parquet file to a table of cells."""
