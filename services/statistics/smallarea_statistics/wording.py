"""Says which sex or investigation a warning or an error is about."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from smallarea_common.arrays import Ints
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.sexes import SEX_NAMES


def gender_warnings(genders: Ints, each: Sequence[Iterable[str]]) -> list[str]:
    """Say once what holds for every gender, and otherwise say for which."""
    concerned = defaultdict(list)
    for gender, warnings in zip(genders, each, strict=True):
        for warning in dict.fromkeys(warnings):
            concerned[warning].append(SEX_NAMES[int(gender)])
    return [
        warning if len(who) == genders.size else f"{' and '.join(who).capitalize()}: {warning}"
        for warning, who in concerned.items()
    ]


@contextmanager
def in_context(prefix: str) -> Iterator[None]:
    """Say where the data are at fault. A cancellation keeps its own words."""
    try:
        yield
    except SmallAreaError as error:
        message = prefix + error.message if error.kind is Kind.INVALID else error.message
        raise SmallAreaError(message, error.kind, error.trace) from error
