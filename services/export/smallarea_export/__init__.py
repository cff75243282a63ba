"""The export service: maps and reports."""
