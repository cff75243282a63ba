"""A shapefile is several files that must travel together."""

ESSENTIAL = (".shx", ".dbf")
COMPANIONS = (*ESSENTIAL, ".prj", ".cpg")
"""The shapefile reader unpacks them in this order."""


def companions(name: str) -> list[str]:
    """The names of the files that go with this one, if it is a shapefile."""
    if not name.lower().endswith(".shp"):
        return []
    return [name[: -len(".shp")] + ending for ending in COMPANIONS]
