"""Drafts a cancer registry's table, whose codes are those of ICD-O-3."""

import re
from contextlib import suppress

from smallarea_common.dataset.definition import CaseSpec
from smallarea_extraction.diagnoses import is_code
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.questions import Keys, Question
from smallarea_extraction.drafting.sample import Sample
from smallarea_extraction.loading.cells import diagnosis
from smallarea_extraction.loading.naaccr import registry_columns
from smallarea_extraction.loading.oncology import icdo_doubt

ICDO: Keys = {"coding": [{"system": "icdo3"}]}
_DECLARED = CaseSpec.model_validate(
    dict.fromkeys(("name", "file", "level", "population"), "x") | ICDO
)
_TUMOUR = ("morphology", "behaviour")


def registry_roles(sample: Sample) -> dict[str, int]:
    """Each role's column, if the table has sites and morphologies."""
    names = sample.table.names
    found = {r: names.index(name) for r, name in registry_columns(sample.table, _DECLARED).items()}
    found = {role: place for role, place in found.items() if sample.is_free(place)}
    if not found.keys() >= {"code", "morphology"}:
        return {}
    sites = sample.values(found["code"])
    like_sites = 2 * sum(bool(re.match(r"[Cc]\d\d", site)) for site in sites) > len(sites)
    has_icd10 = sample.table.find("icd10", "icd", "icd10_code", "icd_code") is not None
    return found if registry_columns(sample.table) or (like_sites and not has_icd10) else {}


def settle_coding(entry: Entry) -> None:
    sample, columns = entry.sample, entry.columns
    if not columns.codes:
        return
    has_morphology = "morphology" in columns.further
    if has_morphology and (registry_columns(sample.table) or sample.said_to_be("morphology")):
        entry.change(ICDO)
        return
    codes = []
    for text in sample.values(columns.codes[0]):
        with suppress(ValueError):
            codes.append(diagnosis(text))
    codes = list(filter(is_code, codes))
    seem = codes and icdo_doubt(codes, sample.table.names, sample.rows, columns.codes[0], False)
    without = {"columns": {role: False for role in _TUMOUR if role in columns.further}}
    icd10: Keys = {"coding": [{"system": "icd10"}]} | without
    if not seem:
        entry.change(without)
        return
    settle = (
        'If they are ICD-O-3, add coding = [{ system = "icdo3" }], or else the same with "icd10".'
    )
    if has_morphology:
        settle = (
            'If they are ICD-10, write system = "icd10" in coding, and remove morphology and '
            "behaviour from columns."
        )
    entry.query(
        Question(
            "coding",
            "Its codes seem to be ICD-O-3 sites, which look like those of ICD-10 but do not say "
            "what kind of tumour it is. Which are they?",
            settle,
            {"ICD-O-3": ICDO, "ICD-10": icd10},
            ICDO if has_morphology else {},
        )
    )
