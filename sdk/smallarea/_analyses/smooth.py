"""Smooths a table of observed and expected counts, with no server and no stored data."""

from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
import pandas as pd

from smallarea._analyses.adjacency import needs_neighbours, read_neighbours
from smallarea._analyses.priors import given_priors
from smallarea._inputs import Source, all_rows, opened
from smallarea._warn import warn
from smallarea_common.arrays import Floats
from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.model import Model, validated
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.reading import Rows, read_table
from smallarea_common.study.options import Priors
from smallarea_statistics.empirical_bayes import empirical_bayes
from smallarea_statistics.limits import relative_risk
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import areas_without_data

SmoothModel = Literal["eb", "het", "car", "bym"]

LARGEST_COUNT = 1e9
SMALLEST_COUNT = 1e-12
_GROUPS = ["investigation", "genders"]


@dataclass(frozen=True)
class SmoothedMap:
    results: pd.DataFrame
    """A row for each row given, in the same order, with the columns of a study's results."""
    models: pd.DataFrame
    """A row for each full Bayes fit: its precisions, DIC, WAIC and Moran's I."""


class _Options(Model):
    model: SmoothModel
    priors: Priors


def smooth(
    areas: Source,
    model: SmoothModel,
    *,
    adjacency: Source | None = None,
    spatial_prior: tuple[float, float] | None = None,
    independent_prior: tuple[float, float] | None = None,
    progress: Progress = no_progress,
) -> SmoothedMap:
    """Smooth each area's relative risk.

    Args:
        areas: A file or a DataFrame with `area_id`, `observed` and `expected`. If it has
            `investigation` or `genders`, each of their values is smoothed on its own.
        model: "eb" for empirical Bayes alone, or a full Bayes model as well.
        adjacency: The neighbours, which "car" and "bym" need: a table with `area_id` and
            `adjacency_list`, a GAL file, a boundary file or a GeoDataFrame.
        spatial_prior: Shape and rate of the gamma prior on the spatial precision.
        independent_prior: The same for the independent precision.
        progress: Called with the share done and what is being done.
    """
    priors = given_priors(spatial_prior, independent_prior)
    options = validated(_Options, {"model": model, "priors": priors}, "smooth")
    if adjacency is None and options.model in ("car", "bym"):
        raise needs_neighbours(options.model)
    counts, notes = _read_areas(areas)
    lacks = {"eb": set(priors), "het": {"spatial"}, "car": {"independent"}, "bym": set()}
    notes += [
        f"The {term} prior is ignored, since {options.model.upper()} has no such term."
        for term in priors
        if term in lacks[options.model]
    ]
    place, area_ids = pd.factorize(counts["area_id"])
    neighbours = None
    if adjacency is not None and options.model != "eb":
        found = read_neighbours(adjacency, list(area_ids))
        neighbours, notes = found.neighbours, [*notes, *found.warnings]
    warn(*notes)

    results, models = [], []
    groups = counts.groupby(_GROUPS, dropna=False, sort=False)
    for number, (_, group) in enumerate(groups):
        labels = group[_GROUPS].iloc[0].dropna().items()
        context = "".join(f"{name} {quote(value)}: " for name, value in labels)
        own = neighbours.subset(place[group.index]) if neighbours else None
        stage = part_of(progress, number / len(groups), (number + 1) / len(groups))
        try:
            smoothed, notes = _smooth_one(group, own, options, stage)
        except SmallAreaError as error:
            raise SmallAreaError(context + error.message, error.kind) from error
        warn(*(context + note for note in notes))
        results.append(smoothed.results)
        models.append(smoothed.models)
    return SmoothedMap(pd.concat(results).sort_index(), pd.concat(models, ignore_index=True))


def _smooth_one(
    counts: pd.DataFrame, neighbours: Neighbours | None, options: _Options, progress: Progress
) -> tuple[SmoothedMap, list[str]]:
    observed, expected = (counts[name].to_numpy(float) for name in ("observed", "expected"))
    area_ids = counts["area_id"].to_numpy(object)
    raw, shrunk = relative_risk(observed, expected), empirical_bayes(observed, expected, area_ids)
    results = counts.assign(
        relative_risk=raw.value,
        lower95=raw.lower95,
        upper95=raw.upper95,
        smoothed_relative_risk=shrunk.smoothed_relative_risk,
    )
    notes = [*shrunk.warnings, *areas_without_data(expected, options.model != "eb")]
    if options.model == "eb":
        return SmoothedMap(results, counts[_GROUPS].head(0).assign(model="eb")), notes

    # The solver takes a while to import, and empirical Bayes does without it.
    from smallarea_statistics.bayes import COLUMNS, fit

    full = fit(observed, expected, neighbours, options.model, options.priors, progress, area_ids)
    results = results.assign(**{name: getattr(full, name) for name in COLUMNS})
    models = counts[_GROUPS].head(1).assign(model=options.model, **asdict(full.summary))
    return SmoothedMap(results, models), [*notes, *full.warnings]


def _read_areas(source: Source) -> tuple[pd.DataFrame, list[str]]:
    """The first columns of the results, blank where the table does not have them."""
    table = read_table(opened(source, "areas"), expect=["area_id", "observed", "expected"])
    area = table.require("the area", "area_id")
    observed = table.require("the observed count", "observed")
    expected = table.require("the expected count", "expected")
    rows = all_rows(table)
    ids = pd.Series(rows.text(area), dtype="str")
    if (ids == "").any():
        raise rows.errors((ids == "").to_numpy(), area, "must be an area's id")

    counts = pd.DataFrame(
        {
            "investigation": pd.Series(None, ids.index, dtype="str"),
            "area_id": ids,
            "band_id": pd.factorize(ids, sort=True)[0] + 1,
            "genders": pd.Series(None, ids.index, dtype="Int64"),
            "population": np.nan,
            "observed": _counts(rows, observed, rows.numbers(observed, counts=True)),
            "expected": _counts(rows, expected, rows.numbers(expected)),
        }
    )
    if (column := table.find("investigation")) is not None:
        counts["investigation"] = pd.Series(rows.text(column), dtype="str").replace("", None)
    if (column := table.find("genders")) is not None:
        genders = rows.numbers(column, blank_ok=True)
        if (wrong := ~np.isin(genders, (1, 2, 3)) & ~np.isnan(genders)).any():
            raise rows.errors(wrong, column, "must be 1 (male), 2 (female) or 3 (both)")
        counts["genders"] = pd.array(genders, dtype="Int64")
    if (column := table.find("population")) is not None:
        counts["population"] = rows.numbers(column, blank_ok=True, counts=True)
    if (again := counts.duplicated([*_GROUPS, "area_id"]).to_numpy()).any():
        why = (
            "is in an earlier row too. Give each area one row, or tell its rows apart with a "
            "column called investigation or genders"
        )
        raise rows.errors(again, area, why)
    return counts, table.warnings


def _counts(rows: Rows, column: int, values: Floats) -> Floats:
    usable = (values == 0) | ((values >= SMALLEST_COUNT) & (values <= LARGEST_COUNT))
    if not usable.all():
        why = f"must be 0, or from {SMALLEST_COUNT:g} to {LARGEST_COUNT:,.0f}"
        raise rows.errors(~usable, column, why)
    return values
