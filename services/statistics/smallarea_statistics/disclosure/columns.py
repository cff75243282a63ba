"""The columns that owe nothing to the cases. Any other is withheld unless something lets it by."""

from collections.abc import Collection

import numpy as np
import pandas as pd

_FREE_OF_CASES = {
    *("investigation", "genders", "masked"),
    *("area_id", "band_id", "grouping", "site", "sites", "model", "standard", "simulations"),
    *("population", "areas", "exposure", "distance_km"),
    *("study_or_comparison", "year", "sex", "age_lower", "age_upper"),
    *("covariate", "areas_missing", "population_lost"),
}


def of_cases(table: pd.DataFrame) -> list[str]:
    return [column for column in table if column not in _FREE_OF_CASES]


def free_of_cases(table: pd.DataFrame, keeping: Collection[str] = ()) -> pd.DataFrame:
    """The table with every other column blank."""
    return table.assign(**{name: np.nan for name in of_cases(table) if name not in keeping})
