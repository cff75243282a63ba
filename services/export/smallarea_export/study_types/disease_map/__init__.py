"""A disease map: a risk for every area."""
