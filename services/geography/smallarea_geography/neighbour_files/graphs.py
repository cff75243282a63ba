"""The neighbour files of R-INLA, GeoBUGS and GeoDa's GWT."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_geography.neighbour_files.links import COUNT, Links, linked, words_by_line
from smallarea_geography.neighbour_files.numbering import ids_by_position

_VECTOR = r"\b{}\s*(?:=|<-)\s*(?:c\s*\(([^()]*)\)|(\d+L?:\d+L?))"
_MOST_LINKS = 20_000_000


def is_geobugs(start: str) -> bool:
    return bool(re.search(r"\b(adj|num)\s*(=|<-)\s*c\s*\(", start))


def is_gwt(start: str) -> bool:
    """A header as GAL's, and then lines of three words."""
    header, *lines = _first_lines(start)
    if not lines or any(len(words) != 3 for words in lines):
        return False
    if len(header) == 1:
        # So would a graph be in which every area had one neighbour.
        return bool(COUNT.fullmatch(header[0])) and any(words[1] != "1" for words in lines)
    return header[0] == "0" and len(header) > 3 and bool(COUNT.fullmatch(header[1]))


def is_inla(start: str) -> bool:
    """GAL has the same words, but starts a line for an area's neighbours."""
    header, *lines = _first_lines(start)
    first = next((words for words in lines if words[1:] != ["0"]), [])
    numbers = all(map(COUNT.fullmatch, header + first))
    return numbers and len(header) == 1 and len(first) > 2


def _first_lines(start: str) -> list[list[str]]:
    return [words for _, words in words_by_line(_without_comments(start))] or [[""]]


def _without_comments(text: str) -> str:
    return re.sub("#.*", "", text)


def links_in_inla(name: str, text: str, area_ids: list[str], warnings: list[str]) -> Links:
    """The number of areas. Then for each: its number, a count, and that many numbers."""
    numbers = _whole_numbers(name, _without_comments(text))
    size, lists = next(numbers, (0, 0))[1], {}
    for line, owner in numbers:
        count = next(numbers, (0, -1))[1]
        members = [member for _, member in islice(numbers, max(count, 0))]
        if len(members) != count or owner in lists or max([owner, *members]) > size:
            raise SmallAreaError(
                f"{name}, line {line:,}: must be the number of a further area, up to {size:,}, "
                "then how many neighbours it has, and then their numbers."
            )
        lists[owner] = members
    if len(lists) != size or not size:
        raise SmallAreaError(
            f"{name} lists {counted(len(lists), 'area')}, but its first line says {size:,}. "
            "Check that the file is whole."
        )
    base = min(lists)
    named = {*lists, *(member for members in lists.values() for member in members)}
    if {0, size} <= named:
        raise SmallAreaError(
            f"{name} has both an area 0 and an area {size:,}. Number its {size:,} areas and their "
            "neighbours alike, either from 0 or from 1."
        )
    ids = ids_by_position(name, size, base, area_ids, warnings, numbered=True)
    neighbours = [[ids[member - base] for member in members] for members in lists.values()]
    return linked(name, [ids[owner - base] for owner in lists], neighbours, warnings)


def _whole_numbers(name: str, text: str) -> Iterator[tuple[int, int]]:
    """Each with its line."""
    for line, words in words_by_line(text):
        for word in words:
            # R writes 100000 as 1e+05.
            if not re.fullmatch(r"[0-9]{1,9}|[1-9]e\+0[0-9]", word):
                raise SmallAreaError(
                    f"{name}, line {line:,}: {quote(word)} must be a whole number in an INLA graph."
                )
            yield line, int(float(word))


def links_in_geobugs(name: str, text: str, area_ids: list[str], warnings: list[str]) -> Links:
    """`num` has how many neighbours each area has, and `adj` their numbers, area after area."""
    counts, members = (_vector(name, _without_comments(text), one) for one in ("num", "adj"))
    if sum(counts) != len(members):
        raise SmallAreaError(
            f"{name}: num adds up to {sum(counts):,}, but adj lists "
            f"{counted(len(members), 'neighbour')}. Check that the file is whole."
        )
    if strays := [member for member in members if not 1 <= member <= len(counts)]:
        raise SmallAreaError(
            f"{name}: adj holds {strays[0]}, but the areas of num are 1 to {len(counts):,}."
        )
    ids = ids_by_position(name, len(counts), 1, area_ids, warnings)
    named = (ids[member - 1] for member in members)
    return linked(name, ids, [list(islice(named, count)) for count in counts], warnings)


def _vector(name: str, text: str, called: str) -> list[int]:
    found = re.findall(_VECTOR.format(called), text)
    if len(found) != 1:
        raise SmallAreaError(f"{name} must hold one whole list of the form {called} = c(1, 2, 3).")
    values: list[int] = []
    for word in "".join(found[0]).replace(",", " ").split():
        span = re.fullmatch(r"([0-9]{1,7})L?(?::([0-9]{1,7})L?)?", word)
        if not span or len(values) > _MOST_LINKS:
            raise SmallAreaError(f"{name}: {quote(word)} in {called} must be an area or a count.")
        values += range(int(span[1]), int(span[2] or span[1]) + 1)
    return values


def links_in_gwt(name: str, text: str, warnings: list[str]) -> Links:
    """A header, and then for each link two ids and a distance or a weight, which is not used."""
    owners, members = [], []
    for place, (line, words) in enumerate(words_by_line(text)):
        if len(words) == 3 and (place or _is_number(words[2])):
            owners.append(words[0])
            members.append([words[1]])
        elif place:
            raise SmallAreaError(
                f"{name}, line {line:,}: {quote(' '.join(words))} must be two areas' ids, without "
                "spaces, and a weight."
            )
    return linked(name, owners, members, warnings, once_each=True)


def _is_number(word: str) -> bool:
    try:
        return bool(np.isfinite(float(word)))
    except ValueError:
        return False
