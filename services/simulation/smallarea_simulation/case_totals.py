"""How many cases a simulation throws, and whether the records allow one at all."""

from smallarea_common.arrays import Floats, Ints
from smallarea_common.errors import SmallAreaError
from smallarea_simulation.draws import ALTERNATIVE_STREAM, MOST_CASES, random_stream, throw
from smallarea_simulation.records import Records


def whole_cases(values: Floats, what: str) -> int:
    """round(Σ values). `what` is the kind of case: "observed" or "expected"."""
    total = float(values.sum())
    if total < 0.5:
        raise SmallAreaError(
            f"The records have {f'only {total:g}' if total else 'no'} {what} cases in all, "
            "so there is nothing to simulate. At least one is needed."
        )
    if total > MOST_CASES:
        raise SmallAreaError(
            f"The records have {total:,.0f} {what} cases, and the most is {MOST_CASES:,}. "
            "Check that the columns are in DMAP's order."
        )
    return int(total + 0.5)


def require_expected(records: Records) -> None:
    if not records.expected.any():
        raise SmallAreaError(
            "No record has any expected cases. Disease_ExpH0, the fifth column, must say where "
            "cases would fall if risk were the same everywhere."
        )


def simulate_cases(
    records: Records, alternative: bool, external: bool, seed: int, draw: int = 0
) -> Ints:
    """DMAP's "Simulate Case": one set of cases, from the null or from the alternative.

    The total is the null's expected count or, with external standardisation, that of the column
    drawn from.
    """
    require_expected(records)
    pattern = records.observed if alternative else records.expected
    if not pattern.any():
        raise SmallAreaError(
            "The fourth column is 0 for every record. In a simulation study it holds "
            "Disease_ExpH1, the cases expected under the alternative."
        )
    cases = whole_cases(pattern if external else records.expected, "expected")
    return throw(cases, pattern, random_stream(seed, ALTERNATIVE_STREAM, draw))
