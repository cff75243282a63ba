"""A table's entry in the dataset, and the roles of its columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from smallarea_common.dataset import definition
from smallarea_common.dataset.draft import Role
from smallarea_common.errors import listing, quote
from smallarea_common.model import Model, validated
from smallarea_common.reading.header import key
from smallarea_common.spans import year_spans
from smallarea_extraction.drafting.levels import Level
from smallarea_extraction.drafting.questions import Keys, Question, Section, question_id
from smallarea_extraction.drafting.sample import Sample
from smallarea_extraction.drafting.toml_text import setting
from smallarea_extraction.loading.columns import (
    FURTHER_ROLES,
    ROLES,
    AmbiguousRoleError,
    Columns,
    TableKind,
    recognise,
    words_of,
)

EntryKind = Literal["postcodes", "crosswalks", "population", "cases", "rates", "covariates"]

_DIAGNOSIS = re.compile(r"(diag(nosis)?|dx|cause|icd(9|10)?) ?0?[1-9]\d?")
_SPECS: dict[str, type[Model]] = {
    "population": definition.PopulationSpec,
    "cases": definition.CaseSpec,
    "rates": definition.RateSpec,
    "crosswalks": definition.CrosswalkSpec,
    "postcodes": definition.PostcodeSpec,
    "covariates": definition.CovariateSpec,
}
_LISTS: dict[str, Role] = {
    "strata": "stratum",
    "categorical": "categorical",
    "continuous": "continuous",
    "code_columns": "code",
}


@dataclass(eq=False)
class Entry(Section):
    kind: EntryKind
    sample: Sample
    answers: Mapping[str, str]
    level: Level | None = None
    columns: Columns = field(default_factory=lambda: Columns({}))
    years: set[int] = field(default_factory=set)
    name: str = ""
    stacked: list[Sample] = field(default_factory=list)
    """Further files of the same table."""
    population: "Entry | None" = None

    @property
    def files(self) -> list[str]:
        return [one.file for one in (self.sample, *self.stacked)]

    @property
    def count(self) -> int | None:
        """The column of counts, unless the table is wide or lists cases."""
        named = self.keys.get("columns", {}).get("count")
        if named is None:
            return self.columns.roles.get("count")
        return self.sample.table.find(named) if named else None

    @property
    def at(self) -> Level:
        """Every entry of a finished draft has a level."""
        assert self.level is not None
        return self.level

    @property
    def is_ready_made(self) -> bool:
        return "expected" in self.columns.further

    @property
    def has_ages(self) -> bool:
        by_rows = self.columns.roles.keys() & {"age", "age_sex_group"}
        return bool(by_rows) or any(column.age for column in self.columns.wide)

    def find_years(self) -> None:
        self.years = {column.year for column in self.columns.wide if column.year}
        if (column := self.columns.roles.get("year")) is not None:
            self.years |= self.sample.years(column)

    def described(self) -> Keys:
        """As dataset.toml has it."""
        keys: Keys = {"name": self.name} if self.kind in ("population", "cases", "rates") else {}
        keys["file"] = self.files if self.stacked else self.sample.file
        if self.kind not in ("rates", "postcodes"):
            keys["level"] = self.at.name
        if self.kind == "cases" and not self.is_ready_made:
            keys["population"] = self.population.name if self.population else "population"
        keys |= dict(sorted(self.keys.items(), key=lambda pair: pair[0] == "columns"))
        if "columns" in keys:
            joined = self.sample.joined
            keys["columns"] = {role: joined.get(n, n) for role, n in keys["columns"].items()}
        return keys

    def summary(self) -> str:
        if self.kind == "postcodes":
            return f"with their {'areas' if 'area' in self.keys['columns'] else 'coordinates'}"
        parts = [f"by {'age' if self.kind == 'rates' else self.at.name}"]
        if "area" not in self.columns.roles and self.kind == "cases":
            parts.append("from postcodes" if "postcode" in self.columns.further else "from points")
        if self.years:
            parts.append(year_spans(sorted(self.years)))
        if self.is_ready_made:
            parts.append("observed and expected")
        if self.stacked:
            parts.append(f"one of {len(self.files)} stacked files")
        if publisher := self.sample.table.published.publisher:
            parts.append(f"laid out as by {publisher}")
        return ", ".join(parts)

    def check_form(self) -> None:
        """A file's or a column's name may be one that dataset.toml cannot hold."""
        validated(_SPECS[self.kind], self.described(), self.sample.file)

    def title(self, column: int) -> str:
        return self.sample.table.names[column]

    def names_under(self, name: str) -> list[str]:
        return list(self.keys.get(name, ()))

    def query(self, question: Question) -> None:
        self.ask(self.sample.file, question, self.answers)

    def roles(self) -> dict[str, Role]:
        """By column, as the user is shown them."""
        places = {**self.columns.roles, **self.columns.further}
        names = {role: self.title(place) for role, place in places.items()}
        names |= self.keys.get("columns", {})
        amount = "rate" if self.kind == "rates" else self.kind
        count = "cases" if self.kind == "rates" else self.kind
        roles = {name: count if role == "count" else role for role, name in names.items() if name}
        roles |= {self.title(column.position): amount for column in self.columns.wide}
        roles |= {self.title(column): "code" for column in self.columns.codes}
        return roles | {n: role for of, role in _LISTS.items() for n in self.names_under(of)}  # type: ignore[return-value]


def new_entry(
    kind: TableKind,
    sample: Sample,
    level: Level | None,
    known: Mapping[str, int],
    answers: Mapping[str, str],
) -> Entry:
    """The user's roles come first, then those that are `known`, then those that names tell."""
    entry, names = Entry(kind, sample, answers, level), sample.table.names
    possible = (*ROLES[kind], *FURTHER_ROLES[kind])
    given = {role: names[place] for role, place in known.items() if role in possible}
    for role in possible:
        if said := sample.said_to_be(kind if role == "count" else role):
            given = {other: name for other, name in given.items() if name != names[said[0]]}
            given[role] = names[said[0]]
    codes = _code_columns(sample) if kind == "cases" else []
    if codes:
        given.pop("code", None)
        entry.keys["code_columns"] = codes
    absent: list[str] = []
    asked: list[str] = []
    while True:
        try:
            columns = recognise(sample.table, kind, given=given, code_columns=codes, absent=absent)
        except AmbiguousRoleError as error:
            if name := _choose(entry, error.role, list(error.names)):
                given[error.role] = name
                asked.append(error.role)
            else:
                absent.append(error.role)
            continue
        found = {**columns.roles, **columns.further}
        found |= {"code": columns.codes[0]} if columns.codes and not codes else {}
        # An area is known by its ids, and never by its name alone.
        guessed = {role: place for role, place in found.items() if role not in given}
        taken = [r for r, place in guessed.items() if r == "area" or not sample.is_free(place)]
        if not set(taken) - set(absent):
            break
        absent += taken
    entry.columns = columns
    given |= {role: names[place] for role, place in found.items()}
    published = sample.table.published.roles
    # A further role is often sought only where it is named.
    named = {
        role: name
        for role, name in given.items()
        if (key(name) != key(role) or role in FURTHER_ROLES[kind] or role in asked)
        and published.get(kind if role == "count" else role, -1) != found.get(role)
    }
    entry.change({"columns": named | dict.fromkeys(absent, False)})
    return entry


def _code_columns(sample: Sample) -> list[str]:
    names = sample.table.names
    diagnoses = sample.said_to_be("code") or [
        place
        for place, name in enumerate(names)
        if sample.is_free(place)
        and _DIAGNOSIS.fullmatch(words_of(name))
        and key(name) not in ("icd9", "icd10")
    ]
    return [names[place] for place in diagnoses[:100]] if len(diagnoses) > 1 else []


def _choose(entry: Entry, role: str, names: list[str]) -> str | None:
    """The user's choice among columns that could each play a role, or else the first."""
    names = [name for name in names if name not in entry.sample.said.roles]
    if len(names) < 2:
        return names[0] if names else None
    what = f"number of {'people' if entry.kind == 'population' else 'cases'}"
    topic, what = (f"{entry.kind} column", what) if role == "count" else (f"{role} column", role)
    entry.query(
        Question(
            topic,
            f"Columns {listing(names)} could each hold the {what}. Which does?",
            f"The draft takes {quote(names[0])}. For another, write "
            f"{setting(role, names[1])} in columns.",
            {name: {} for name in names},
        )
    )
    answer = entry.answers.get(question_id(entry.sample.file, topic), "")
    return answer if answer in names else names[0]
