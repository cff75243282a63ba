"""A risk analysis: the risk in bands of distance or exposure, and tests across the bands.

The tests and the sites take any periods together.
"""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats
from smallarea_common.counts import Counts
from smallarea_common.errors import counted
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.study.options import DEFAULTS, StudyOptions
from smallarea_statistics.dispersion import Dispersion, dispersion
from smallarea_statistics.homogeneity import FEW_EXPECTED, homogeneity, varies
from smallarea_statistics.limits import Z95, relative_risk
from smallarea_statistics.risks import annual_changes, periods_last, tabulate_risks
from smallarea_statistics.sites import compare_sites
from smallarea_statistics.standardise import nothing_expected
from smallarea_statistics.stone import stone
from smallarea_statistics.tables import Analysis, unit_labels
from smallarea_statistics.wording import gender_warnings

AREA_COLUMNS = ("band_id", "exposure", "distance_km", "site", "site_group")


def analyse_risk(
    counts: Counts,
    areas: pd.DataFrame,
    options: StudyOptions = DEFAULTS,
    progress: Progress = no_progress,
) -> Analysis:
    """`areas` has AREA_COLUMNS for the areas that the cells of `counts` point to."""
    band = areas["band_id"].to_numpy(np.int64) - 1
    bands = _describe_bands(areas)
    labels = unit_labels(np.full(len(bands), None))
    risks = tabulate_risks(counts, labels, band, options, part_of(progress, 0, 0))
    by_area, tables = risks.by_area, risks.tables
    totals = by_area.combined(band, len(bands))
    results = tables.results.assign(smoothed_relative_risk=np.nan)

    tests, stones, notes = [], [], []
    occupied = bands["areas"].to_numpy() > 0
    exposure = bands["exposure"].to_numpy()
    if not varies(exposure[occupied]):
        exposure = bands.index.to_numpy(float)
    for column, gender in enumerate(totals.genders.tolist()):
        observed, expected = totals.observed[:, column], totals.expected[:, column]
        spread = dispersion(by_area.observed[:, column], by_area.expected[:, column], band)
        across = homogeneity(observed, expected, exposure, spread)
        tests.append({"genders": gender} | asdict(across))
        # Seeded by sex alone, so that an investigation gives the same p in any study.
        random = np.random.default_rng([options.seed, gender])
        share = part_of(progress, column / totals.genders.size, (column + 1) / totals.genders.size)
        test = stone(observed, expected, options.simulations, random, share, spread)
        stones.append({"genders": gender} | asdict(test))
        notes.append(_test_warnings(observed[occupied], expected[occupied], counts))
        p_values = [across.p_homogeneity, across.p_trend, test.p_value]
        notes[-1] += _overdispersion(spread, observed, expected, p_values)

    tables = replace(
        tables,
        results=periods_last(results.join(bands, on="band_id")),
        homogeneity=pd.DataFrame(tests),
        stone=pd.DataFrame(stones).astype({"band_id": "Int64"}),
    )
    if risks.periods and tables.totals is not None and tables.overall is not None:
        changes = annual_changes(risks.periods, tables.overall, results)
        described = tables.totals.join(bands, on="band_id")
        tables = replace(tables, totals=described, annual_change=changes)
    warnings = [
        *by_area.warnings,
        *_band_warnings(bands, areas),
        *gender_warnings(totals.genders, notes),
        *risks.rate_warnings,
    ]
    if sites := compare_sites(by_area, areas):
        tables = replace(tables, sites=sites.sites, meta_analysis=sites.meta_analysis)
        warnings += sites.warnings
    return Analysis(tables, tuple(warnings))


def _describe_bands(areas: pd.DataFrame) -> pd.DataFrame:
    """The number of areas and their means, indexed by band from 1 to the highest."""
    numbers = range(1, int(areas["band_id"].max()) + 1)
    grouped = areas[["exposure", "distance_km"]].astype(float).groupby(areas["band_id"].to_numpy())
    bands = grouped.mean().reindex(numbers)
    bands.insert(0, "areas", grouped.size().reindex(numbers, fill_value=0))
    return bands


def _band_warnings(bands: pd.DataFrame, areas: pd.DataFrame) -> list[str]:
    warnings = []
    occupied = bands[bands["areas"] > 0]
    if empty := ", ".join(map(str, bands.index.difference(occupied.index))):
        warnings.append(f"The tests leave out bands that hold no area: {empty}.")
    unknown = areas["exposure"].isna().sum()
    if len(occupied) > 1 and unknown < len(areas):
        if not varies(occupied["exposure"].to_numpy()):
            warnings.append(
                "The trend test uses the band numbers, because a band has no exposure or all "
                "have the same."
            )
        elif unknown:
            warnings.append(f"Mean exposures leave out {counted(unknown, 'area')} with none.")
    return warnings


def _test_warnings(observed: Floats, expected: Floats, counts: Counts) -> list[str]:
    used = expected > 0
    if not used.any():
        return [nothing_expected(counts)]
    warnings = []
    if not used.all():
        warnings.append(
            f"No cases are expected in {counted((~used).sum(), 'band')}, which the tests leave out."
        )
    if used.sum() == 1:
        warnings.append("The tests across bands are blank, because there is only one band to test.")
    elif not observed[used].any():
        warnings.append("The tests across bands are blank, because the bands have no cases.")
    elif few := (expected[used] < FEW_EXPECTED).sum():
        warnings.append(
            f"Fewer than {FEW_EXPECTED} cases are expected in {counted(few, 'band')}, so the χ² "
            "p-values are rough. Stone's test allows for few cases."
        )
    return warnings


def _overdispersion(
    spread: Dispersion, observed: Floats, expected: Floats, p_values: list[float]
) -> list[str]:
    """Only where a plain test or a band's limits show something that it puts in doubt."""
    if not spread.serious:
        return []
    risk = relative_risk(observed, expected)
    excludes_one = (risk.lower95 > 1) | (risk.upper95 < 1)
    in_doubt = (observed - expected) ** 2 < Z95**2 * spread.value * expected
    significant = any(p <= 0.05 for p in p_values)
    if not (significant or (excludes_one & in_doubt).any()):
        return []
    sentences = [
        "Areas of the same band differ in risk more than chance would make them (overdispersion), "
        "so the limits of a band's risk are too narrow."
    ]
    if significant:
        sentences.append("Stone's test and the plain χ² tests overstate the evidence.")
        sentences.append("The conclusion rests on p-values that allow for it.")
    return [" ".join([*sentences, "A covariate, such as deprivation, may explain the variation."])]
