"""Rewrites a study saved by the Rapid Inquiry Facility in our own format."""

from typing import Any

from smallarea_common.errors import SmallAreaError, quote

_TYPES = {"disease_mapping_study": "disease_mapping", "risk_analysis_study": "risk_analysis"}
_SEXES = {"both": "both", "males": "male", "females": "female"}
_MODELS = {"het_r_procedure": "het", "car_r_procedure": "car", "bym_r_procedure": "bym"}

Json = dict[str, Any]


def is_rif(document: Json) -> bool:
    return "rif_job_submission" in document


def from_rif(document: Json, source: str) -> Json:
    try:
        return _study(document["rif_job_submission"])
    except KeyError as error:
        fault = f"it has no {quote(error.args[0])}"
    except ValueError as error:
        fault = str(error)
    except (TypeError, AttributeError):
        fault = "its parts are not laid out as the RIF saves them"
    raise SmallAreaError(f"{source} looks like a study saved by the RIF, but {fault}.")


def _study(job: Json) -> Json:
    key = next((key for key in _TYPES if key in job), None)
    if key is None:
        raise ValueError("it has neither a disease_mapping_study nor a risk_analysis_study")
    study = job[key]
    area = study[f"{key}_area"]
    banded = _TYPES[key] == "risk_analysis"
    investigations = _each(study["investigations"]["investigation"])
    return {
        "name": study["name"],
        "description": study.get("description") or "",
        "type": _TYPES[key],
        "geography": study["geography"]["name"],
        "study_area": _bands(area, job.get("study_selection") or {}) if banded else _ids(area),
        "comparison_area": _ids(study["comparison_area"]),
        "investigations": [_investigation(investigation) for investigation in investigations],
        "smoothing": _model(job.get("calculation_methods") or {}),
    }


def _each(value: Any) -> list[Any]:
    """The RIF's JSON passes through XML, where a list of one loses its brackets."""
    return value if isinstance(value, list) else [value] if value else []


def _model(methods: Json) -> str | None:
    names = [method["code_routine_name"] for method in _each(methods.get("calculation_method"))]
    names = [name for name in names if name and name.upper() != "NONE"]
    if len(names) > 1:
        raise ValueError("it asks for several models: make a study for each")
    if names and names[0].lower() not in _MODELS:
        raise ValueError(f"its model {quote(names[0])} is not HET, CAR or BYM")
    return _MODELS[names[0].lower()] if names else None


def _investigation(saved: Json) -> Json:
    ages, years = saved["age_band"], saved["year_range"]
    return {
        "name": saved["title"],
        "cases": saved["numerator_denominator_pair"]["numerator_table_name"],
        "codes": [_code(code) for code in _each(saved["health_codes"]["health_code"])],
        "years": [years["lower_bound"], years["upper_bound"]],
        # An age group's `id` is unreliable: the RIF saves 0 for "85PLUS".
        "ages": [ages["lower_age_group"]["lower_limit"], ages["upper_age_group"]["upper_limit"]],
        "sex": _SEXES.get(saved["sex"].lower(), saved["sex"]),
        "covariates": [c["adjustable_covariate"]["name"] for c in _each(saved.get("covariates"))],
        "additionals": [c["additional_covariate"]["name"] for c in _each(saved.get("additionals"))],
    }


def _code(saved: Json) -> Any:
    code = saved["code"]
    # Only the E and V codes of ICD-9 can be mistaken for ICD-10.
    ambiguous = saved.get("name_space") == "icd9" and str(code).upper().startswith(("E", "V"))
    return f"icd9:{code}" if ambiguous else code


def _levels(area: Json) -> Json:
    levels = area["geo_levels"]
    return {
        "level": levels["geolevel_to_map"]["name"],
        "select_at": levels["geolevel_select"]["name"],
    }


def _ids(area: Json) -> Json:
    return _levels(area) | {"ids": [one["id"] for one in _each(area["map_areas"]["map_area"])]}


def _bands(area: Json, selection: Json) -> Json:
    areas = [
        {
            "id": one["id"],
            "band": one["band"],
            "sources_reached": one.get("intersectCount"),
            "exposure": one.get("exposureValue"),
        }
        for one in _each(area["map_areas"]["map_area"])
    ]
    return _levels(area) | {"areas": areas} | _sources(_each(selection.get("studyShapes")))


def _sources(shapes: list[Json]) -> Json:
    """The centres of the circles, if circles are all that was drawn."""
    if not shapes or not all(shape.get("latLng") and shape.get("radius") for shape in shapes):
        return {}
    names: dict[tuple[float, float], str] = {}
    radii: dict[tuple[float, float], set[float]] = {}
    for shape in shapes:
        centre = (shape["latLng"]["lat"], shape["latLng"]["lng"])
        if centre not in names:
            name = str((shape.get("properties") or {}).get("Name") or "")
            taken = not name or name in names.values()
            names[centre] = f"{name or 'Site'} {len(names) + 1}" if taken else name
        radii.setdefault(centre, set()).add(float(shape["radius"]) / 1000)
    first, *others = radii.values()
    return {
        "sources": [{"name": n, "latitude": c[0], "longitude": c[1]} for c, n in names.items()],
        "radii_km": sorted(first) if all(other == first for other in others) else [],
    }
