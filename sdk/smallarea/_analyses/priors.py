"""The priors that `smooth` and `rerun` take as pairs of numbers."""

from smallarea_common.errors import SmallAreaError, quote

Pair = tuple[float, float]


def given_priors(spatial: Pair | None, independent: Pair | None) -> dict[str, dict[str, float]]:
    """Those that were given, as a study would write them, ready to be validated as `Priors`."""
    priors = {}
    for term, pair in (("spatial", spatial), ("independent", independent)):
        if pair is None:
            continue
        try:
            shape, rate = pair
        except (TypeError, ValueError):
            message = f"{term}_prior is {quote(pair)}, but must be (shape, rate)."
            raise SmallAreaError(message) from None
        priors[term] = {"shape": shape, "rate": rate}
    return priors
