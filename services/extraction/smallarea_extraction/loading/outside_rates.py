"""Loads a table of rates from outside the dataset, such as a nation's.

It is stored with `year`, `sex`, `age_lower`, `age_upper`, `code_0`, `stratum_k`, `rate` (for one
person-year, and NaN where the file has none) and `people` (behind the rate, NaN if not given).
No two rows of one year, sex, code and stratum share an age.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from smallarea_common.arrays import Floats
from smallarea_common.codes import system_of
from smallarea_common.dataset.definition import Coding, RateSpec
from smallarea_common.errors import SmallAreaError, counted, listing, quote
from smallarea_common.reading import Rows, Table, UserFile
from smallarea_common.reading.described import read_described
from smallarea_common.reading.values import AgeRange, Special, parse_age, parse_sex, parse_year
from smallarea_common.sexes import BOTH
from smallarea_common.spans import age_span
from smallarea_extraction.diagnoses import is_code
from smallarea_extraction.loading import ages
from smallarea_extraction.loading.cells import Vocabulary, category, diagnosis
from smallarea_extraction.loading.columns import Columns, usual_names
from smallarea_extraction.loading.notes import Notes
from smallarea_extraction.loading.rate_columns import AMOUNTS, RateColumns, rate_columns
from smallarea_extraction.loading.where import RowFilter
from smallarea_extraction.tables import UNDATED, UNKNOWN, CountTable, Labels, write_table

MOST_RATES = 2_000_000

_ALL_AGES = AgeRange(0, None)
_YEARS = re.compile(r"((?:19|20)\d\d) ?(?:[-‐-―−]|to) ?((?:19|20)\d\d)")
_PER = re.compile(r"\bper[ _]?(10{0,2}(?:[,. _]?000)+|100)(?![\dk])", re.IGNORECASE)


def load_rates(
    spec: RateSpec, files: Mapping[str, UserFile], file: Path, notes: Notes
) -> CountTable:
    expect = [*usual_names("cases"), *AMOUNTS, *spec.columns.values(), *spec.strata]
    table = read_described(spec, files, expect)
    columns = rate_columns(table, spec)
    chosen = (table.find(condition.column) for condition in spec.where)
    amounts = {columns.roles.get("count"), columns.roles.get("population")}
    unneeded = amounts if "rate" in columns.roles else set()
    used = [place for place in columns.roles.values() if place not in unneeded]
    table.refuse_lacking([*used, *columns.strata.values(), *chosen])
    codes = tuple(place for role, place in columns.roles.items() if role == "code")
    where = RowFilter(spec.where, table, Columns({}, codes))
    reader = _Reader(spec, columns)
    parts: list[pd.DataFrame] = []
    for rows in map(where.keep, table.batches()):
        parts += reader.read(rows)
        _check_size(sum(map(len, parts)), notes)
    where.report(sum(map(len, parts)), notes)
    if not parts:
        raise SmallAreaError(f"{table.name} has a header but no rows.")
    notes.warnings += [*table.warnings, *columns.warnings]
    read = pd.concat(parts, ignore_index=True)
    _check_per(spec, table, columns, read, notes)
    rates = _settled(read, reader.ages(notes), notes)
    series = ["year", "sex", "code_0", *(f"stratum_{k}" for k in range(len(spec.strata)))]
    rates = _without_subtotals(
        _without_repeats(rates, series, table, columns, notes), series, notes
    )

    stored = pa.Table.from_pandas(
        rates[[*series, "age_lower", "age_upper", "rate", "people"]], preserve_index=False
    ).replace_schema_metadata()
    strata = [vocabulary.labels for vocabulary in reader.strata]
    write_table(file, stored.schema, [stored], Labels(strata, reader.codes.labels, len(codes)))
    return CountTable(
        name=spec.name,
        description=spec.description,
        file=file,
        level=0,
        rows=read["line"].nunique(),
        total=0,
        years=tuple(sorted(set(rates["year"].tolist()) - {UNDATED})),
        sexes=tuple(sorted(set(rates["sex"].tolist()))),
        age_groups=tuple(sorted(set(rates["age_lower"].tolist()))),
        oldest=int(rates["age_upper"].max()),
        strata=spec.strata,
        unmatched_rows=0,
        coding=_coding(reader.codes.labels) if codes else (),
    )


class _Reader:
    def __init__(self, spec: RateSpec, columns: RateColumns) -> None:
        self._spec, self._columns = spec, columns
        self._ages = {_ALL_AGES: 0}
        self.codes = Vocabulary([""])
        self.strata = [Vocabulary() for _ in spec.strata]

    def ages(self, notes: Notes) -> list[ages.Span]:
        return ages.read_spans(list(self._ages), self._spec.age_groups, True, notes)

    def read(self, rows: Rows) -> list[pd.DataFrame]:
        """A frame for each column of rates."""
        if not len(rows):
            return []
        roles = self._columns.roles
        frame = pd.DataFrame({"line": rows.lines, "sex": BOTH, "age": 0, "code_0": 0})
        frame[["first", "last"]] = UNDATED
        parsers: dict[str, tuple[int | None, Callable[[str], int]]] = {
            "sex": (roles.get("sex"), _sex),
            "age": (roles.get("age"), lambda text: self._age(parse_age(text))),
            "first": (roles.get("year"), lambda text: _years(text)[0]),
            "last": (roles.get("year"), lambda text: _years(text)[1]),
            "code_0": (roles.get("code"), lambda text: self.codes.place(diagnosis(text))),
        }
        for k, (place, own) in enumerate(
            zip(self._columns.strata.values(), self.strata, strict=True)
        ):
            parsers[f"stratum_{k}"] = (place, partial(_stratum, own))
        for name, (column, parse) in parsers.items():
            if column is not None:
                values, codes = rows.parsed(column, parse)
                frame[name] = np.array(values, np.int64)[codes]
        cases, people = (_amounts(rows, roles.get(role), True) for role in ("count", "population"))
        frame = frame.assign(people=people, counted=cases / np.where(people > 0, people, np.nan))
        if "rate" in roles:
            stated = _amounts(rows, roles["rate"]) / self._spec.per
            return [frame.assign(rate=stated).fillna({"rate": frame["counted"]})]
        if not self._columns.wide:
            return [frame.assign(rate=frame["counted"])]
        frames = []
        for wide in self._columns.wide:
            said = {"sex": wide.sex, "first": wide.year, "last": wide.year}
            said["age"] = self._age(wide.age) if wide.age else None
            rate = _amounts(rows, wide.position) / self._spec.per
            headed = {name: int(value) for name, value in said.items() if value is not None}
            frames.append(frame.assign(rate=rate, **headed))
        return frames

    def _age(self, age: AgeRange | Special) -> int:
        if age is Special.UNKNOWN:
            return UNKNOWN
        return self._ages.setdefault(_ALL_AGES if age is Special.TOTAL else age, len(self._ages))


def _stratum(labels: Vocabulary, text: str) -> int:
    return labels.place(category(text))


def _sex(text: str) -> int:
    sex = parse_sex(text)
    return {Special.TOTAL: BOTH, Special.UNKNOWN: UNKNOWN}[sex] if isinstance(sex, Special) else sex


def _years(text: str) -> tuple[int, int]:
    """Rates are often published for several years together."""
    if (span := _YEARS.fullmatch(text)) and span[1] <= span[2]:
        return int(span[1]), int(span[2])
    year = parse_year(text)
    if isinstance(year, Special):
        year = UNDATED if year is Special.TOTAL else UNKNOWN
    return year, year


def _amounts(rows: Rows, column: int | None, counts: bool = False) -> Floats:
    if column is None:
        return np.full(len(rows), np.nan)
    # A word such as 'Suppressed' leaves the rate unknown, which stops any study that needs it.
    texts, codes = rows.distinct(column)
    given = np.array([any(map(str.isdigit, text)) for text in texts])[codes]
    values = np.full(len(rows), np.nan)
    if given.any():
        values[given] = rows.take(given).numbers(column, counts=counts)
    if (values < 0).any():
        raise rows.errors(values < 0, column, "must be 0 or more, or blank if it is not known")
    return values


def _coding(labels: Sequence[str]) -> tuple[Coding, ...]:
    """The system of most of its codes. Each row is matched by the form of its own."""
    systems = [system_of(label) for label in labels if is_code(label)]
    return (Coding(system="icd9" if systems.count("icd9") > systems.count("icd10") else "icd10"),)


def _check_size(rates: int, notes: Notes) -> None:
    if rates > MOST_RATES:
        raise notes.refusal(f"it has over {MOST_RATES:,} rates. Keep those needed, with where.")


def _check_per(
    spec: RateSpec, table: Table, columns: RateColumns, rates: pd.DataFrame, notes: Notes
) -> None:
    """A wrong `per` would scale every relative risk, and nothing else would look amiss."""
    places = [wide.position for wide in columns.wide]
    if "rate" in columns.roles and not places:
        places = [columns.roles["rate"]]
    if not places:
        return
    name = table.names[places[0]]
    ratios = (rates["rate"] / rates["counted"])[(rates["rate"] > 0) & (rates["counted"] > 0)]
    # Those that were worked out from the counts say nothing of the column.
    ratios = ratios[ratios != 1]
    if heading := _PER.search(name):
        per, sign = float(re.sub(r"\D", "", heading[1])), "its heading says"
    elif len(ratios):
        per = 10 ** np.log10(ratios.median() * spec.per).round()
        sign = "its counts over its population show"
    else:
        return
    if not np.isclose(per, spec.per):
        raise notes.refusal(
            f"the rates in column {quote(name)} are taken to be per {spec.per:,.0f}, but {sign} "
            f"that they are per {per:,.0f}. Set per = {per:.0f}."
        )


def _settled(rates: pd.DataFrame, spans: Sequence[ages.Span], notes: Notes) -> pd.DataFrame:
    """With a row for each year, and its ages as a range."""
    known = (rates[["sex", "age", "first"]] != UNKNOWN).all(axis=1)
    if unknown := rates["line"][~known].nunique():
        notes.warn(f"left out {counted(unknown, 'row')} of unknown year, sex or age.")
    rates = rates[known]
    if rates["rate"].isna().all():
        raise notes.refusal("it holds no rate of a known year, sex and age.")
    if (rates["first"] != UNDATED).any():
        rates = rates[rates["first"] != UNDATED]
    # A rate of several years together gives way to those of the years themselves.
    length = rates["last"] - rates["first"] + 1
    single = set(rates["first"][length == 1].tolist())
    _check_size(length.sum(), notes)
    rates = rates.loc[rates.index.repeat(length)]
    rates = rates.assign(year=rates["first"] + rates.groupby(level=0).cumcount())
    rates = rates[(rates["first"] == rates["last"]) | ~rates["year"].isin(single)]
    limits = np.array([(span.lower, span.upper) for span in spans])[rates["age"]]
    return rates.assign(age_lower=limits[:, 0], age_upper=limits[:, 1]).reset_index(drop=True)


def _without_repeats(
    rates: pd.DataFrame, series: list[str], table: Table, columns: RateColumns, notes: Notes
) -> pd.DataFrame:
    keys = [*series, "age_lower", "age_upper"]
    rates = rates.drop_duplicates([*keys, "rate"])
    clashing = rates[rates.duplicated(keys, keep=False)].sort_values([*keys, "line"])
    if clashing.empty:
        return rates
    first, second = clashing["line"][:2]
    year, lower, upper = clashing[["year", "age_lower", "age_upper"]].iloc[0]
    advice = "Keep one."
    if names := [table.names[place] for place in columns.unused if table.names[place]]:
        advice = (
            f"If a column tells them apart ({listing(names)}), choose among its values with where, "
            "or list it in strata."
        )
    raise notes.refusal(
        f"{table.row(first)} and {table.row(second)} give different rates for the same people, "
        f"aged {age_span(lower, upper)}{f' in {year}' * bool(year)}. {advice}"
    )


def _without_subtotals(rates: pd.DataFrame, series: list[str], notes: Notes) -> pd.DataFrame:
    """A rate for 'all ages' or '0-14' says nothing of the groups within it."""
    rates = rates.sort_values(
        [*series, "age_lower", "age_upper"], ascending=[True] * (len(series) + 1) + [False]
    )
    later = rates.iloc[::-1].groupby(series)["age_upper"].cummin().reindex(rates.index)
    rates = rates[
        ~(later.groupby([rates[name] for name in series]).shift(-1) <= rates["age_upper"])
    ]
    crossing = rates.groupby(series)["age_lower"].shift(-1) <= rates["age_upper"]
    if crossing.any():
        pair = rates.iloc[crossing.argmax() :][["age_lower", "age_upper"]][:2].to_numpy().tolist()
        ages.refuse_crossing([ages.Span(*limits) for limits in pair], notes)
    return rates
