"""The cluster scan."""
