"""From users' tables to checked Parquet."""
