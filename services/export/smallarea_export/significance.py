"""The only tests on which a map or a report may call something beyond chance."""

import pandas as pd

LEVEL = 0.05
ALLOWING = "once the search of the whole map is allowed for."
TOO_FEW_SIMULATIONS = "Too few simulations were run to tell an excess from chance."


def significant_clusters(clusters: pd.DataFrame) -> pd.DataFrame:
    return clusters[clusters["p_value"] <= LEVEL]


def can_reach_level(simulations: int, tests: int = 1) -> bool:
    """Whether a Monte Carlo test could be significant at all."""
    return tests / (simulations + 1) <= LEVEL
