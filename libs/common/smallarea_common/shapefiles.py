"""A shapefile is several files that must travel together."""

COMPANIONS = (".dbf", ".shx", ".prj", ".cpg")
