"""Smooths a table of observed and expected counts, with no server and no stored data."""

from dataclasses import dataclass

import pandas as pd

from smallarea._analyses.adjacency import needs_neighbours, read_neighbours
from smallarea._analyses.priors import given_priors
from smallarea._inputs import Source, opened
from smallarea._warn import warn
from smallarea_common.model import Model, validated
from smallarea_common.progress import Progress, no_progress
from smallarea_common.study.defaults import SmoothModel
from smallarea_common.study.options import Priors, StudyOptions
from smallarea_extraction.facade import read_area_counts
from smallarea_statistics.facade import smooth_table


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
    counts = read_area_counts(opened(areas, "areas"))
    notes = list(counts.warnings)
    lacks = {"eb": set(priors), "het": {"spatial"}, "car": {"independent"}, "bym": set()}
    notes += [
        f"The {term} prior is ignored, since {options.model.upper()} has no such term."
        for term in priors
        if term in lacks[options.model]
    ]
    neighbours = None
    if adjacency is not None and options.model != "eb":
        found = read_neighbours(adjacency, list(counts.table["area_id"].unique()))
        neighbours, notes = found.neighbours, [*notes, *found.warnings]
    warn(*notes)
    full_bayes = None if options.model == "eb" else options.model
    study = StudyOptions(smoothing=full_bayes, priors=options.priors)
    smoothed = smooth_table(counts.table, study, neighbours, progress)
    warn(*smoothed.warnings)
    return SmoothedMap(smoothed.results, smoothed.models)
