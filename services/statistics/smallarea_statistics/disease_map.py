"""A disease map: each area's risk, raw and smoothed, for each sex on its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints, Texts
from smallarea_common.counts import Counts
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.sexes import SEX_NAMES
from smallarea_common.study.options import DEFAULTS, StudyOptions
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import areas_without_data
from smallarea_statistics.predictors import Covariate
from smallarea_statistics.risks import annual_changes, periods_last, tabulate_risks
from smallarea_statistics.smoothed_risks import smooth_risks
from smallarea_statistics.standardise import nothing_expected
from smallarea_statistics.tables import OF_MODELS, Analysis, unit_labels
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
    labels, each_area = unit_labels(area_ids), np.arange(len(area_ids))
    risks = tabulate_risks(counts, labels, each_area, options, part_of(progress, 0, 0.03))
    totals, tables, periods = risks.by_area, risks.tables, risks.periods
    observed, expected = risks.of("observed"), risks.of("expected")
    covariates = [
        Covariate(one.name, one.values if periods else one.values[:, 0], one.categories)
        for one in counts.regressors
        if options.regression
    ]

    progress(0.03, "Smoothing by empirical Bayes")
    maps, share = [], 0.95 / totals.genders.size
    for column, gender in enumerate(totals.genders.tolist()):
        stage = part_of(progress, 0.05 + column * share, 0.05 + (column + 1) * share)
        cases = observed[..., column], expected[..., column]
        with in_context(SEX_NAMES[gender].capitalize() + ": "):
            maps.append(
                smooth_risks(*cases, area_ids, options, neighbours, stage, periods, covariates)
            )

    results = tables.results
    for name in maps[0].columns:
        results[name] = np.stack([each.columns[name] for each in maps], axis=-1).ravel()
    tables = replace(tables, results=periods_last(results))
    if options.smoothing:
        pairs = zip(totals.genders.tolist(), maps, strict=True)
        models = pd.DataFrame({"genders": gender} | each.model for gender, each in pairs)
        tables = replace(tables, models=models)
    for name in OF_MODELS:
        if getattr(maps[0], name) is not None:
            by_gender = _of_genders([getattr(each, name) for each in maps], totals.genders)
            tables = replace(tables, **{name: by_gender})
    if periods and tables.overall is not None:
        tables = replace(tables, annual_change=annual_changes(periods, tables.overall))
    blanks = [_no_expected(one, counts, bool(options.smoothing)) for one in totals.expected.T]
    warnings = (
        *totals.warnings,
        *gender_warnings(totals.genders, blanks),
        *gender_warnings(totals.genders, [each.warnings for each in maps]),
        *risks.rate_warnings,
    )
    return Analysis(tables, warnings)


def _of_genders(tables: Sequence[pd.DataFrame], genders: Ints) -> pd.DataFrame:
    pairs = zip(tables, genders.tolist(), strict=True)
    return pd.concat([table.assign(genders=gender) for table, gender in pairs], ignore_index=True)


def _no_expected(expected: Floats, counts: Counts, modelled: bool) -> list[str]:
    return areas_without_data(expected, modelled) if expected.any() else [nothing_expected(counts)]
