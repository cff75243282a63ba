"""What each column of results is called on a map, and what kind of number it holds."""

from dataclasses import dataclass
from enum import Enum, auto


class Measure(Enum):
    RATIO = auto()
    PROBABILITY = auto()
    P_VALUE = auto()
    Z_SCORE = auto()
    BAND = auto()
    AMOUNT = auto()


@dataclass(frozen=True)
class Field:
    name: str
    title: str
    measure: Measure = Measure.AMOUNT

    @property
    def is_adjusted(self) -> bool:
        """Whether it rests on the expected counts, and so allows for the study's covariates."""
        return self.measure is not Measure.AMOUNT or self.name.startswith(("expected", "indirect"))

    @property
    def neutral(self) -> float | None:
        """The value that means "no different", where there is one."""
        return {Measure.RATIO: 1, Measure.PROBABILITY: 0.5, Measure.Z_SCORE: 0}.get(self.measure)


_TITLES = {
    Measure.RATIO: {
        "relative_risk": "Relative risk",
        "lower95": "Relative risk, lower 95% limit",
        "upper95": "Relative risk, upper 95% limit",
        "smoothed_relative_risk": "Smoothed relative risk (empirical Bayes)",
        "smoothed_smr": "Smoothed relative risk (full Bayes)",
        "smoothed_smr_lower95": "Smoothed relative risk, lower 95% limit",
        "smoothed_smr_upper95": "Smoothed relative risk, upper 95% limit",
        "residual_relative_risk": "Risk relative to the study area",
        "residual_rr_lower95": "Risk relative to the study area, lower 95% limit",
        "residual_rr_upper95": "Risk relative to the study area, upper 95% limit",
        "SMR": "Observed over expected cases",
        "WSMR": "Observed over expected cases, weighted",
    },
    Measure.PROBABILITY: {
        "posterior_probability": "Probability of a risk above the study area's level",
        "exceedance_probability": "Probability that relative risk is above 1",
    },
    Measure.P_VALUE: {
        "p_value": "P-value, corrected for the search",
        "Pvalue": "P-value, not corrected for the search",
        "Pvalue_sim": "Simulated p-value, not corrected for the search",
        "Pvalue_fwer": "P-value, corrected for the search",
        "WPvalue": "Weighted p-value, not corrected for the search",
        "WPvalue_sim": "Simulated weighted p-value, not corrected for the search",
        "WPvalue_fwer": "Weighted p-value, corrected for the search",
    },
    Measure.Z_SCORE: {
        "Zvalue": "Z score",
        "WZvalue": "Weighted Z score, as in DMAP",
        "WZvalue_exact": "Weighted Z score",
    },
    Measure.AMOUNT: {
        "observed": "Observed cases",
        "expected": "Expected cases",
        "population": "Person-years",
        "crude_rate": "Crude rate per 100,000",
        "indirect_rate": "Indirectly standardised rate per 100,000",
        "direct_rate": "Directly standardised rate per 100,000",
        "crude_lower95": "Crude rate, lower 95% limit",
        "crude_upper95": "Crude rate, upper 95% limit",
        "indirect_lower95": "Indirectly standardised rate, lower 95% limit",
        "indirect_upper95": "Indirectly standardised rate, upper 95% limit",
        "direct_lower95": "Directly standardised rate, lower 95% limit",
        "direct_upper95": "Directly standardised rate, upper 95% limit",
        "distance_km": "Mean distance from the source (km)",
        "exposure": "Mean exposure",
        "radius_km": "Radius (km)",
        "llr": "Log likelihood ratio",
        "Filter_miles": "Filter radius (miles)",
        "Num_obs": "Observed cases in the filter",
        "Num_exp": "Expected cases in the filter",
        "Num_pop": "People in the filter",
        "CrudeRate": "Crude rate",
        "WCrudeRate": "Weighted crude rate",
        "FDRp05": "DMAP's false discovery flag (not calibrated)",
        "WFDRp05": "DMAP's weighted false discovery flag (not calibrated)",
        "RFTp05": "DMAP's random field flag (not calibrated)",
        "WRFTp05": "DMAP's weighted random field flag (not calibrated)",
    },
    Measure.BAND: {"band_id": "Band"},
}


_LIMITS_START_WITH = {
    "relative_risk": "",
    "smoothed_smr": "smoothed_smr_",
    "residual_relative_risk": "residual_rr_",
    "crude_rate": "crude_",
    "indirect_rate": "indirect_",
    "direct_rate": "direct_",
}


def limits_of(name: str) -> tuple[str, ...]:
    """The columns that hold a field's lower and upper 95% limits, in the tables that have them."""
    start = _LIMITS_START_WITH.get(name)
    return () if start is None else (f"{start}lower95", f"{start}upper95")


def field_named(name: str) -> Field:
    for measure, titles in _TITLES.items():
        if name in titles:
            return Field(name, titles[name], measure)
    return Field(name, name.replace("_", " ").capitalize())
