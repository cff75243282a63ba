"""Writes the population and the cases a part at a time, so that any size fits in memory."""

from pathlib import Path

import numpy as np
import pandas as pd

from smallarea._demo.disease import CAUSES, RISE, RISING, Risks
from smallarea._demo.people import AGE_LABELS, AGE_STARTS, AGE_WIDTHS, SEXES, Residents
from smallarea_common.arrays import Ints, Texts
from smallarea_common.csv_out import write_csv
from smallarea_common.progress import Progress

_AREAS_AT_ONCE = 20_000
_CODES = [code for cause in CAUSES for code in cause.codes]
_CODE_COUNTS = np.array([len(cause.codes) for cause in CAUSES])


def write_counts(
    rng: np.random.Generator,
    folder: Path,
    ids: Texts,
    residents: Residents,
    risks: Risks,
    years: range,
    progress: Progress,
) -> tuple[int, int]:
    """Write population.csv and cancers.csv. Returns the person-years and the number of cases."""
    parts = [(year, start) for year in years for start in range(0, len(ids), _AREAS_AT_ONCE)]
    person_years = cases = 0
    # With a stream of its own, the rise leaves every other case as it would have been.
    (of_rise,) = rng.spawn(1)
    is_rising, rising = np.isin(np.arange(len(ids)), risks.rising), CAUSES.index(RISING)
    with (
        (folder / "population.csv").open("wb") as population_file,
        (folder / "cancers.csv").open("wb") as case_file,
    ):
        for done, (year, start) in enumerate(parts):
            progress(done / len(parts), f"Writing the people and cases of {year}")
            part = slice(start, start + _AREAS_AT_ONCE)
            expected = residents.expected(year - (years[0] + years[-1]) / 2, part)
            people = (expected + rng.random(expected.shape)).astype(np.int64)
            chances = risks.relative[:, part, None, None] * risks.rates[:, None]
            counts = rng.poisson(people * chances)
            write_csv(_population(ids[part], year, people), population_file, header=not done)
            write_csv(_cases(rng, ids[part], year, counts), case_file, header=not done)
            person_years += int(people.sum())
            cases += int(counts.sum())
            growth = (RISE ** (year - years[0]) - 1) * is_rising[part, None, None]
            counts.fill(0)
            counts[rising] = of_rise.poisson(people * chances[rising] * growth)
            write_csv(_cases(of_rise, ids[part], year, counts), case_file, header=False)
            cases += int(counts.sum())
    return person_years, cases


def _population(ids: Texts, year: int, people: Ints) -> pd.DataFrame:
    area, sex, age = np.indices(people.shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "area": pd.Categorical.from_codes(area, ids),
            "year": year,
            "sex": pd.Categorical.from_codes(sex, SEXES),
            "age": pd.Categorical.from_codes(age, AGE_LABELS),
            "population": people.ravel(),
        }
    )


def _cases(rng: np.random.Generator, ids: Texts, year: int, counts: Ints) -> pd.DataFrame:
    """One row a case, in no order, as a registry receives them."""
    cells = np.flatnonzero(counts)
    cells = rng.permutation(np.repeat(cells, counts.ravel()[cells]))
    cause, area, sex, age = np.unravel_index(cells, counts.shape)
    code = (np.cumsum(_CODE_COUNTS) - _CODE_COUNTS)[cause] + rng.integers(_CODE_COUNTS[cause])
    return pd.DataFrame(
        {
            "area": pd.Categorical.from_codes(area, ids),
            "year": year,
            "sex": pd.Categorical.from_codes(sex, SEXES),
            "age": AGE_STARTS[age] + rng.integers(AGE_WIDTHS[age]),
            "icd10": pd.Categorical.from_codes(code, _CODES),
        }
    )
