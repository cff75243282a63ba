"""Lists of neighbours as the RIF and GeoDa write them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Ints
from smallarea_common.errors import SmallAreaError, counted, quote
from smallarea_common.reading import Table
from smallarea_common.reading.checks import all_rows
from smallarea_common.reading.values import match_ids
from smallarea_geography.neighbour_files.numbering import check_lists

LIST = ("adjacency_list", "neighbours", "neighbors")
COUNT = re.compile(r"[0-9]{1,9}")


@dataclass(frozen=True)
class Links:
    name: str
    ids: list[str]
    first: Ints
    second: Ints
    """Positions among `ids`."""
    warnings: tuple[str, ...]


def places_among(wanted: list[str], ids: list[str]) -> tuple[Ints, tuple[str, ...]]:
    """Where each wanted id is, or -1, whichever of the two lists a spreadsheet has altered."""
    match = match_ids(wanted, ids)
    places, lost = match.positions.copy(), np.flatnonzero(match.positions < 0)
    if not lost.size:
        return places, match.warnings
    spare = np.setdiff1d(np.arange(len(ids)), places)
    back = match_ids([ids[place] for place in spare], [wanted[row] for row in lost])
    places[lost[back.positions[back.positions >= 0]]] = spare[back.positions >= 0]
    return places, match.warnings + back.warnings


def links_in_table(table: Table, area_ids: list[str]) -> Links:
    """A row for each area, with its neighbours separated by commas, or a row for each link."""
    area = table.require("the area", "area_id")
    members = table.require("each area's neighbours", *LIST)
    rows = all_rows(table)
    if (level := table.find("geolevel_id")) is not None:
        levels, codes = rows.distinct(level)
        each = [rows.take(codes == code) for code in range(len(levels))]
        found = [(places_among(area_ids, one.distinct(area)[0])[0] >= 0).sum() for one in each]
        if found.count(max(found)) > 1 and max(found):
            raise SmallAreaError(
                f"{table.name} has these area ids under more than one geolevel_id. Keep the rows "
                "of the right level only."
            )
        rows = each[int(np.argmax(found))]

    owners = rows.text(area)
    if (owners == "").any():
        raise rows.errors(owners == "", area, "must be an area's id")
    known = set(owners)
    lists = [_split(text, known) for text in rows.text(members)]
    if (count := table.find("num_adjacencies")) is not None:
        stated = rows.numbers(count, blank_ok=True)
        if (wrong := np.abs(stated - [len(one) for one in lists]) > 0).any():
            why = "is not the number of ids in this row's list. Correct the one or the other"
            raise rows.errors(wrong, count, why)
    return linked(table.name, owners.tolist(), lists, table.warnings)


def _split(text: str, known: set[str]) -> list[str]:
    if text in known:
        return [text]
    if text == "NA":
        return []
    parts = (part.strip() for part in re.split("[,;]", text))
    return [part for part in parts if part]


def words_by_line(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each line that is not blank, with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.split():
            yield number, words


def links_in_gal(name: str, text: str, warnings: list[str]) -> Links:
    """A header with the number of areas. Then for each: its id and a count, and that many ids."""
    lines = words_by_line(text)

    def fault(number: int, words: list[str], wanted: str) -> SmallAreaError:
        return SmallAreaError(
            f"{name}, line {number:,}: {quote(' '.join(words))} must be {wanted}."
        )

    number, header = next(lines, (1, [""]))
    stated = header[1] if len(header) > 1 else header[0]
    if not COUNT.fullmatch(stated):
        raise fault(number, header, "a GAL header, such as '56' or '0 56 districts area_id'")
    owners, lists = [], []
    for number, words in lines:
        if len(words) != 2 or not COUNT.fullmatch(words[1]):
            raise fault(number, words, "an area's id, without spaces, and its number of neighbours")
        owner, count = words[0], int(words[1])
        below, members = next(lines, (number + 1, [])) if count else (number, [])
        if len(members) != count:
            raise fault(below, members, f"the {counted(count, 'neighbour')} of {quote(owner)}")
        owners.append(owner)
        lists.append(members)
    if len(owners) != int(stated):
        raise SmallAreaError(
            f"{name} lists {counted(len(owners), 'area')}, but its first line says {int(stated):,}."
            " Check that the file is whole."
        )
    return linked(name, owners, lists, warnings)


def linked(
    name: str,
    owners: list[str],
    lists: list[list[str]],
    warnings: list[str],
    once_each: bool = False,
) -> Links:
    """`once_each` is for a format in which it is usual to give every link in one direction only."""
    owner, ids = pd.factorize(np.array(owners, dtype=object))
    member, named = pd.factorize(np.array([one for each in lists for one in each], dtype=object))
    places, repairs = places_among(named.tolist(), ids.tolist())
    warnings = [*warnings, *(f"{name}: {repair}" for repair in repairs)]
    rowless = places < 0
    places[rowless] = len(ids) + np.arange(rowless.sum())
    every_id = [*ids, *named[rowless]]
    first = np.repeat(owner, np.array([len(each) for each in lists], int))
    second = places[member]

    size = len(every_id)
    one_way = ~np.isin(second * size + first, first * size + second)
    if one_way.any():
        check_lists(name, every_id, first, second)
    if one_way.any() and not (once_each and one_way[first != second].all()):
        example = one_way.argmax()
        warnings.append(
            f"{name} gives {counted(one_way.sum(), 'link')} in one direction only, such as "
            f"{quote(every_id[first[example]])} to {quote(every_id[second[example]])}. "
            "Links count in both directions."
        )
    return Links(name, every_id, first, second, tuple(warnings))
