"""Loaded datasets, and what they hold."""
