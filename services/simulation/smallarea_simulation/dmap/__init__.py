"""DMAP IV's input files."""
