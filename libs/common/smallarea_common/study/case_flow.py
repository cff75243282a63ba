"""What can become of a case between its file and a study's results.

A study's `case_flow` table gives every case that was read exactly one of these fates.
"""

from enum import Enum
from typing import Literal

Outcome = Literal["counted", "lost", "excluded"]
"""A lost case may belong to the study, but could not be counted. An excluded one does not."""


class Fate(Enum):
    """In the order of the tests: a case meets the first that applies to it."""

    TOTAL = ("excluded", "In rows that add up other rows")
    OTHER_ROWS = ("excluded", "In rows that the dataset does not keep")
    OTHER_YEARS = ("excluded", "Of other years")
    OTHER_SEX = ("excluded", "Of the other sex")
    OTHER_AGES = ("excluded", "Of other ages")
    OTHER_CODES = ("excluded", "With other codes")
    OTHER_BEHAVIOUR = ("excluded", "Tumours of another behaviour, such as benign or in situ")
    OTHER_VALUES = ("excluded", "Outside the subgroup that the study chose")
    OTHER_AREAS = ("excluded", "In other areas")
    BEYOND_BOUNDARIES = ("lost", "In places that have people but no boundary")
    OUTSIDE_BOUNDARIES = ("lost", "Postcode or coordinates lie outside every area")
    NO_PLACE = ("lost", "Postcode or coordinates are blank or impossible")
    UNKNOWN_POSTCODE = ("lost", "Postcode has no place in the directory")
    SPLIT_POSTCODE = ("lost", "Postcode is listed in more than one area")
    UNKNOWN_AREA = ("lost", "Area id is blank or matches no boundary")
    NOT_LISTED = ("lost", "In the file's total, but in none of its rows")
    UNKNOWN_YEAR = ("lost", "Year unknown")
    UNKNOWN_SEX = ("lost", "Sex unknown")
    UNKNOWN_AGE = ("lost", "Age unknown")
    SEX_WITHOUT_PEOPLE = ("lost", "Of a sex that the population lacks")
    AGE_WITHOUT_PEOPLE = ("lost", "Of ages that the population lacks")
    OTHER_SYSTEM = ("lost", "Coded in a system that the study's codes do not use")
    UNKNOWN_CODE = ("lost", "Code is blank or is not a code")
    WIDER_CODE = ("lost", "Coded only to a group that is wider than the study's codes")
    INCOMPLETE_CODE = ("lost", "Morphology or behaviour is blank or is not a code")
    UNKNOWN_VALUE = ("lost", "A column that chooses the subgroup has no value")
    NO_COVARIATE = ("lost", "A covariate has no value")
    UNKNOWN_DATE = ("lost", "Month or day unknown, in a scan that needs it")
    COUNTED = ("counted", "Counted")

    def __init__(self, outcome: Outcome, title: str) -> None:
        self.outcome = outcome
        self.title = title

    @property
    def key(self) -> str:
        """As tables store it."""
        return self.name.lower()

    @classmethod
    def of(cls, key: str) -> "Fate":
        return cls[key.upper()]
