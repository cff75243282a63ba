"""Changed boundaries: how earlier areas became today's. Start reading at `history`."""
