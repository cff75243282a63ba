"""Which tests across bands a study ran, and the p-values on which a verdict may rest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_export.finished import Finished
from smallarea_export.view import has_people


@dataclass(frozen=True)
class BandTests:
    """Of one investigation and sex. A test that did not run has NaN."""

    p_stone: float
    p_bands: float
    p_trend: float
    dispersion: float
    """NaN unless it changed a p-value."""

    @classmethod
    def of(cls, tests: pd.DataFrame, stone: pd.DataFrame) -> "BandTests":
        """A study that an earlier release ran has only the plain p-values."""
        row = pd.concat([tests.iloc[0], stone.iloc[0]])
        names = ("p_value", "p_homogeneity", "p_trend")
        used = [float(row.get(f"{name}_cautious", row[name])) for name in names]
        changed = any(p > row[name] for p, name in zip(used, names, strict=True))
        return cls(*used, row["dispersion"] if changed else np.nan)  # type: ignore[call-arg]

    @property
    def number(self) -> int:
        return int(np.isfinite([self.p_stone, self.p_bands, self.p_trend]).sum())


def tests_run(finished: Finished) -> int:
    """Over all investigations, for their sexes together. A masked test counts as run."""
    number = 0
    for investigation in finished.study.investigations:
        rows, tests, stone = (
            finished.rows(name, investigation=investigation.name)
            for name in ("results", "homogeneity", "stone")
        )
        if len(tests) and len(stone):
            last = tests["genders"].max()
            run = BandTests.of(
                *(table[table["genders"] == last] for table in (tests, stone))
            ).number
            bands = rows["band_id"][has_people(rows)].nunique()
            number += run or 3 * bool(finished.disclosure and bands > 1)
    return number


def is_dispersed(tests: pd.DataFrame) -> bool:
    """Whether the areas of any row varied enough to change its p-values."""
    plain = tests["p_homogeneity"]
    return bool((tests.get("p_homogeneity_cautious", plain) > plain).any())
