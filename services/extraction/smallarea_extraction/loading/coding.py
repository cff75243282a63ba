"""Which coding system each year of a case table is in, and rows that sum other codes."""

import re
from collections.abc import Sequence
from itertools import groupby

import pandas as pd
import pyarrow as pa

from smallarea_common.codes import SYSTEM_NAMES, CodeRange, system_of
from smallarea_common.dataset.definition import Coding
from smallarea_common.errors import counted, listing
from smallarea_common.spans import year_spans
from smallarea_extraction.database import Database
from smallarea_extraction.diagnoses import TumourCode, codes_by_year, is_code, is_tumour
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.staging import Staged
from smallarea_extraction.loading.tally import Tally, subtotals
from smallarea_extraction.loading.tumours import check_tumours
from smallarea_extraction.tables import UNDATED


def range_holds(outer: str, inner: str) -> bool:
    if is_tumour(outer) != is_tumour(inner):
        return False
    if is_tumour(outer):
        (outer, *kind), (inner, *inner_kind) = TumourCode.of(outer), TumourCode.of(inner)
        if kind != inner_kind:
            return False
    return all(map(CodeRange(*outer.split("-")).holds, inner.split("-")))


def drop_code_subtotals(database: Database, staged: Staged, tally: Tally) -> list[tuple[int, int]]:
    """Take out of the view `kept` a range such as C00-C97 in each year that has codes within it.

    Returns the year and the staged code of what was taken out.
    """
    if not any("-" in code and is_code(code) for code in staged.codes):
        return []
    found = codes_by_year(database, "kept", 1, staged.codes)
    found = found[found["code"].map(is_code)]

    dropped = []
    for year, rows in found.groupby("year"):
        sums = rows.set_index("code")["count"].to_dict()
        ranges = [code for code in sums if "-" in code]
        dropped += [(year, code) for code in subtotals(sums, ranges, range_holds, "code", tally)]
    if dropped:
        years, codes = zip(*dropped, strict=True)
        places = [staged.codes.index(code) for code in codes]
        database.register("sums", pa.table({"year": years, "code_0": places}))
        database.execute("ALTER VIEW kept RENAME TO with_sums")
        database.execute("CREATE VIEW kept AS FROM with_sums ANTI JOIN sums USING (year, code_0)")
        tally.notes.warn(f"left out the rows of {listing(sorted(set(codes)))}, which sum others.")
    return [(year, staged.codes.index(code)) for year, code in dropped]


def settle_coding(
    database: Database,
    staged: Staged,
    declared: Sequence[Coding],
    years: Sequence[int],
    notes: Notes,
) -> tuple[Coding, ...]:
    """The declared systems, checked against the codes, or else those that the codes show."""
    if not staged.code_columns:
        return ()
    found = codes_by_year(database, "kept", staged.code_columns, staged.codes)
    codes = {place: code for place, code in enumerate(staged.codes) if is_code(code)}
    found = found[found["place"].isin(codes)]
    found = found.assign(system=found["place"].map({k: _shown_by(c) for k, c in codes.items()}))
    if len(tumours := found[found["system"] == "icdo3"]):
        check_tumours(tumours, notes)
    if not declared:
        return _infer(found, years or [UNDATED], notes)
    systems = {y: c.system for y in years or [UNDATED] for c in declared if c.covers(y)}
    if not years and (len(declared) > 1 or not systems):
        raise notes.refusal("its cases have no year, so give coding one system and no dates.")
    if uncovered := set(years) - set(systems):
        raise notes.refusal(f"coding gives no system for {year_spans(uncovered)}. Extend it.")
    astray = found[found["system"].notna() & (found["system"] != found["year"].map(systems))]
    for system, rows in astray.groupby("system"):
        notes.warn(
            f"{counted(rows['count'].sum(), 'case')}{_during(rows['year'])} have "
            f"{SYSTEM_NAMES[system]} codes ({listing(sorted(set(rows['code'])), 3)}), but coding "
            "gives another system, so no code of a study will match them. Check coding."
        )
    return tuple(declared)


def _shown_by(code: str) -> str | None:
    if is_tumour(code):
        return "icdo3"
    # ICD-10's E codes end at E90.
    return "icd9" if re.match(r"E9[1-9]\d", code) else system_of(code)


def _infer(found: pd.DataFrame, years: Sequence[int], notes: Notes) -> tuple[Coding, ...]:
    shown = found.dropna().groupby("year")["system"].agg(frozenset).to_dict()
    if not shown:
        shown = {years[0]: {"icd10"}} if len(found) else {}
    if not shown:
        return ()
    # A year whose codes show no system is in that of the nearest year whose codes do.
    systems = {year: shown[min(shown, key=lambda near: abs(near - year))] for year in years}
    if mixed := [year for year, among in systems.items() if len(among) > 1]:
        notes.warn(
            f"it has both ICD-9 and ICD-10 codes{_during(mixed)}. Those that start with E or V "
            "are read as ICD-10 there. Set coding to say otherwise."
        )
    codings = []
    for among, run in groupby(years, systems.__getitem__):
        period = list(run)
        if len(among) == 1:
            dates = {"from": period[0], "until": period[-1]} if period != [UNDATED] else {}
            codings.append(Coding.model_validate({"system": min(among), **dates}))
    return tuple(codings)


def _during(years: Sequence[int]) -> str:
    return "" if UNDATED in set(years) else f" in {year_spans(years)}"
