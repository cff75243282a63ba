"""Full Bayesian smoothing with the HET, CAR and BYM models. Start reading at `smoothing`."""

from smallarea_statistics.bayes.smoothing import COLUMNS, Fit, fit
from smallarea_statistics.bayes.summary import Summary

__all__ = ["COLUMNS", "Fit", "Summary", "fit"]
