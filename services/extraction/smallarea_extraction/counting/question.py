"""What a study asks of a dataset."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_common.study.definition import Investigation
from smallarea_common.study.options import DEFAULTS, StudyOptions
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.tables import CountTable, Covariate


@dataclass(frozen=True)
class Selection:
    """Chosen areas. `areas` has the columns that geography writes, among them `area`."""

    level: Level
    areas: pd.DataFrame

    def rows_of(self, finer: Level) -> Ints:
        """For each area of a level at least as fine, the row here that holds it, or -1."""
        rows = np.full(len(self.level.ids), -1)
        rows[self.areas["area"]] = np.arange(len(self.areas))
        return rows[finer.rows_in(self.level.position)]


@dataclass(frozen=True)
class Question:
    """One investigation, with the tables that it names."""

    investigation: Investigation
    levels: Sequence[Level]
    study_area: Selection
    comparison_area: Selection
    cases: CountTable
    population: CountTable
    covariates: Sequence[Covariate]
    """Those of the names asked for, at every level that has them."""
    options: StudyOptions = DEFAULTS
    rates: CountTable | None = None
    """Outside rates, which take the place of the comparison area's."""
