"""A package, so that its cluster stops when these tests end, and not with the session."""
