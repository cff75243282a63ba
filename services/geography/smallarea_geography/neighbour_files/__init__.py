"""Users' own files of neighbours. Start reading at `pairs`."""
