"""Full Bayesian smoothing. Start reading at `smoothing` for HET, CAR and BYM, or at `bym2`."""

from smallarea_statistics.bayes.bym2.fitting import fit as fit_bym2
from smallarea_statistics.bayes.smoothing import COLUMNS, Fit, fit
from smallarea_statistics.bayes.summary import Summary

__all__ = ["COLUMNS", "Fit", "Summary", "fit", "fit_bym2"]
