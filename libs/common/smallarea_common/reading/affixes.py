"""Matches ids where one side has a label, a prefix or a suffix round the other's code."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from smallarea_common.arrays import Ints

_SHORTEST_CODE = 3
"""Shorter ones turn up by chance, in ages and in counts."""
_LONGEST_LABEL = 200
_TRIED = 50
_MOST_SHARED = 0.1
_LEAST_FITTING = 0.8
# A word, or the digits that end one such as 1400000US01001020100.
_WORD = re.compile(r"[0-9]{7}[A-Z]{2}([0-9]{2,})|([A-Za-z0-9]{3,})")


def match_codes(values: Sequence[str], known: Sequence[str], matched: Ints) -> dict[int, int]:
    """From positions in `values` to positions in `known`, one to one, for those not `matched`."""
    taken = set(matched.tolist()) - {-1}
    ours = {at: values[at] for at in range(len(values)) if matched[at] < 0 and values[at]}
    theirs = {at: name for at, name in enumerate(known) if at not in taken}
    if not ours or not theirs:
        return {}
    found = _by_word(ours, theirs) or _by_affix(ours, theirs, len(ours))
    if not found:
        back = _by_word(theirs, ours) or _by_affix(theirs, ours, len(ours))
        found = {value: place for place, value in back.items()}
    # A few strays among ids that match as they are may be regions, or anything.
    return found if len(found) > len(taken) else {}


def _by_word(labels: dict[int, str], codes: dict[int, str]) -> dict[int, int]:
    """Each label that has just one of the codes among its words."""
    places = {code: at for at, code in codes.items()}
    found = {}
    for at, label in labels.items():
        if label.isdecimal() or re.fullmatch(r"[-+\d.,]+", label):
            continue
        words = ["".join(groups) for groups in _WORD.findall(label[:_LONGEST_LABEL])]
        # A word without digits is as likely to be part of a longer name.
        words = [word for word in words if not word.isalpha()]
        held = {places.get(word, places.get(word.lstrip("0"), -1)) for word in words} - {-1}
        if len(held) == 1:
            found[at] = held.pop()
    uses = Counter(found.values())
    single = {at: place for at, place in found.items() if uses[place] == 1}
    # Where many share a code, the code is that of a larger area.
    return single if len(single) >= (1 - _MOST_SHARED) * len(found) else {}


def _by_affix(longer: dict[int, str], codes: dict[int, str], wanted: int) -> dict[int, int]:
    """By the one prefix or suffix that turns codes into most of the `wanted` number of ids."""
    places = {code: at for at, code in codes.items() if len(code) >= _SHORTEST_CODE}
    places = {code: at for code, at in places.items() if re.search(r"\d", code)}
    lengths = sorted({len(code) for code in places})[:4]
    seen: dict[tuple[str, str], int] = defaultdict(int)
    for name in list(longer.values())[:: 1 + len(longer) // _TRIED]:
        for length in (length for length in lengths if length < len(name)):
            if name[-length:] in places:
                seen[name[:-length], ""] += 1
            if name[:length] in places:
                seen["", name[length:]] += 1
    fits = []
    for prefix, suffix in sorted(seen, key=seen.__getitem__, reverse=True)[:3]:
        cores = {
            at: name[len(prefix) : len(name) - len(suffix)]
            for at, name in longer.items()
            if name.startswith(prefix) and name.endswith(suffix)
        }
        fits.append({at: places[core] for at, core in cores.items() if core in places})
    fits.sort(key=len, reverse=True)
    if not fits or len(fits[0]) < max(2, _LEAST_FITTING * wanted):
        return {}
    # County 001 may be that of either of two states.
    return {} if len(fits) > 1 and 2 * len(fits[1]) > len(fits[0]) else fits[0]
