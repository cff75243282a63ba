"""The files of a study's ZIP."""
