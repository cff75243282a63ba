"""Studies of the demo country, to vary."""


def mapping(investigation=None, **changes):
    lung = {"name": "lung", "cases": "cancers", "codes": ["C34"]}
    return {
        "name": "Lung cancer",
        "type": "disease_mapping",
        "geography": "Demoland",
        "study_area": {"level": "area"},
        "investigations": [lung | (investigation or {})],
    } | changes


def endless():
    """Runs for long enough to be interrupted."""
    return mapping(type="spatial_filter", filter={"fixed": 30}, simulations=999_999)
