"""Drafts `dataset.toml` from a folder, for `smallarea init` and for the browser."""
