"""Settles what the staged rows of a population or case table mean, and which of them count."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import and_

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.arrays import Flags, Ints
from smallarea_common.dataset.definition import CaseSpec, CountSpec, PopulationSpec
from smallarea_common.errors import listing, quote
from smallarea_common.sexes import BOTH, FEMALE, MALE, SEX_NAMES
from smallarea_common.spans import year_spans
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.database import attach
from smallarea_extraction.diagnoses import is_code
from smallarea_extraction.loading import ages
from smallarea_extraction.loading.added_rows import check_added_rows
from smallarea_extraction.loading.ages import AgeGroups, Span
from smallarea_extraction.loading.cells import place_ids, unmatched
from smallarea_extraction.loading.chosen import check_chosen
from smallarea_extraction.loading.coding import drop_code_subtotals, settle_coding
from smallarea_extraction.loading.kept_rows import Work, keep, refuse_duplicates, write_kept
from smallarea_extraction.loading.larger_areas import LargerAreas, find_larger_areas
from smallarea_extraction.loading.left_out import with_left_out
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.oncology import icdo_doubt
from smallarea_extraction.loading.placing import REASONS, is_placed
from smallarea_extraction.loading.rates import Denominator, check_rates
from smallarea_extraction.loading.repeated_pieces import check_pieces
from smallarea_extraction.loading.sharing import on_todays_areas
from smallarea_extraction.loading.tally import Tally, drop_age_subtotals, drop_totals
from smallarea_extraction.tables import UNDATED, UNKNOWN, CountTable

_SUPPRESSED = 0.1
"""The share of the cases that may be in areas with a total and no other row."""


def settle_population(spec: PopulationSpec, work: Work) -> CountTable:
    tally, strays = _tally(spec, work)
    spans = _spans(spec, work, tally)
    tally.leave_out(tally.kinds["sex"] == UNKNOWN, Fate.UNKNOWN_SEX, "of unknown sex")
    tally.leave_out(tally.kinds["age"] == UNKNOWN, Fate.UNKNOWN_AGE, "of unknown age")
    present = {spans[age] for age in tally.kinds["age"]}
    groups = ages.own_groups(present)
    if spec.age_groups:
        if spec.age_groups[0] > groups.oldest:
            raise work.notes.refusal(f"its ages, {groups.whole}, are all below its age_groups.")
        inside = [age for age in spec.age_groups if groups.lowers[0] < age <= groups.oldest]
        declared = AgeGroups((max(spec.age_groups[0], groups.lowers[0]), *inside), groups.oldest)
        declared = replace(declared, lowers=tuple(sorted(set(declared.lowers))))
        groups = ages.fitted_groups(present, declared, "age_groups", work.notes)
    _place_ages(tally, spans, groups, "younger than its age_groups")

    years = sorted(set(tally.kinds["year"]) - {UNDATED})
    if spec.years and not years:
        years = list(range(spec.years[0], spec.years[1] + 1))
    found = sorted(set(tally.kinds["year"]))
    summed = len(years) if spec.person_years and found == [UNDATED] else 1
    if not summed:
        raise work.notes.refusal("person_years needs the years that it sums: years = [2016, 2020].")
    keep(work, tally.kinds.assign(new_sex=tally.kinds["sex"], new_year=tally.kinds["year"]), summed)
    check_added_rows(spec, work, found)
    refuse_duplicates(work, found, spans)
    table = write_kept(spec, work, groups, years, sorted(set(tally.kinds["sex"])), strays)
    return on_todays_areas(
        with_left_out(table, work, tally, spans, years_summed=summed), spec, work
    )


def settle_cases(spec: CaseSpec, denominator: Denominator, work: Work) -> CountTable:
    population = denominator.table
    notes, whose = work.notes, f"population {quote(population.name)}"
    tally, strays = _tally(spec, work)
    spans = _spans(spec, work, tally)

    sexes = list(population.sexes)
    if sexes != [BOTH] and (tally.kinds["sex"] == BOTH).all():
        notes.warn("it has no sexes, so its studies are not adjusted for sex.")
        sexes = [BOTH]
    for sex in (MALE, FEMALE):
        if sexes != [BOTH] and sex not in sexes:
            why = f"of {SEX_NAMES[sex]}, since {whose} has none"
            tally.leave_out(tally.kinds["sex"] == sex, Fate.SEX_WITHOUT_PEOPLE, why)
    tally.kinds = tally.kinds.assign(new_sex=BOTH if sexes == [BOTH] else tally.kinds["sex"])

    people = AgeGroups(population.age_groups, population.oldest)
    if people.spans() == [ages.EVERYONE]:
        groups, tally.kinds = people, tally.kinds.assign(new_age=0)
    else:
        present = {spans[age] for age in tally.kinds["age"] if age != UNKNOWN}
        if present == {ages.EVERYONE}:
            notes.warn("it has no ages, so its studies are not adjusted for age.")
        groups = ages.fitted_groups(present, people, whose, notes)
        _place_ages(tally, spans, groups, f"outside the ages of {whose}, {people.whole}")
    for column, name in (("new_sex", "sex"), ("new_age", "age")):
        if (which := tally.kinds[column] == UNKNOWN).all():
            raise notes.refusal(f"every {name} is unknown. Fill in the column, or remove it.")
        if which.any():
            notes.warn(f"studies leave out {tally.describe(which)} of unknown {name}.")

    undated = bool((tally.kinds["year"] == UNDATED).all())
    years = _case_years(
        spec, population, [] if undated else sorted(set(tally.kinds["year"])), notes
    )
    first = years[0] if years else UNDATED
    keep(work, tally.kinds.assign(new_year=first if undated else tally.kinds["year"]))
    sums = drop_code_subtotals(work.database, work.staged, tally)
    added = check_added_rows(spec, work, [first] if undated else sorted(set(tally.kinds["year"])))
    coding = settle_coding(work.database, work.staged, spec.coding, years, notes)
    _check_oncology(spec, work)
    check_chosen(spec, denominator, work)
    check_pieces(work)
    table = replace(
        write_kept(spec, work, groups, years, sexes, strays),
        population=population.name,
        theme=spec.theme or "",
        coding=coding,
        pooled=undated and len(years) > 1,
    )
    # Otherwise the population has yet to be filled in.
    if not (table.pooled and denominator.spec.between_years):
        check_rates(work, table, denominator, spans, added)
    sums = [(UNDATED if undated else year, code) for year, code in sums]
    return on_todays_areas(with_left_out(table, work, tally, spans, sums), spec, work)


def _check_oncology(spec: CaseSpec, work: Work) -> None:
    opened, codes = work.opened, list(filter(is_code, work.staged.codes))
    for column in opened.columns.codes[:1]:
        if why := icdo_doubt(codes, opened.table.names, opened.sample, column, bool(spec.coding)):
            work.notes.doubt("The codes seem to be ICD-O-3", why, open_to_all=True)


def _tally(spec: CountSpec, work: Work) -> tuple[Tally, int]:
    """The rows that are in a known area and year and are not totals; and how many have no area."""
    database, staged = work.database, work.staged
    attach(database, "staged", staged.file)
    placed = is_placed(work.opened.columns)
    places = _placed(work) if placed else place_ids(staged.ids, work.level, work.notes)
    larger = np.zeros(len(places), dtype=bool)
    kinds = _kinds(work, places, larger)
    usual = reduce(and_, kinds["totals"][kinds["matched"]].tolist())
    found = LargerAreas() if placed else find_larger_areas(work, places, usual)
    if found.ids:
        larger[found.ids] = True
        kinds = _kinds(work, places, larger)
    wide = len(work.opened.columns.wide)
    lost = ~kinds["matched"] & ~kinds["larger"]
    strays = int(kinds["rows"][lost].sum()) // max(1, wide)
    tally = Tally(
        kinds, "cell" if wide else "row", isinstance(spec, CaseSpec), work.notes, usual, found
    )
    if placed:
        why = f"that could not be placed. {_why_unplaced(work)}"
    else:
        why = f"with {unmatched(staged.ids, (places < 0) & ~larger, work.level)}"
    tally.leave_out(lost, Fate.UNKNOWN_AREA, why)
    which = listing(staged.ids[at] for at in found.ids)
    tally.leave_out(tally.kinds["larger"], Fate.TOTAL, f"of totals for larger areas: {which}")
    if bits := drop_totals(tally, staged, work.opened.table.names):
        # All the rows of an area with few cases may have been suppressed.
        spared = _SUPPRESSED * tally.kinds["count"].sum() if tally.of_cases else 0
        _refuse_bare_totals(work, bits, spec.years or (UNDATED, 9999), spared)
    tally.leave_out(tally.kinds["year"] == UNKNOWN, Fate.UNKNOWN_YEAR, "of unknown year")
    # An estimate from beyond the years may be needed to fill them in.
    if spec.years and not (isinstance(spec, PopulationSpec) and spec.between_years):
        year = tally.kinds["year"]
        outside = (year != UNDATED) & ~year.between(*spec.years)
        tally.leave_out(outside, Fate.OTHER_YEARS, f"outside years = {list(spec.years)}")
    return tally, strays


def _placed(work: Work) -> Ints:
    places: Ints = work.level.ids.get_indexer(pd.Index(work.staged.ids))
    if (places < 0).all():
        raise work.notes.refusal(
            f"none of its cases could be placed. {_why_unplaced(work)}. Check the columns, the "
            "directory of postcodes, or the order, signs and crs of the coordinates."
        )
    return places


def _why_unplaced(work: Work) -> str:
    fates = {at: Fate.of(REASONS[one]) for at, one in enumerate(work.staged.ids) if one in REASONS}
    query = f"SELECT area, sum(count) FROM staged WHERE area IN {[-1, *fates]} GROUP BY area"
    sums = {fates[at]: count for at, count in work.database.sql(query).fetchall()}
    return ". ".join(f"{fate.title}: {sums[fate]:,.0f}" for fate in Fate if fate in sums)


def _kinds(work: Work, places: Ints, larger: Flags) -> pd.DataFrame:
    areas = {"area": np.arange(len(places)), "place": places, "larger": larger}
    work.database.register("places", pa.table(areas))
    return work.database.sql(
        """SELECT year, sex, age, totals, place >= 0 AS matched, larger,
                  count(*) AS rows, sum(count) AS count, min(line) AS line
           FROM staged JOIN places USING (area) GROUP BY ALL ORDER BY ALL"""
    ).df()


def _refuse_bare_totals(work: Work, bits: int, years: tuple[int, int], spared: float) -> None:
    """Without its totals, an area that has no other rows would seem to be empty."""
    year_bit = work.staged.total_bits["year"]
    bare = work.database.execute(
        """SELECT min(line), place FROM staged JOIN places USING (area)
           WHERE place >= 0 AND year BETWEEN $first AND $last AND totals & $bits & $year = 0
           GROUP BY place, year HAVING bool_and(totals & $bits != 0) AND sum(count) > 0
           QUALIFY sum(max(count)) OVER () > $spared ORDER BY ALL LIMIT 1""",
        {"first": years[0], "last": years[1], "bits": bits, "year": year_bit, "spared": spared},
    ).fetchall()
    for line, place in bare:
        raise work.notes.refusal(
            f"{work.notes.row(line)} is a total for area {quote(work.level.ids[place])}, but the "
            "rows that it sums are missing, though other areas or years have them. Add them, or "
            "split every area and year alike."
        )


def _spans(spec: CountSpec, work: Work, tally: Tally) -> list[Span]:
    labels = work.staged.ages
    spans = ages.read_spans(labels, spec.age_groups, isinstance(spec, PopulationSpec), work.notes)
    if work.opened.columns.counts:
        drop_age_subtotals(tally, spans)
    return spans


def _place_ages(tally: Tally, spans: Sequence[Span], groups: AgeGroups, outside: str) -> None:
    places = {age: groups.position(span) for age, span in enumerate(spans)} | {UNKNOWN: UNKNOWN}
    tally.leave_out(tally.kinds["age"].map(places).isna(), Fate.AGE_WITHOUT_PEOPLE, outside)
    tally.kinds = tally.kinds.assign(new_age=tally.kinds["age"].map(places).astype(int))


def _case_years(
    spec: CaseSpec, population: CountTable, found: list[int], notes: Notes
) -> list[int]:
    if spec.years:
        return list(range(spec.years[0], spec.years[1] + 1))
    if found or not population.years:
        return found
    if len(population.years) > 1:
        raise notes.refusal(
            f"it has no year column, and its population covers {year_spans(population.years)}. "
            "Say which years the cases are of, with years = [first, last]."
        )
    notes.warn(f"it has no year column, so its cases are taken to be of {population.years[0]}.")
    return list(population.years)
