"""Smooths observed and expected counts by area, whether a study made them or a file holds them."""

from dataclasses import asdict, dataclass

import pandas as pd

from smallarea_common.arrays import Floats, Texts
from smallarea_common.errors import quote
from smallarea_common.progress import Progress, part_of
from smallarea_common.study.options import StudyOptions
from smallarea_statistics.empirical_bayes import empirical_bayes
from smallarea_statistics.limits import risk_columns
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.overruled import areas_without_data
from smallarea_statistics.wording import in_context

_GROUPS = ["investigation", "genders"]


@dataclass(frozen=True)
class SmoothedRisks:
    columns: dict[str, Floats]
    """Of the results, each of shape (areas,)."""
    model: dict[str, object]
    """A row of the table of models. Empty without a full Bayes model."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class SmoothedTable:
    results: pd.DataFrame
    models: pd.DataFrame
    warnings: tuple[str, ...]


def smooth_risks(
    observed: Floats,
    expected: Floats,
    area_ids: Texts,
    options: StudyOptions,
    neighbours: Neighbours | None,
    progress: Progress,
) -> SmoothedRisks:
    """One map: by empirical Bayes, and by the full Bayes model of `options` if it has one."""
    shrunk = empirical_bayes(observed, expected, area_ids)
    columns = {"smoothed_relative_risk": shrunk.smoothed_relative_risk}
    if options.smoothing is None:
        return SmoothedRisks(columns, {}, shrunk.warnings)

    # The solver takes a while to import, and most maps do without it.
    from smallarea_statistics.bayes import COLUMNS, fit

    model = options.smoothing
    full = fit(observed, expected, neighbours, model, options.priors, progress, area_ids)
    return SmoothedRisks(
        columns | {name: getattr(full, name) for name in COLUMNS},
        {"model": model} | asdict(full.summary),
        (*shrunk.warnings, *full.warnings),
    )


def smooth_table(
    counts: pd.DataFrame, options: StudyOptions, neighbours: Neighbours | None, progress: Progress
) -> SmoothedTable:
    """A map for each investigation and sex in `counts`, which has the first columns of results.

    `neighbours` are among its areas in the order that they first appear.
    """
    place = pd.factorize(counts["area_id"])[0]
    results, models, warnings = [], [], []
    groups = counts.groupby(_GROUPS, dropna=False, sort=False)
    for number, (_, group) in enumerate(groups):
        labels = group[_GROUPS].iloc[0].dropna().items()
        context = "".join(f"{name} {quote(value)}: " for name, value in labels)
        observed, expected = (group[name].to_numpy(float) for name in ("observed", "expected"))
        ids = group["area_id"].to_numpy(object)
        own = neighbours.subset(place[group.index]) if neighbours else None
        stage = part_of(progress, number / len(groups), (number + 1) / len(groups))
        with in_context(context):
            risks = smooth_risks(observed, expected, ids, options, own, stage)
        results.append(group.assign(**risk_columns(observed, expected), **risks.columns))
        model = group[_GROUPS].head(1 if risks.model else 0)
        models.append(model.assign(**(risks.model or {"model": "eb"})))
        notes = (*areas_without_data(expected, bool(options.smoothing)), *risks.warnings)
        warnings += [context + note for note in notes]
    return SmoothedTable(
        pd.concat(results).sort_index(), pd.concat(models, ignore_index=True), tuple(warnings)
    )
