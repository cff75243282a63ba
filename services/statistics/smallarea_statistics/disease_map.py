"""A disease map: each area's risk, raw and smoothed, for each sex on its own."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Texts
from smallarea_common.counts import Counts
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.study.options import DEFAULTS, StudyOptions
from smallarea_statistics.empirical_bayes import empirical_bayes
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import areas_without_data
from smallarea_statistics.standardise import NOTHING_EXPECTED, Standardised, standardise
from smallarea_statistics.tables import (
    GENDER_NAMES,
    Analysis,
    StudyTables,
    gender_warnings,
    in_context,
    rates_table,
    risks_table,
    unit_labels,
)

if TYPE_CHECKING:
    from smallarea_statistics.bayes import Fit


def map_disease(
    counts: Counts,
    area_ids: Texts,
    options: StudyOptions = DEFAULTS,
    neighbours: Neighbours | None = None,
    progress: Progress = no_progress,
) -> Analysis:
    """`area_ids` are sorted, and are the areas that the cells of `counts` point to.

    `neighbours` are those among these areas only. HET can do without.
    """
    progress(0, "Calculating expected counts")
    totals = standardise(counts, len(area_ids), options)
    labels = unit_labels(area_ids)
    rates = rates_table(labels, totals, counts, np.arange(len(area_ids)), options.rates)

    progress(0.03, "Smoothing by empirical Bayes")
    pairs = list(zip(totals.observed.T, totals.expected.T, strict=True))
    shrunk = [empirical_bayes(observed, expected, area_ids) for observed, expected in pairs]
    results = risks_table(labels, totals).assign(
        smoothed_relative_risk=_interleaved([each.smoothed_relative_risk for each in shrunk])
    )
    warnings = [
        *totals.warnings,
        *gender_warnings(
            totals.genders,
            [_no_expected(expected, bool(options.smoothing)) for _, expected in pairs],
        ),
        *gender_warnings(totals.genders, [each.warnings for each in shrunk]),
        *rates.warnings,
    ]
    if options.smoothing is None:
        return Analysis(StudyTables(results, rates.table), tuple(warnings))

    from smallarea_statistics.bayes import COLUMNS

    fits = _fit_each_gender(totals, area_ids, options, neighbours, part_of(progress, 0.05, 1))
    for name in COLUMNS:
        results[name] = _interleaved([getattr(each, name) for each in fits])
    models = pd.DataFrame(
        {"genders": int(gender), "model": options.smoothing} | asdict(each.summary)
        for gender, each in zip(totals.genders, fits, strict=True)
    )
    warnings += gender_warnings(totals.genders, [each.warnings for each in fits])
    return Analysis(StudyTables(results, rates.table, models), tuple(warnings))


def _fit_each_gender(
    totals: Standardised,
    area_ids: Texts,
    options: StudyOptions,
    neighbours: Neighbours | None,
    progress: Progress,
) -> list["Fit"]:
    # The solver takes a while to import, and most studies do without it.
    from smallarea_statistics.bayes import fit

    assert options.smoothing
    fits, share = [], 1 / totals.genders.size
    for column, gender in enumerate(totals.genders.tolist()):
        observed, expected = totals.observed[:, column], totals.expected[:, column]
        stage = part_of(progress, column * share, (column + 1) * share)
        try:
            fits.append(
                fit(
                    observed,
                    expected,
                    neighbours,
                    options.smoothing,
                    options.priors,
                    stage,
                    area_ids,
                )
            )
        except SmallAreaError as error:
            raise in_context(GENDER_NAMES[gender].capitalize() + ": ", error) from error
    return fits


def _interleaved(each_gender: list[Floats]) -> Floats:
    return np.column_stack(each_gender).ravel()


def _no_expected(expected: Floats, modelled: bool) -> list[str]:
    return areas_without_data(expected, modelled) if expected.any() else [NOTHING_EXPECTED]
