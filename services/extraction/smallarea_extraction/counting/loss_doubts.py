"""Whether the cases that an investigation lost could change its conclusion.

A loss that is small and spread evenly changes nothing, and is only listed. One that is larger
stands beside the conclusion. One that is large, or lopsided in time or place, bars a verdict.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betainc

from smallarea_common.arrays import Flags, Floats, Ints
from smallarea_common.errors import counted, listing, quote
from smallarea_common.spans import year_spans
from smallarea_common.study.basis import Conclusion, Doubt
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.counting.flow import Flow
from smallarea_extraction.tables import UNKNOWN

NOTABLE, LARGE, LOPSIDED = 0.02, 0.1, 0.25
"""Shares of the cases: of all of them, and for the last of one year's or one place's."""
FEWEST = 3
"""Fewer lost cases than this are no pattern."""

_BY_CHANCE = 0.001
_MOST_RISK = 10
_MOST_STRAYS, _MOST_SUSPECTS = 100, 5
_ELSEWHERE = (Fate.BEYOND_BOUNDARIES, Fate.OUTSIDE_BOUNDARIES)
_WITH_THEIR_PEOPLE = (Fate.SEX_WITHOUT_PEOPLE, Fate.AGE_WITHOUT_PEOPLE, Fate.NO_COVARIATE)


@dataclass(frozen=True)
class _Size:
    """How much is lost, and of how many."""

    lost: float
    kept: float

    @property
    def share(self) -> float:
        return self.lost / (self.lost + self.kept) if self.lost else 0

    @property
    def is_notable(self) -> bool:
        return self.share >= NOTABLE

    @property
    def is_large(self) -> bool:
        return self.share >= (LARGE if self.lost >= FEWEST else LOPSIDED)


def loss_doubts(flow: Flow, people: Floats, conclusion: Conclusion) -> Iterator[Doubt]:
    """`people` is (years of the plan, units)."""
    places = _Places(flow, conclusion)
    study = list(_of_study_area(flow, places))
    yield from _of_unplaced(flow, people, places)
    yield from _of_outside(flow)
    yield from study or _of_comparison_area(flow)
    yield from _of_missing_people(flow, people, places)
    yield from _of_earlier_load(flow)


class _Places:
    """The parts of the study area that its conclusion sets against each other."""

    def __init__(self, flow: Flow, conclusion: Conclusion) -> None:
        areas, rows = flow.plan.question.study_area.areas, flow.rows("S")
        self.conclusion = conclusion
        self.noun = "band" if conclusion == "bands" else "area"
        of_row, self.names = pd.factorize(areas[f"{self.noun}_id"])
        self.of_unit: Ints = np.append(of_row, -1)[rows]
        self.counted = self.sums(np.arange(len(rows)), flow.usable.sum(axis=0))

    def sums(self, units: Ints, counts: Floats) -> Floats:
        return np.bincount(self.of_unit[units] + 1, counts, len(self.names) + 1)[1:].astype(float)

    def named(self, which: Flags) -> str:
        names = self.names[which]
        shown = ", ".join(map(str, sorted(names)[:8])) if self.noun == "band" else listing(names)
        return f"{self.noun}{'s' * (len(names) > 1)} {shown}"

    @property
    def each_decides(self) -> bool:
        """A map is still a fair picture of the rest when one of its many areas is wrong."""
        return self.conclusion != "map" or len(self.names) == 1


def _of_unplaced(flow: Flow, people: Floats, places: _Places) -> Iterator[Doubt]:
    lost = flow.unplaced[~flow.unplaced["fate"].isin(_ELSEWHERE)]
    size = _Size(lost["likely"].sum(), flow.usable.sum())
    years = _lopsided_years(flow, lost, flow.usable.sum(axis=1))
    renumbered, suspects = _renumbered(flow, lost, people, places)
    if not (size.is_notable or renumbered):
        return
    everywhere = flow.usable.sum() + flow.lost["count"].sum()
    text = (
        f"Of the {counted(everywhere, 'case')} in the data that may be of these years, ages, sexes "
        f"and codes, {_amount(lost)} could not be placed in any area. {_reasons(lost)}"
    )
    if years:
        text += f" The loss is greatest in {years}."
    if suspects.any():
        ids = flow.plan.question.study_area.areas["area_id"][suspects]
        text += (
            f" In the study area, {listing(ids)} may be the same place under another id: it has "
            "no case of any kind in the years when that id is used."
        )
    yield Doubt(
        topic="Cases could not be placed",
        text=f"{text} Wherever they belong, risk looks lower than it is.",
        open_text="Some cases could not be placed in any area, and may belong here.",
        bars_verdict=size.is_large
        or (size.is_notable and bool(years))
        or (renumbered and places.each_decides),
    )


def _of_outside(flow: Flow) -> Iterator[Doubt]:
    """It bars no verdict, since a national file may well be used with a local map."""
    lost = flow.unplaced[flow.unplaced["fate"] == Fate.OUTSIDE_BOUNDARIES]
    if _Size(lost["likely"].sum(), flow.usable.sum()).is_large:
        advice = (
            "That is as it should be if the file covers more than the map. If not, risks look "
            "lower than they are: check the coordinates, their crs and the boundaries."
        )
        yield Doubt(
            topic="Many cases lie outside every area",
            text=f"Beside the {counted(flow.usable.sum(), 'case')} on the map, {_amount(lost)} "
            f"lie outside every area and are not counted. {advice}",
            open_text=f"Many cases lie outside every area and are not counted. {advice}",
        )


def _renumbered(
    flow: Flow, lost: pd.DataFrame, people: Floats, places: _Places
) -> tuple[bool, Flags]:
    """Whether an unknown id may be a study area's old or new one; and the areas that it may be.

    Such an id holds enough cases to matter to one place, however few they are beside a nation's.
    It is in use for only some of the years, or else a study area that could have so many cases has
    none while it is. An id that merely stands for "not known" shows neither sign.
    """
    rows, areas = flow.plan.study_rows, len(flow.plan.question.study_area.areas)
    suspects, found = np.zeros(areas, bool), False
    enough = max(FEWEST, LARGE * places.counted.min())
    if places.noun == "area" and areas > 1:
        enough = max(enough, places.counted.mean() / 2)
    named = lost[(lost["area_id"] != "") & (lost["year"] != UNKNOWN)]
    sums = named.groupby("area_id")["likely"].sum()
    if not len(strays := sums[sums >= enough].nlargest(_MOST_STRAYS)):
        return found, suspects

    has_cases = (
        np.column_stack([np.bincount(rows + 1, one[:-1], areas + 1) for one in flow.any_case])[1:]
        > 0
    )
    sizes = np.bincount(rows + 1, people.max(axis=0), areas + 1)[1:] / people.max(axis=0).sum()
    # An area with nobody in it may be of any size.
    sizes[sizes == 0] = max(sizes.max(), 1 / len(rows))
    by_year = flow.usable[:, :-1].sum(axis=1) + 1e-9
    for stray, cases in strays.items():
        used = np.isin(np.arange(len(flow.years)), named["year"][named["area_id"] == stray])
        span = np.maximum.accumulate(used) & np.maximum.accumulate(used[::-1])[::-1]
        possible = cases <= _MOST_RISK * (sizes * by_year[span].sum() + 1)
        empty = possible & ~has_cases[:, span].any(axis=1)
        # Only an area that has cases at other times is worth naming.
        suspects |= empty & (has_cases.any(axis=1) | span.all())
        confined = (by_year[span].sum() / by_year.sum()) ** cases < _BY_CHANCE
        found |= bool(empty.any() or confined)
    return found, suspects if suspects.sum() <= _MOST_SUSPECTS else np.zeros(areas, bool)


def _of_study_area(flow: Flow, places: _Places) -> Iterator[Doubt]:
    lost = flow.lost_in("S")
    size = _Size(lost["likely"].sum(), places.counted.sum())
    # A population that lacks an age or a sex narrows the study, whose report then says so.
    unforeseen = lost[~lost["fate"].isin((Fate.SEX_WITHOUT_PEOPLE, Fate.AGE_WITHOUT_PEOPLE))]
    years = _lopsided_years(flow, unforeseen, flow.usable[:, flow.rows("S") >= 0].sum(axis=1))
    where = _lopsided(places.sums(unforeseen["unit"], unforeseen["likely"]), places.counted)
    if not (size.is_notable or where.any()):
        return
    text = (
        f"The study area has {counted(size.kept, 'case')} that could be counted, and "
        f"{_amount(lost)} that could not. {_reasons(lost)}"
    )
    if worst := " and in ".join(filter(None, [years, places.named(where) * bool(where.any())])):
        text += f" The loss is greatest in {worst}."
    serious = _Size(unforeseen["likely"].sum(), size.kept)
    biasing = unforeseen[~unforeseen["fate"].isin(_WITH_THEIR_PEOPLE)]
    decisive = unforeseen if places.noun == "band" else biasing
    yield Doubt(
        topic="Cases were left out",
        text=text,
        open_text="Some cases of the study area could not be counted.",
        bars_verdict=serious.is_large
        or (serious.is_notable and bool(worst))
        or (
            places.each_decides
            and _lopsided(places.sums(decisive["unit"], decisive["likely"]), places.counted).any()
        ),
    )


def _of_comparison_area(flow: Flow) -> Iterator[Doubt]:
    lost = flow.lost_in("C")
    lost = lost[~lost["fate"].isin(_WITH_THEIR_PEOPLE)]
    kept = flow.usable[:, flow.rows("C") >= 0].sum()
    if (size := _Size(lost["likely"].sum(), kept)).is_notable:
        effect = "So too few cases are expected, and risks look higher than they are."
        yield Doubt(
            topic="The comparison area lost cases",
            text=f"The comparison area has {counted(kept, 'case')} that could be counted, and "
            f"{_amount(lost)} that could not. {_reasons(lost)} {effect}",
            open_text=f"Some cases of the comparison area could not be counted. {effect}",
            bars_verdict=size.is_large,
        )


def _of_missing_people(flow: Flow, people: Floats, places: _Places) -> Iterator[Doubt]:
    """Cases that are counted where and when the population is missing make a false excess."""
    nobody = people == 0 if len(people) == len(flow.years) else ~people.any(axis=0, keepdims=True)
    alone = flow.usable[:, :-1] * nobody
    for side, name, effect in (("S", "study", "higher"), ("C", "comparison", "lower")):
        inside = flow.rows(side)[:-1] >= 0
        cases = alone[:, inside].sum()
        size = _Size(cases, flow.usable[:, :-1][:, inside].sum() - cases)
        by_place = places.sums(np.arange(len(inside)), alone.sum(axis=0)) * (side == "S")
        where = _lopsided(by_place, places.counted - by_place)
        if size.is_notable or where.any():
            years = np.array(flow.years)[alone[:, inside].any(axis=1)]
            when = f" ({year_spans(years)})" if years.all() else ""
            ids = flow.plan.grain.ids[flow.plan.units[inside & alone.any(axis=0)]]
            why = f"which makes risks look {effect} than they are."
            lack, none = "population", "the population has nobody"
            if flow.plan.question.population.holds_expected:
                lack, none = "expected count", "no case is expected"
            yield Doubt(
                topic=f"Cases have no {lack} behind them",
                text=f"{counted(cases, 'case')} of the {name} area's {size.lost + size.kept:,.0f} "
                f"are in areas ({listing(ids)}) and years{when} for which {none}. They are "
                f"counted, {why} Check the {lack}'s ids and years.",
                open_text=f"Some cases of the {name} area are in areas and years for which "
                f"{none}, {why}",
                bars_verdict=size.is_large or (places.each_decides and bool(where.any())),
            )
            return


def _of_earlier_load(flow: Flow) -> Iterator[Doubt]:
    table = flow.plan.question.cases
    if table.left_out is None and table.unmatched_rows:
        advice = "An earlier release loaded it, and did not keep them. Load the dataset again."
        yield Doubt(
            topic="Cases could not be placed",
            text=f"{table.unmatched_rows:,} of the {counted(table.rows, 'row')} of table "
            f"{quote(table.name)} matched no area. {advice}",
            open_text=f"Some rows of table {quote(table.name)} matched no area. {advice}",
            bars_verdict=_Size(table.unmatched_rows, table.rows - table.unmatched_rows).is_large,
        )


def _lopsided(lost: Floats, kept: Floats) -> Flags:
    """The parts that lose much more than the rest do, and more than chance would explain."""
    cases = lost + kept
    which: Flags = (lost >= FEWEST) & (lost >= LOPSIDED * cases)
    # Half a case keeps a loss elsewhere from seeming impossible, merely because none was seen.
    rest = (lost[~which].sum() + 0.5) / (cases[~which].sum() + 1)
    # Where nearly all lose much, the loss is even, and the rest are merely too small to show it.
    which &= (lost >= 2 * rest * cases) & (cases[~which].sum() > NOTABLE * cases.sum())
    chance = betainc(lost[which], np.maximum(kept[which], 0) + 1, rest)
    which[which] = chance * len(lost) < _BY_CHANCE
    return which


def _lopsided_years(flow: Flow, lost: pd.DataFrame, kept: Floats) -> str:
    dated = lost[lost["year"] != UNKNOWN]
    by_year = np.bincount(dated["year"].to_numpy(int), dated["likely"], len(kept)).astype(float)
    return year_spans(np.array(flow.years)[_lopsided(by_year, kept)])


def _amount(lost: pd.DataFrame) -> str:
    cases, likely = lost["count"].sum(), lost["likely"].sum()
    if likely > 0.95 * cases:
        return f"{cases:,.0f}"
    return f"{cases:,.0f} (of which about {max(likely, 1):,.0f} would have been wanted)"


def _reasons(lost: pd.DataFrame) -> str:
    sentences = []
    for fate in Fate:
        if len(rows := lost[lost["fate"] == fate]):
            ids = rows[rows["area_id"] != ""].groupby("area_id")["count"].sum()
            most = ", ".join(f"{n:,.0f} with {quote(id)}" for id, n in ids.nlargest(3).items())
            among = f" ({most})" if most else ""
            sentences.append(f"{fate.title}: {rows['count'].sum():,.0f}{among}.")
    return " ".join(sentences)
