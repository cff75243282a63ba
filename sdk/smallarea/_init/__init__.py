"""Drafts a dataset and a first study from a folder of files."""
