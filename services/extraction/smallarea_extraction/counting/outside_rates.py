"""Matches outside rates to an investigation's people, to give its expected counts.

    E = Σ N(year, stratum, sex, age) · r(year, stratum, sex, age)

The sum is over the population's own rows, so the cases need have no ages or strata. An age group of
the population takes the rate of the group that holds it. Narrower rates are averaged by the people
behind them, if their table gives those.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smallarea_common.arrays import Floats, Ints
from smallarea_common.codes import system_of
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.sexes import BOTH, SEX_NAMES
from smallarea_common.spans import age_span, upper_limits, year_spans
from smallarea_common.study.coverage import rate_years
from smallarea_common.study.options import OLDEST
from smallarea_extraction.counting.matching import Match
from smallarea_extraction.counting.plan import Plan
from smallarea_extraction.counting.rate_codes import codes_taken
from smallarea_extraction.tables import UNDATED, read_labels

_ABSENT = -1
"""As a position among a stratum's labels in the rates."""


@dataclass(frozen=True)
class _Stratum:
    """A column of the rates, and where the people have its value."""

    name: str
    labels: list[str]
    """As the dataset has them."""
    in_rates: Ints
    column: str = ""
    """Of the population, if it is one of its strata."""
    by_unit: Floats | None = None
    """(years, units), if it is a covariate of the areas."""


