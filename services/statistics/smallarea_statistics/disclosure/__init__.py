"""Copies of a study's tables for readers who must not learn a small count.

`cells` chooses the counts to hide. `stand_ins` and `comparison` rebuild the cube from sums that may
be known, `studies` and `scan` analyse that cube, and `tables` shows what each schema allows.
"""
