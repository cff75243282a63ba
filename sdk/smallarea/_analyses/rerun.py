"""Repeats a study's statistics from its extract, with no server and no stored data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from pydantic import Field

from smallarea._analyses.adjacency import needs_neighbours, read_neighbours
from smallarea._analyses.priors import given_priors
from smallarea._inputs import Source, column_names, opened
from smallarea._paths import path_of
from smallarea._warn import warn
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.model import Name, validated
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.reading import read_table
from smallarea_common.reading.checks import all_rows, amounts_in, whole_numbers_in
from smallarea_common.study.defaults import RerunType
from smallarea_common.study.options import DEFAULTS, OLDEST, Age, Rates, Smoothing, StudyOptions
from smallarea_common.study.types import DISEASE_MAP, RISK_ANALYSIS, STUDY_TYPES
from smallarea_extraction.facade import Extract, read_extract
from smallarea_statistics.facade import (
    STANDARDS,
    Analysis,
    StudyTables,
    analyse_risk,
    chosen_standard,
    map_disease,
    stacked,
)

__all__ = ["StudyTables", "rerun"]

_LAST_BAND = 100
_NOT_FROM_AN_EXTRACT = {name for kind in STUDY_TYPES.values() for name in kind.options} - {
    *DISEASE_MAP.options,
    *RISK_ANALYSIS.options,
}


class _Options(StudyOptions):
    outcome: Name
    covariates: tuple[Name, ...] = Field(max_length=8)
    type: RerunType | None
    investigation: Name | None
    age_groups: tuple[Age, ...] | None = Field(min_length=1)


def rerun(
    extract: Source,
    outcome: str,
    *,
    covariates: str | Sequence[str] = (),
    type: RerunType | None = None,
    investigation: str | None = None,
    pool_sexes: bool = DEFAULTS.pool_sexes,
    smoothing: Smoothing | None = None,
    adjacency: Source | None = None,
    spatial_prior: tuple[float, float] | None = None,
    independent_prior: tuple[float, float] | None = None,
    standard: Source | Mapping[int, float] | None = None,
    age_groups: Sequence[int] | None = None,
    simulations: int = DEFAULTS.simulations,
    seed: int = DEFAULTS.seed,
    progress: Progress = no_progress,
    **study_options: Any,
) -> StudyTables:
    """Calculate a disease map or a risk analysis from an extract, the RIF's or smallarea's.

    Args:
        extract: The extract, as a file or a DataFrame. If it has no comparison rows, its column
            `expected` is used as it is.
        outcome: The column that counts the cases.
        covariates: Columns to adjust for, beside sex and age.
        type: The kind of study. By default it is told from the extract's bands.
        investigation: The name in the tables' first column. By default, `outcome`.
        pool_sexes: Take the expected count of both sexes from rates of all persons, as the RIF.
        smoothing: A full Bayes model for a disease map.
        adjacency: The neighbours, which "car" and "bym" need, in any form that `smooth` reads.
        spatial_prior: Shape and rate of the gamma prior on the spatial precision.
        independent_prior: The same for the independent precision.
        standard: For direct rates: "european2013", "who", "us2000", a table of `from_age` and
            `weight`, or a dict from one to the other.
        age_groups: The lower limit of each age group, which the RIF's extract does not state.
        simulations: For Stone's test.
        seed: For Stone's test.
        progress: Called with the share done and what is being done.
        study_options: Any other option of such a study, as a study file writes it, such as
            `rates={"standard": "who"}`, `periods={"years": 5}` or `regression=["pm10"]`.
    """
    priors = given_priors(spatial_prior, independent_prior)
    if priors and "priors" in study_options:
        raise SmallAreaError("rerun: give priors or spatial_prior and independent_prior, not both.")
    if standard is not None and study_options.get("rates") is not None:
        raise SmallAreaError("rerun: give rates or standard, not both.")
    given = {
        "outcome": outcome,
        "covariates": column_names(covariates),
        "type": type,
        "investigation": investigation,
        "pool_sexes": pool_sexes,
        "smoothing": smoothing,
        "priors": priors,
        "age_groups": age_groups,
        "simulations": simulations,
        "seed": seed,
    }
    options = validated(_Options, given | study_options, "rerun")
    for name in sorted(_NOT_FROM_AN_EXTRACT):
        if getattr(options, name) != getattr(DEFAULTS, name):
            raise SmallAreaError(f"rerun: {name} is no option of a disease map or a risk analysis.")
    if any(lower >= higher for lower, higher in pairwise(options.age_groups or ())):
        raise SmallAreaError("The age groups must be lower limits that rise, such as 0, 5, 10.")
    if standard is not None:
        options = options.model_copy(update={"rates": _standard(standard)})

    data = read_extract(
        opened(extract, "extract"),
        options.outcome,
        options.covariates,
        options.age_groups,
        part_of(progress, 0, 0.5),
        options,
    )
    warn(*data.warnings)
    if options.rates and not (data.states_ages or options.age_groups):
        raise SmallAreaError(
            f"{data.name} numbers its age groups without saying what ages they hold, and a "
            "standard population needs to know. Give the lower limit of each, from group 0: "
            "--age-groups 0,1,2,3,4,5,10,15 and so on (in Python, age_groups)."
        )
    kind = options.type or data.study_type(smoothed=bool(options.smoothing)).name
    if kind == RISK_ANALYSIS.name:
        analysis = _risk_analysis(data, options, part_of(progress, 0.5, 1))
    else:
        analysis = _disease_map(data, options, adjacency, part_of(progress, 0.5, 1))
    warn(*analysis.warnings)
    return stacked({options.investigation or options.outcome: analysis.tables})


def _disease_map(
    data: Extract,
    options: _Options,
    adjacency: Source | None,
    progress: Progress,
) -> Analysis:
    area_ids = data.areas["area_id"].to_numpy(object)
    neighbours = None
    notes: list[str] = []
    if options.smoothing and adjacency is not None:
        found = read_neighbours(adjacency, area_ids)
        neighbours = found.neighbours
        notes += found.warnings
    elif options.smoothing and options.smoothing != "het":
        raise needs_neighbours(options.smoothing)
    elif not options.smoothing and (adjacency is not None or options.priors != DEFAULTS.priors):
        notes.append("Adjacency and priors are ignored, since no smoothing model was asked for.")
    analysis = map_disease(data.counts, area_ids, options, neighbours, progress)
    return replace(analysis, warnings=(*notes, *analysis.warnings))


def _risk_analysis(data: Extract, options: _Options, progress: Progress) -> Analysis:
    if options.regression:
        raise SmallAreaError("rerun: a risk analysis takes no regression. Only a disease map does.")
    unbanded = data.areas[~data.areas["band_id"].between(1, _LAST_BAND)]
    if len(unbanded):
        raise SmallAreaError(
            f"{data.name}: a risk analysis needs a band_id from 1 to {_LAST_BAND} for each area, "
            f"and there is none for {listing(unbanded['area_id'])}."
        )
    analysis = analyse_risk(data.counts, data.areas, options, progress)
    if options.smoothing:
        note = "Smoothing is ignored in a risk analysis. For a map, use the type disease_mapping."
        return replace(analysis, warnings=(note, *analysis.warnings))
    return analysis


def _standard(given: Source | Mapping[int, float]) -> Rates:
    if isinstance(given, str) and given.casefold() in STANDARDS:
        return validated(Rates, {"standard": given.casefold()}, "standard")
    if isinstance(given, str) and not path_of(given).exists():
        raise SmallAreaError(
            f"There is no standard population or file {quote(given)}. Choose from "
            f"{listing(STANDARDS)}, or give a table with the columns from_age and weight."
        )
    if isinstance(given, Mapping):
        name, pairs = "standard", list(given.items())
    else:
        table = read_table(opened(given, "standard"), expect=["from_age", "weight"])
        age = table.require("the age at which each group starts", "from_age")
        weight = table.require("the weight", "weight")
        rows = all_rows(table)
        ages = whole_numbers_in(rows, age, 0, OLDEST).tolist()
        name, pairs = table.name, list(zip(ages, amounts_in(rows, weight).tolist(), strict=True))
        warn(*table.warnings)
    weights = [{"from_age": age, "weight": weight} for age, weight in pairs]
    rates = validated(Rates, {"weights": weights}, name)
    chosen_standard(rates)
    return rates
