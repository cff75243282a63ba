"""A cluster scan: the most unusual circles."""
