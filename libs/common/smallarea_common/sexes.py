"""How the sexes are coded in tables, and named in studies and in words."""

from typing import Literal

Sex = Literal["male", "female", "both"]

MALE, FEMALE, BOTH = 1, 2, 3
SEX_CODES: dict[Sex, int] = {"male": MALE, "female": FEMALE, "both": BOTH}
SEX_NAMES = {MALE: "males", FEMALE: "females", BOTH: "both sexes"}
