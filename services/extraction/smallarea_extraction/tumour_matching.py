"""Which of a table's ICD-O-3 tumours a study's selections take.

A selection is drawn as a grid of sites by morphologies, in which each cell has a bit for each
behaviour that is taken. A tumour is then one look-up. One whose code is incomplete stands for a
block of cells, and counts only if the selections take all of it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from smallarea_common.arrays import Flags
from smallarea_common.errors import Kind, SmallAreaError, quote
from smallarea_common.oncology import axes
from smallarea_common.oncology.groups import SCHEMES, Group, group_named
from smallarea_common.oncology.selection import Clause, Tumours
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.diagnoses import BLANK, TumourCode

MOST_SELECTIONS = 2000

Grid = NDArray[np.uint8]

_FIRST = axes.MORPHOLOGIES.start
_SHAPE = (len(axes.SITES), len(axes.MORPHOLOGIES))
_BITS = {behaviour: 1 << bit for bit, behaviour in enumerate(axes.BEHAVIOURS)}
_ANY = sum(_BITS.values())
_USUAL = 1 << 7
_MALIGNANT = _BITS[axes.MALIGNANT]
_KNOWN_SITES = sorted(axes.KNOWN_SITES)


@dataclass(frozen=True)
class TumourMatch:
    fates: list[Fate]
    """Of each label."""
    used: set[str]
    """The selections that take a tumour that is present."""
    statements: tuple[str, ...]


def match_tumours(
    selections: Mapping[str, Tumours], labels: Sequence[str], present: Flags, table: str
) -> TumourMatch:
    """`present` marks the labels that have cases in the study's years."""
    if len(selections) > MOST_SELECTIONS:
        raise SmallAreaError(
            f"it has {len(selections):,} codes of ICD-O-3, and the limit is {MOST_SELECTIONS:,}. "
            "Join them into ranges.",
            Kind.TOO_LARGE,
        )
    codes = list(map(TumourCode.of, labels))
    lacking = {
        axis for axis in TumourCode._fields if all(getattr(one, axis) == BLANK for one in codes)
    }
    _refuse_lacking(selections, lacking, table)
    blocks = _Blocks(codes, "behaviour" in lacking)
    grid, used = np.zeros(_SHAPE, np.uint8), set()
    for text, tumours in selections.items():
        own = _grid(tumours)
        grid |= own
        if blocks.any_in(own, present):
            used.add(text)
    return TumourMatch(blocks.fates(grid), used, tuple(_statements(selections, lacking)))


def rows_named(selections: Mapping[str, Tumours], labels: Sequence[str]) -> list[int]:
    """The labels that name the selections' groups, none of them within another.

    Refuses if some have a label and others not, since a sum of those rows would be too small.
    """
    whole = {
        text: group
        for text, tumours in selections.items()
        if (group := tumours.taken.group) and tumours == Tumours(Clause(group, (), (), frozenset()))
    }
    within = {part for group in whole.values() for part in _parts(group)}
    rows = {
        text: [at for at, label in enumerate(labels) if _names(label, whole.get(text))]
        for text in selections
        if whole.get(text) not in within
    }
    if any(rows.values()) and (lacking := [text for text, found in rows.items() if not found]):
        raise SmallAreaError(
            f"the rates have rows for some of the study's groups, but none named for "
            f"{quote(lacking[0])}. Add its rows, or change the codes."
        )
    return sorted({at for found in rows.values() for at in found})


def _parts(group: Group) -> Iterator[Group]:
    for child in group.children:
        yield child
        yield from _parts(child)


def _names(label: str, group: Group | None) -> bool:
    if group is None:
        return False
    return group_named(group.scheme, label.rpartition(":")[2]) is group


class _Blocks:
    """The cells that each tumour may be in."""

    def __init__(self, codes: Sequence[TumourCode], all_malignant: bool) -> None:
        sites = {site: axes.known_sites(site) for site in {code.site for code in codes}}
        self._sites = [sites[code.site] or _KNOWN_SITES for code in codes]
        self._morphologies = np.array(
            [int(code.morphology) - _FIRST if code.morphology.isdecimal() else -1 for code in codes]
        )
        bits = {str(behaviour): bit for behaviour, bit in _BITS.items()}
        unknown = _MALIGNANT if all_malignant else _ANY
        self._bits = np.array([bits.get(code.behaviour, unknown) for code in codes], np.uint8)
        self._first_sites = np.array([among[0] for among in self._sites])

    def any_in(self, grid: Grid, among: Flags) -> bool:
        corners = grid[self._first_sites, self._morphologies.clip(0)]
        return bool((corners & self._bits)[among].any())

    def fates(self, grid: Grid) -> list[Fate]:
        corners = grid[self._first_sites, self._morphologies.clip(0)].tolist()
        every, some = np.bitwise_and.reduce(grid, axis=1), np.bitwise_or.reduce(grid, axis=1)
        fates = []
        for sites, morphology, bits, corner in zip(
            self._sites, self._morphologies.tolist(), self._bits.tolist(), corners, strict=True
        ):
            in_all = in_any = corner
            if morphology < 0:
                in_all = np.bitwise_and.reduce(every[sites])
                in_any = np.bitwise_or.reduce(some[sites])
            elif len(sites) > 1:
                cells = grid[sites, morphology]
                in_all, in_any = np.bitwise_and.reduce(cells), np.bitwise_or.reduce(cells)
            if in_all & bits == bits:
                fates.append(Fate.COUNTED)
            elif not in_any & bits:
                fates.append(Fate.OTHER_BEHAVIOUR if in_all else Fate.OTHER_CODES)
            elif in_all or (sites is not _KNOWN_SITES and morphology < 0 and corner):
                fates.append(Fate.INCOMPLETE_CODE)
            elif sites is not _KNOWN_SITES and morphology >= 0:
                fates.append(Fate.WIDER_CODE)
            else:
                # So little is known that it is no likelier than any other case to belong.
                fates.append(Fate.UNKNOWN_CODE)
        return fates


