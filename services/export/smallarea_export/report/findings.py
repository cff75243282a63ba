"""What a study found, in plain words: the parts that the types of study share.

A finding is called beyond chance only on a test that allows for everything the study tried: the
whole map for filters and scans, and all tests of all investigations for bands. A disease map tests
nothing, so its words only describe.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from smallarea_common.errors import counted
from smallarea_common.results.columns import EXPECTED, RELATIVE_RISK
from smallarea_common.study.basis import MOST
from smallarea_export.basis import NO_CONCLUSION, STANDARDS, basis_of, standard_of
from smallarea_export.finished import Finished
from smallarea_export.numbers import EXACT, Numbers
from smallarea_export.view import View
from smallarea_export.wording import count

NOTHING_EXPECTED = "No cases are expected in the study area, so risk cannot be estimated."
ABSENCE = "This does not show that there is no excess: a small one could be missed."


@dataclass(frozen=True)
class Finding:
    headline: str
    sentences: tuple[str, ...] = ()
    beyond_chance: bool = False
    no_verdict: bool = False


@dataclass(frozen=True)
class Setting:
    """What a finding must allow for, beyond its own rows."""

    outcomes: int = 1
    tests: int = 3
    """Across bands, in the whole study."""
    overlap: float = 0
    radii_km: Sequence[float] = ()
    numbers: Numbers = EXACT
    standard: str = STANDARDS["comparison_area"]

    @classmethod
    def of(cls, finished: Finished, view: View, tests: int = 0) -> "Setting":
        study = finished.study
        assert view.investigation and study.study_area
        overlap = basis_of(finished, view.investigation).overlap
        radii_km = study.study_area.radii_km
        return cls(
            len(study.investigations),
            tests,
            overlap,
            radii_km,
            finished.numbers,
            standard_of(finished),
        )


def barred(topic: str, totals: pd.DataFrame) -> Finding:
    """In place of a verdict that a doubt on `topic` bars. `totals` is empty under masking."""
    sentences = ["The figures and tables below show what was calculated, but are not findings."]
    if len(totals):
        sentences.insert(0, f"The study counted {counted(totals['observed'].sum(), 'case')}.")
    headline = f"{NO_CONCLUSION}, because {topic[0].lower()}{topic[1:]}."
    return Finding(headline, tuple(sentences), no_verdict=True)


def in_all(rows: pd.DataFrame, numbers: Numbers = EXACT) -> str:
    observed, expected = rows["observed"].sum(), rows["expected"].sum()
    cases = "was 1 case" if observed == 1 else f"were {count(observed)} cases"
    if abs(observed - expected) < 0.05:
        return f"There {cases} in all."
    return f"There {cases} in all, where {numbers(EXPECTED, expected)} were expected."


def one_ratio(row: pd.Series, totals: str, setting: Setting) -> Finding:
    risk = partial(setting.numbers, RELATIVE_RISK)
    headline = (
        f"Risk in the study area is {risk(row.relative_risk)} times {setting.standard} "
        f"(95% limits {risk(row.lower95)} to {risk(row.upper95)})."
    )
    if not row.lower95 <= 1 <= row.upper95:
        also = f", or for looking at {setting.outcomes} outcomes" * (setting.outcomes > 1)
        reading = f"The limits exclude 1, but do not allow for how the area was chosen{also}."
        if "1.00" in (risk(row.lower95), risk(row.upper95)):
            reading = f"Unrounded, t{reading[1:]}"
    elif setting.overlap > MOST:
        reading = (
            "The limits include 1, but that says little, because the study area is most of its "
            "own comparison area."
        )
    else:
        reading = f"The limits include 1, so chance can explain the difference. {ABSENCE}"
    return Finding(headline, (totals, reading))
