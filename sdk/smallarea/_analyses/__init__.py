"""Analyses from files or DataFrames, with no server and no stored data."""
