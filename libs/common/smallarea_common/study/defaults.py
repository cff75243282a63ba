"""The defaults and choices of a study's options that commands show in their help.

They are apart from `options` because `smallarea --help` must not wait for pydantic.
"""

from typing import Literal

Smoothing = Literal["het", "car", "bym", "bym2"]
SmoothModel = Literal["eb", Smoothing]
"""With empirical Bayes alone."""
Interaction = Literal[1, 2, 3, 4, "none"]
RerunType = Literal["disease_mapping", "risk_analysis"]
"""The types of study whose tables come from an extract."""

SIMULATIONS = 999
SEED = 1
MAX_SHARE = 0.5
PRIOR_SHAPE, PRIOR_RATE = 0.5, 0.0005
INTERACTION: Interaction = 4
