"""The columns of cancer registries' files.

Their names are those of NAACCR, the North American Association of Central Cancer Registries, as
XML ids or item names, and of the program SEER*Stat.
"""

import re
from collections.abc import Iterable

from smallarea_common.arrays import Ints
from smallarea_common.dataset.definition import CaseSpec
from smallarea_common.reading import Rows, Table
from smallarea_extraction.loading.derived import Derived, Source

_SITES = ("primarySite", "Primary Site - labeled")
# The first that a table has is taken. Letters and digits alone are compared.
_NAMES = {
    "code": (
        *_SITES,
        *("primsite", "psite", "site", "site_code", "topography", "topography_code", "topo"),
        *("icdo3_site", "site_icdo3", "icdo3_topography", "topography_icdo3", "tumour_site"),
        "tumor_site",
    ),
    "morphology": (
        *("histologicTypeIcdO3", "ICD-O-3 Hist/behav", "ICD-O-3 Hist/behav, malignant"),
        *("Morph--Type&Behav ICD-O-3", "histo3v", "morphology", "histology", "histologic_type"),
        *("morphology_code", "histology_code", "morph", "hist", "morphology_icdo3"),
        *("histology_icdo3", "morph_icdo3", "icdo3_morphology", "icdo3_histology"),
    ),
    "behaviour": (
        *("behaviorCodeIcdO3", "beho3v", "behaviour", "behavior", "behaviour_code"),
        *("behavior_code", "behaviour_icdo3", "behavior_icdo3", "icdo3_behaviour"),
        *("icdo3_behavior", "behav", "beh", "Behavior recode for analysis"),
    ),
    "year": ("year", "Year of diagnosis", "year_dx", "dateOfDiagnosis"),
    "age": (
        *("age", "ageAtDiagnosis", "age_dx", "Age recode with single ages and 90+"),
        *("Age recode with single ages and 85+", "Age recode with <1 year olds and 90+"),
        "Age recode with <1 year olds",
    ),
}
_OTHER_SEXES = re.compile(r"0?[3-6](\.0+)?")


def registry_columns(table: Table, spec: object = None) -> dict[str, str]:
    """Each role's column in a table of ICD-O-3, but for those that `spec` speaks of.

    Empty unless the table's `spec` says ICD-O-3, or says nothing and the names are NAACCR's.
    """
    said: dict[str, Iterable[str]] = {}
    declared = False
    if isinstance(spec, CaseSpec):
        said = {role.casefold(): [name] for role, name in spec.columns.items()}
        said |= {"code": spec.code_columns} if spec.code_columns else {}
        said |= {"age": ()} if "age_sex_group" in said else {}
        systems = {coding.system for coding in spec.coding}
        declared = "icdo3" in systems or bool(not systems and {"morphology", "behaviour"} & {*said})
        if not declared and (systems or "code" in said):
            return {}
        said |= {role.casefold(): () for role in spec.absent}
    elif spec is not None:
        return {}
    taken = [name for names in said.values() for name in names]
    free = {_key(name): name for name in table.names if _key(name) not in map(_key, taken)}
    found = {
        role: free[key]
        for role, names in _NAMES.items()
        if role not in said and (key := next(filter(free.__contains__, map(_key, names)), None))
    }
    has_icd10 = any(re.search("icd(9|10)|^icd(code)?$", key) for key in free)
    by_names = is_naaccr(table) and "morphology" in found and not has_icd10
    return found if declared or by_names else {}


def is_naaccr(table: Table) -> bool:
    return not set(map(_key, _SITES)).isdisjoint(map(_key, table.names))


def naaccr_sexes(source: Source) -> Derived | None:
    """NAACCR's 3 to 6 are intersex and transsexual people, whom no population table counts."""
    place = source.columns.roles.get("sex")
    if place is None or not isinstance(source.spec, CaseSpec) or not is_naaccr(source.table):
        return None

    def derive(rows: Rows) -> tuple[list[str], Ints]:
        texts, codes = rows.distinct(place)
        return ["9" if _OTHER_SEXES.fullmatch(text) else text for text in texts], codes

    return Derived("sex", f"{source.table.names[place]} in NAACCR codes", derive)


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold()
