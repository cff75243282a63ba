"""Smooths a table of observed and expected counts, with no server and no stored data."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from smallarea._analyses.adjacency import needs_neighbours, read_neighbours
from smallarea._analyses.priors import Pair, given_priors
from smallarea._inputs import Source, opened
from smallarea._warn import warn
from smallarea_common.errors import SmallAreaError
from smallarea_common.model import Model, Name, validated
from smallarea_common.progress import Progress, no_progress
from smallarea_common.study import options as declared
from smallarea_common.study.defaults import Interaction, SmoothModel
from smallarea_common.study.options import Priors, StudyOptions
from smallarea_extraction.facade import read_area_counts
from smallarea_statistics.facade import smooth_table

_PRIORS_OF = {
    "eb": (),
    "het": ("independent",),
    "car": ("spatial",),
    "bym": ("spatial", "independent"),
    "bym2": ("spatial_sd", "spatial_share"),
}


@dataclass(frozen=True)
class SmoothedMap:
    results: pd.DataFrame
    """A row for each row given, in the same order, with the columns of a study's results."""
    models: pd.DataFrame
    """A row for each full Bayes fit: its precisions, DIC, WAIC and Moran's I."""
    terms: pd.DataFrame | None = None
    """With BYM2: a row for each standard deviation, the spatial share, and each covariate."""
    trends: pd.DataFrame | None = None
    """With BYM2 and periods: each area's yearly change."""
    curve: pd.DataFrame | None = None
    """With BYM2 and periods: the typical area's risk in each period."""


class _Options(Model):
    model: SmoothModel
    priors: Priors
    interaction: declared.Interaction | None
    covariates: tuple[Name, ...]
    categorical: tuple[Name, ...]


def smooth(
    areas: Source,
    model: SmoothModel,
    *,
    adjacency: Source | None = None,
    spatial_prior: tuple[float, float] | None = None,
    independent_prior: tuple[float, float] | None = None,
    progress: Progress = no_progress,
    covariates: Sequence[str] = (),
    categorical: Sequence[str] = (),
    interaction: Interaction | None = None,
    spatial_sd_prior: Pair | None = None,
    spatial_share_prior: Pair | None = None,
    temporal_sd_prior: Pair | None = None,
    interaction_sd_prior: Pair | None = None,
) -> SmoothedMap:
    """Smooth each area's relative risk.

    Args:
        areas: A file or a DataFrame with `area_id`, `observed` and `expected`, and with `period`
            if an area has a row for each of several. If it has `investigation` or `genders`, each
            of their values is smoothed on its own.
        model: "eb" for empirical Bayes alone, or a full Bayes model as well. "bym2" is the one
            recommended, and the one that takes covariates and smooths over time.
        adjacency: The neighbours, which "car", "bym" and "bym2" need: a table with `area_id` and
            `adjacency_list`, a GAL file, a boundary file or a GeoDataFrame.
        spatial_prior: Shape and rate of the gamma prior on CAR's or BYM's spatial precision.
        independent_prior: The same for HET's or BYM's independent precision.
        progress: Called with the share done and what is being done.
        covariates: Columns to regress on. One in words is taken as categories.
        categorical: Columns to regress on as categories, though they hold numbers.
        interaction: How areas may depart from the overall trend: 1 freely, 2 smoothly in time,
            3 like their neighbours, 4 both (the default), or "none".
        spatial_sd_prior: A value, and the probability that BYM2's standard deviation is above it.
        spatial_share_prior: The two parameters of the beta prior on BYM2's spatial share.
        temporal_sd_prior: As `spatial_sd_prior`, for the overall trend.
        interaction_sd_prior: As `spatial_sd_prior`, for the interaction.
    """
    priors = given_priors(
        spatial_prior,
        independent_prior,
        spatial_sd=spatial_sd_prior,
        spatial_share=spatial_share_prior,
        temporal_sd=temporal_sd_prior,
        interaction_sd=interaction_sd_prior,
    )
    given = {"model": model, "priors": priors, "interaction": interaction}
    named = {"covariates": covariates, "categorical": categorical}
    lists = {key: [names] if isinstance(names, str) else names for key, names in named.items()}
    options = validated(_Options, given | lists, "smooth")
    names = list(dict.fromkeys([*options.covariates, *options.categorical]))
    if options.model != "bym2" and (names or options.interaction not in (None, "none")):
        what = "covariates" if names else "interaction"
        raise SmallAreaError(f"{options.model.upper()} takes no {what}. Use the model bym2.")
    if adjacency is None and options.model in ("car", "bym", "bym2"):
        raise needs_neighbours(options.model)
    counts = read_area_counts(opened(areas, "areas"), names, options.categorical)
    if counts.times is None and options.interaction not in (None, "none"):
        raise SmallAreaError(
            "An interaction needs two periods or more. Give each area a row for each, with the "
            "year in a column called period."
        )

    used = set(_PRIORS_OF[options.model])
    if options.model == "bym2" and counts.times is not None:
        used |= {"temporal_sd"} if interaction == "none" else {"temporal_sd", "interaction_sd"}
    notes = list(counts.warnings)
    notes += [
        f"The {term} prior is ignored, since {options.model.upper()} has no such term."
        for term in priors
        if term not in used
    ]
    neighbours = None
    if adjacency is not None and options.model != "eb":
        found = read_neighbours(adjacency, list(counts.table["area_id"].unique()))
        neighbours, notes = found.neighbours, [*notes, *found.warnings]
    warn(*notes)
    full_bayes = None if options.model == "eb" else options.model
    study = StudyOptions(
        smoothing=full_bayes, priors=options.priors, interaction=options.interaction
    )
    made = smooth_table(counts.table, study, neighbours, progress, counts.times, counts.covariates)
    warn(*made.warnings)
    return SmoothedMap(made.results, made.models, made.terms, made.trends, made.curve)
