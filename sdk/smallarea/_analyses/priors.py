"""The priors that `smooth` and `rerun` take as pairs of numbers."""

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.study.options import Priors

Pair = tuple[float, float]


def given_priors(
    spatial: Pair | None, independent: Pair | None, **others: Pair | None
) -> dict[str, dict[str, float]]:
    """Those that were given, as a study would write them, ready to be validated as `Priors`."""
    priors = {}
    for term, pair in ({"spatial": spatial, "independent": independent} | others).items():
        if pair is None:
            continue
        parts = list(type(getattr(Priors(), term)).model_fields)
        try:
            priors[term] = dict(zip(parts, pair, strict=True))
        except (TypeError, ValueError):
            message = f"{term}_prior is {quote(pair)}, but must be ({', '.join(parts)})."
            raise SmallAreaError(message) from None
    return priors
