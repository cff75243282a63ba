"""Choosing a study's areas and their bands."""
