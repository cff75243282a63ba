"""Reads files whose cases are already counted: an extract, or observed and expected by area."""