def _grid(tumours: Tumours) -> Grid:
    grid = _clause(tumours.taken, _USUAL)
    for clause in tumours.excepted:
        grid &= ~_clause(clause, _ANY)
    return grid


def _clause(clause: Clause, otherwise: int) -> Grid:
    """`otherwise` stands for the behaviours where the clause names none."""
    stated = _bits(clause.behaviours) or otherwise
    wanted = np.full(_SHAPE[1], 0 if clause.morphologies else stated, np.uint8)
    for span, own in clause.morphologies:
        wanted[span.start - _FIRST : span.stop - _FIRST] |= _bits(own) or stated
    named, as_usual = wanted & _ANY, (wanted >= _USUAL) * np.uint8(_ANY)
    usual, grid = _usual(clause.group), np.zeros(_SHAPE, np.uint8)
    for span in clause.sites or (axes.SITES,):
        rows = slice(span.start, span.stop)
        grid[rows] = (usual[rows] > 0) * named | usual[rows] & as_usual
    return grid


@lru_cache(16)
def _usual(group: Group | None) -> Grid:
    """A group, or every tumour, with the behaviours that count unless a study names others."""
    grid = np.full(_SHAPE, 0 if group else _MALIGNANT, np.uint8)
    for rule in group.rules() if group else ():
        row = np.zeros(_SHAPE[1], np.uint8)
        row[np.array(list(rule.morphologies)) - _FIRST] = _bits(rule.behaviours) or _MALIGNANT
        grid[list(rule.sites)] |= row
    if not (group and group.scheme == "iccc"):
        bladder = grid[axes.BLADDER.start : axes.BLADDER.stop]
        bladder[bladder > 0] |= _BITS[axes.IN_SITU]
    grid.flags.writeable = False
    return grid


def _bits(behaviours: Iterable[int]) -> int:
    return sum(_BITS[behaviour] for behaviour in behaviours)


def _refuse_lacking(selections: Mapping[str, Tumours], lacking: set[str], table: str) -> None:
    for text, tumours in selections.items():
        needs = set()
        for clause in tumours.clauses:
            needs |= {"site"} if clause.group or set(clause.sites) - {axes.SITES} else set()
            needs |= {"morphology"} if clause.group or clause.morphologies else set()
            if _named(clause) not in (set(), {axes.MALIGNANT}, set(axes.BEHAVIOURS)):
                needs.add("behaviour")
        for axis in sorted(needs & lacking):
            role = "code" if axis == "site" else axis
            other = ", or choose by site alone, as in C34" * (axis == "morphology")
            raise SmallAreaError(
                f"{quote(text)} depends on the {axis}, which table {quote(table)} does not give. "
                f'Name its column in the dataset with columns = {{ {role} = "..." }}{other}.'
            )


def _statements(selections: Mapping[str, Tumours], lacking: set[str]) -> Iterator[str]:
    """They hold for the whole study, whose other investigations may name their own behaviours."""
    clauses = [clause for tumours in selections.values() for clause in tumours.clauses]
    groups = dict.fromkeys(clause.group for clause in clauses if clause.group)
    for scheme in dict.fromkeys(group.scheme for group in groups):
        yield f"Groups that start “{scheme}:” follow {SCHEMES[scheme]}."
    yield from (f"“{one.code}” is “{one.names[0]}”." for one in groups if one.scheme == "iccc")
    taken = [tumours.taken for tumours in selections.values()]
    if any(one.sites and not one.group and not one.morphologies for one in taken):
        yield "Sites are those of ICD-O-3, which include lymphomas and melanomas that arise there."
    if "behaviour" in lacking:
        yield "The ICD-O-3 records give no behaviour, so every tumour was taken to be malignant."
        return
    usual = [one for one in taken if one.has_usual_behaviours]
    children = [one.group for one in usual if one.group and one.group.scheme == "iccc"]
    if len(children) < len(usual):
        yield (
            "Unless an outcome's codes name a behaviour, only malignant tumours (/3) were counted. "
            "As in SEER's statistics, in situ tumours of the bladder (/2) count as malignant."
        )
    if children:
        yield (
            "The childhood groups take only malignant tumours (/3), but for the intracranial and "
            "intraspinal groups III and Xa, which include benign and borderline ones (/0, /1)."
        )
    if named := sorted({b for one in taken for b in _named(one)}):
        meanings = ", ".join(f"/{digit} is {axes.BEHAVIOURS[digit]}" for digit in named)
        yield f"Of the behaviours that the codes name, {meanings}."


def _named(clause: Clause) -> frozenset[int]:
    return clause.behaviours.union(*(own for _, own in clause.morphologies))
