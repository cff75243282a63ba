"""A study's counts and neighbours as the input files of other programs."""
