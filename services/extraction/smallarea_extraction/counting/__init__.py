"""From loaded tables to a study's counts."""