class OutsideRates:
    def __init__(self, plan: Plan, values: list[Floats], match: Match) -> None:
        """`values` are those of the plan's covariates."""
        question = plan.question
        assert question.rates
        self._plan, self._table = plan, question.rates
        self._name = f"rates {quote(self._table.name)}"
        self._years = rate_years(question.options.periods, plan.years, self._table)
        self._labels = read_labels(self._table.file)
        rows = pd.read_parquet(self._table.file)
        rows = rows[rows["year"].isin([year for own in self._years.values() for year in own])]
        self.codes: list[str] = []
        if self._labels.code_columns:
            held = [self._labels.codes[place] for place in np.unique(rows["code_0"]) if place]
            self.codes = codes_taken(question, held, match)
            rows = rows[rows["code_0"].isin(list(map(self._labels.codes.index, self.codes)))]
        people = question.population
        self.by_sex = people.sexes != (BOTH,) and bool((rows["sex"] != BOTH).any())
        self._rows = rows[(rows["sex"] != BOTH) == self.by_sex]
        self._strata = [self._stratum(k, values) for k in range(len(self._table.strata))]
        self._series = ["sex", *(f"stratum_{k}" for k in range(len(self._strata)))]
        self._ages = pd.DataFrame(
            {"lower": people.age_groups, "upper": upper_limits(people.age_groups, people.oldest)}
        )
        takes_all = (plan.age_lower[0], plan.age_upper[-1]) == (people.age_groups[0], people.oldest)
        if not takes_all and (rows["age_upper"] - rows["age_lower"] == OLDEST).any():
            raise SmallAreaError(
                f"{self._name} are of all ages together, so they cannot serve for ages "
                f"{age_span(plan.age_lower[0], plan.age_upper[-1])}. Load rates by age."
            )
        self._found: dict[int, pd.Series] = {}

    @property
    def age_groups(self) -> int:
        """How many ranges of the investigation's ages have rates of their own."""
        ages, edges = self._ages, np.unique(self._rows["age_lower"])
        taken = ages["lower"].between(self._plan.age_lower[0], self._plan.age_upper[-1])
        return len(np.unique(np.searchsorted(edges, ages["lower"][taken], "right")))

    def expected(self, year: int, unit: Ints, rows: Mapping[str, np.ndarray]) -> Floats:
        """For rows of the population. A `unit` past the plan's is an area that was not chosen."""
        wanted = (rows["count"] > 0) & (unit < len(self._plan.units))
        keys = {"age": rows["age"], "sex": rows["sex"] if self.by_sex else np.full(len(unit), BOTH)}
        for stratum in self._strata:
            if stratum.by_unit is None:
                own = rows[stratum.column]
                if any(one.name == stratum.name for one in self._plan.strata):
                    wanted &= np.array(stratum.labels)[own] != ""
            else:
                own = np.append(stratum.by_unit[self._plan.years.index(year)], np.nan)[unit]
                wanted &= ~np.isnan(own)
            keys[f"of {stratum.name}"] = own
        # A nation's rows are of a few hundred kinds, so each kind is looked up once.
        columns = [values[wanted].astype(np.int64) for values in keys.values()]
        sizes = [int(values.max(initial=0)) + 1 for values in columns]
        kind, kinds = pd.factorize(np.ravel_multi_index(columns, sizes), sort=True)
        each = np.unravel_index(kinds, sizes)
        rates = np.mean([self._look_up(one, *each) for one in self._years[year]], axis=0)
        expected = np.zeros(len(unit))
        expected[wanted] = rows["count"][wanted] * rates[kind]
        return expected

    def statements(self) -> Iterator[str]:
        table, periods = self._table, self._plan.question.options.periods
        by = ["age"] * (self.age_groups > 1) + ["sex"] * self.by_sex + list(table.strata)
        about = f" ({table.description.rstrip('.')})" if table.description else ""
        split = f", by {', '.join(by)}" if by else ""
        yield f"Expected counts came from the outside rates “{table.name}”{about}{split}."
        if self.codes:
            named = [code.removeprefix("?") for code in self.codes]
            how = "the sum of those" if len(named) > 1 else "those"
            outcome = self._plan.question.investigation.name
            yield f"For “{outcome}” the rates were {how} of {listing(named, 30)}."
        else:
            yield "The rates name no cause, and were taken to be those of the outcome studied."
        if self.follow_time:
            yield "Each year had that year's rates."
            if periods:
                yield "A rise or fall that the outside rates share therefore does not show."
        elif table.years:
            years = next(iter(self._years.values()))
            mean = "mean " * (len(years) > 1)
            yield f"The {mean}rates of {year_spans(years)} were used for every year."
        yield "The limits take the outside rates as exact."

    @property
    def follow_time(self) -> bool:
        return len(set(self._years.values())) > 1

    def _stratum(self, k: int, values: list[Floats]) -> _Stratum:
        plan, people, name = self._plan, self._plan.question.population, self._table.strata[k]
        known = pd.Index([label.casefold() for label in self._labels.strata[k]])

        def found(labels: list[str]) -> tuple[list[str], Ints]:
            return labels, known.get_indexer([label.casefold() for label in labels])

        for at, own in enumerate(people.strata):
            if own.casefold() == name.casefold():
                return _Stratum(own, *found(read_labels(people.file).strata[at]), f"stratum_{at}")
        at = [one.name.casefold() for one in plan.covariates].index(name.casefold())
        labels = read_labels(plan.covariates[at].file).categories
        return _Stratum(name, *found(labels), by_unit=values[at])

    def _look_up(self, year: int, age: Ints, sex: Ints, *strata: Ints) -> Floats:
        if year not in self._found:
            self._found[year] = self._of_year(year)
        places = [one.in_rates[own] for one, own in zip(self._strata, strata, strict=True)]
        found = self._found[year].reindex(pd.MultiIndex.from_arrays([age, sex, *places]))
        rates: Floats = found.to_numpy(float)
        if np.isnan(rates).any():
            at = np.isnan(rates).argmax()
            raise self._refusal(year, age[at], sex[at], [own[at] for own in strata])
        return rates

    def _of_year(self, year: int) -> pd.Series:
        """By the population's age group, and by sex and strata. NaN if any code lacks a rate."""
        rates = self._by_code(year).unstack("code_0").reindex(columns=self._codes_in(year))
        return rates.sum(axis=1, skipna=False)

    def _codes_in(self, year: int) -> list[int]:
        """Rates that span a change of coding have each year's codes in one system."""
        labels = self._labels.codes
        present = np.unique(self._rows["code_0"][self._rows["year"] == year])
        systems = {system_of(labels[place]) for place in present} if self.codes else set()
        codes = [code for code in self.codes if not systems or system_of(code) in systems]
        return list(map(labels.index, codes)) or [0]

    def _by_code(self, year: int) -> pd.Series:
        pairs = self._meeting(year)
        holds = (pairs["age_lower"] <= pairs["lower"]) & (pairs["upper"] <= pairs["age_upper"])
        inside = (pairs["lower"] <= pairs["age_lower"]) & (pairs["age_upper"] <= pairs["upper"])
        weight = pairs["people"].where(inside).mask(holds, 1)
        ages = (pairs["age_upper"] - pairs["age_lower"] + 1) / (pairs["upper"] - pairs["lower"] + 1)
        parts = pd.DataFrame(
            {"cases": weight * pairs["rate"], "weight": weight, "share": ages.mask(holds, 1)}
        )
        sums = parts.groupby([pairs[name] for name in ("age", *self._series, "code_0")])
        sums = sums.sum(skipna=False)
        return (sums["cases"] / sums["weight"]).where(np.isclose(sums["share"], 1))

    def _meeting(self, year: int) -> pd.DataFrame:
        """Each of a year's rates beside each age group of the population that it reaches into."""
        rows = self._rows[self._rows["year"] == year]
        spans = rows[["age_lower", "age_upper"]].drop_duplicates()
        pairs = spans.merge(self._ages.reset_index(names="age"), how="cross")
        meet = (pairs["age_lower"] <= pairs["upper"]) & (pairs["lower"] <= pairs["age_upper"])
        return rows.merge(pairs[meet])

    def _refusal(self, year: int, age: int, sex: int, strata: list[int]) -> SmallAreaError:
        who = (
            f"{'people' if sex == BOTH else SEX_NAMES[sex]} aged {age_span(*self._ages.iloc[age])}"
        )
        rows = self._meeting(year)
        rows = rows[(rows["age"] == age) & (rows["sex"] == sex)]
        hint = ""
        for k, (stratum, own) in enumerate(zip(self._strata, strata, strict=True)):
            who += f"{' and' * bool(k)} whose {quote(stratum.name)} is {quote(stratum.labels[own])}"
            rows = rows[rows[f"stratum_{k}"] == stratum.in_rates[own]]
            if stratum.in_rates[own] == _ABSENT:
                hint = (
                    f" Their values of {quote(stratum.name)} are {listing(self._labels.strata[k])}."
                )
        if self._rows.empty:
            hint = " They are by sex, and the population is not: add rates for all persons."
        who += f" in {year}" * (year != UNDATED)
        blank = rows["code_0"][rows["rate"].isna()]
        if lacking := (set(self._codes_in(year)) - set(rows["code_0"])) | set(blank):
            codes = [self._labels.codes[place] for place in sorted(lacking)]
            of = f" of {listing(codes)}" if any(codes) else ""
            return SmallAreaError(
                f"{self._name} have no rate{of} for {who}.{hint} Add one (0 if there are no "
                "cases), or leave those people out of the study."
            )
        theirs = rows[["age_lower", "age_upper"]].drop_duplicates().sort_values("age_lower")
        return SmallAreaError(
            f"the population has {who} as one group, where {self._name} have "
            f"{listing(age_span(*span) for span in theirs.to_numpy().tolist())}. Each group of the "
            "population must lie within one of the rates, or be made up of rates whose table has a "
            "column of population to weight them by. Regroup the rates."
        )
