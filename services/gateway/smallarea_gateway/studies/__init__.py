"""Accepting, finding and reading studies."""
