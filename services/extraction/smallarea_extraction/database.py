"""DuckDB, set up to use only what is built in and a bounded share of memory."""

from pathlib import Path

import duckdb

Database = duckdb.DuckDBPyConnection

_MEMORY = "2GB"
"""Past this, DuckDB works in files."""


def open_database(scratch: Path) -> Database:
    """A private database in memory. Users' text reaches it only as data, never as SQL."""
    database = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "memory_limit": _MEMORY,
            "temp_directory": str(scratch / "spill"),
        }
    )
    # In Jupyter without ipywidgets the bar is off already, and DuckDB refuses to set it either way.
    if database.execute("SELECT current_setting('enable_progress_bar')").fetchall()[0][0]:
        database.execute("SET enable_progress_bar = false")
    return database


def attach(database: Database, name: str, file: Path) -> None:
    """Make a Parquet file a view."""
    # DuckDB takes a path as a pattern, in which brackets make a character literal.
    literal = "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(file))
    database.read_parquet(literal, hive_partitioning=False).create_view(name)
