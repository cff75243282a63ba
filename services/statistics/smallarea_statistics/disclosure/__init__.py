"""Copies of a study's tables for readers who must not learn a small count."""
