"""A shapefile is several files that must travel together."""

COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
"""The shapefile reader unpacks them in this order."""
