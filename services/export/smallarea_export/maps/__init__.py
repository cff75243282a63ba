"""Maps: what is on them, and how it is drawn."""
