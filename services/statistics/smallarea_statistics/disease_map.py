"""A disease map: each area's risk, raw and smoothed, for each sex on its own."""

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Texts
from smallarea_common.counts import Counts
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.sexes import SEX_NAMES
from smallarea_common.study.options import DEFAULTS, StudyOptions
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import areas_without_data
from smallarea_statistics.smoothed_risks import smooth_risks
from smallarea_statistics.standardise import NOTHING_EXPECTED, standardise
from smallarea_statistics.tables import Analysis, StudyTables, rates_table, risks_table, unit_labels
from smallarea_statistics.wording import gender_warnings, in_context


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
    maps, share = [], 0.95 / totals.genders.size
    for column, gender in enumerate(totals.genders.tolist()):
        observed, expected = totals.observed[:, column], totals.expected[:, column]
        stage = part_of(progress, 0.05 + column * share, 0.05 + (column + 1) * share)
        with in_context(SEX_NAMES[gender].capitalize() + ": "):
            maps.append(smooth_risks(observed, expected, area_ids, options, neighbours, stage))

    results = risks_table(labels, totals)
    for name in maps[0].columns:
        results[name] = np.column_stack([each.columns[name] for each in maps]).ravel()
    models = None
    if options.smoothing:
        pairs = zip(totals.genders.tolist(), maps, strict=True)
        models = pd.DataFrame({"genders": gender} | each.model for gender, each in pairs)
    blanks = [_no_expected(expected, bool(options.smoothing)) for expected in totals.expected.T]
    warnings = (
        *totals.warnings,
        *gender_warnings(totals.genders, blanks),
        *gender_warnings(totals.genders, [each.warnings for each in maps]),
        *rates.warnings,
    )
    return Analysis(StudyTables(results, rates.table, models), warnings)


def _no_expected(expected: Floats, modelled: bool) -> list[str]:
    return areas_without_data(expected, modelled) if expected.any() else [NOTHING_EXPECTED]
