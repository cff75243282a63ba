"""Which column of a table holds what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from smallarea_common.errors import SmallAreaError, listing, quote, unknown
from smallarea_common.reading import Table
from smallarea_common.reading.header import key
from smallarea_common.reading.published import POPULATION
from smallarea_common.reading.wide import WideColumn, read_heading, wide_columns
from smallarea_extraction.loading.contents import (
    could_hold,
    events_among_trials,
    label_beside,
    likeliest,
)

TableKind = Literal["population", "cases", "covariates"]

ROLES: dict[TableKind, tuple[str, ...]] = {
    "population": ("area", "year", "sex", "age", "age_sex_group", "count"),
    "cases": ("area", "year", "sex", "age", "age_sex_group", "code", "count"),
    "covariates": ("area", "year"),
}

# Roles that only feed a derived column, each with its usual names in ranks. A role without usual
# names has a column only where `columns` gives it one.
FURTHER_ROLES: dict[TableKind, dict[str, tuple[str, ...]]] = {
    "population": {},
    "cases": {
        "postcode": (),
        "latitude": (),
        "longitude": (),
        "x": (),
        "y": (),
        "morphology": (),
        "behaviour": (),
        "expected": (),
    },
    "covariates": {},
}

# After a role's own name come its usual names in ranks. Two columns of one rank are a question.
_USUAL = {
    "area": ("area_id area_code", "geoid fips geo_code geography_code", "id"),
    "year": ("yr calendar_year", "date period"),
    "sex": ("gender",),
    "age": ("age_years", "age_group age_band age_range agegrp age_class age_category ages"),
    "age_sex_group": (),
    "code": (
        "icd icd9 icd10 icd_code icd9_code icd10_code",
        "cause cause_code cause_of_death underlying_cause diagnosis diagnosis_code diag dx",
    ),
    "population": (
        "population pop persons people residents person_years total_pop total_population",
        "total n number value",
    ),
    "cases": (
        "cases observed obs deaths events admissions registrations incidence",
        "total n number freq frequency",
    ),
}
# Failing those, a word within a longer name: 'Age at diagnosis', 'date_of_death'.
_WORDS = {
    "year": r"\b(year|yr|date)\b",
    "sex": r"\b(sex|gender)\b",
    "age": r"\bage\b(?! ?\d)",
    "code": r"\bicd|^(diag|diagnosis|dx|cause) ?\d+$",
}
_MISLEADING = (
    r"\b(birth|born|dob|rate|standardi[sz]ed|adjusted|mean|median|version|revision|ratio|percent"
    r"|survival|specific)\b"
)


@dataclass(frozen=True)
class Columns:
    """Positions in the table."""

    roles: Mapping[str, int]
    """Those of `ROLES` that were found, but for "code"."""
    codes: tuple[int, ...] = ()
    named: Mapping[str, int] = field(default_factory=dict)
    """Strata or covariates."""
    wide: tuple[WideColumn, ...] = ()
    unused: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    further: Mapping[str, int] = field(default_factory=dict)
    """Those of `FURTHER_ROLES` that were found."""

    @property
    def counts(self) -> list[int]:
        """Empty if each row is one case."""
        return [self.roles["count"]] if "count" in self.roles else [c.position for c in self.wide]


class AmbiguousRoleError(SmallAreaError):
    def __init__(self, message: str, role: str, names: list[str]) -> None:
        super().__init__(message)
        self.role, self.names = role, names


def usual_names(kind: TableKind) -> list[str]:
    """Names that a header may well hold, for `read_table` to find it by."""
    ranks = (rank for role in ROLES[kind] for rank in _ranks(role, kind, ""))
    return [name for rank in ranks for name in rank if name]


def words_of(name: str) -> str:
    """'ageAtDeath' and 'AGE_AT_DEATH' as 'age at death'."""
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).casefold().strip()


def recognise(
    table: Table,
    kind: TableKind,
    *,
    level: str = "",
    given: Mapping[str, str] | None = None,
    named: Sequence[str] = (),
    code_columns: Sequence[str] = (),
    absent: Sequence[str] = (),
    numbered_ages: bool = False,
) -> Columns:
    """Find each role's column from the header and first rows. A role that is not found is left out.

    `given` is the dataset's `columns`, and `named` its strata or covariates. No column is sought
    for the roles in `absent`. With `numbered_ages`, the dataset explains the numbers of the ages,
    so labels beside them are passed over. Raises where two columns could play one role.
    """
    roles = [*ROLES[kind], *FURTHER_ROLES[kind], *named]
    chosen = _given(table, roles, given or {})
    lacking = {_role(table, roles, role) for role in absent}
    own = {
        name: chosen.pop(name) if name in chosen else column_named(table, name) for name in named
    }
    codes = [column_named(table, name) for name in code_columns]
    if codes and "code" in chosen:
        raise SmallAreaError(f"{table.name}: give either code_columns or the column for code.")
    taken = [*chosen.values(), *own.values(), *codes]
    if twice := [place for place in taken if taken.count(place) > 1]:
        raise SmallAreaError(
            f"{table.name}: column {quote(table.names[twice[0]])} is given two jobs. Give it one."
        )
    free = {place: name for place, name in enumerate(table.names) if place not in taken}
    wanted = [role for role in ROLES[kind] if role not in chosen and not (codes and role == "code")]
    wanted = [role for role in wanted if role not in lacking]
    if "age_sex_group" in chosen or {"age", "sex"} & set(chosen):
        apart = {"age", "sex"} if "age_sex_group" in chosen else {"age_sex_group"}
        wanted = [role for role in wanted if role not in apart]

    published, warnings = table.published, []
    if kind == "cases" and "count" in wanted and "cases" not in published.roles:
        # Cases that have been added to a published population are not to be passed over for it.
        usual = set(map(key, _ranks("count", kind, level)[1]))
        added = [place for place, name in free.items() if key(name) in usual]
        if published.holds == POPULATION and added:
            if len(added) > 1:
                raise _question(table, "count", added)
            chosen["count"] = added[0]
            del free[added[0]]
    for role in tuple(wanted):
        place = published.roles.get(kind if role == "count" else role, -1)
        if place is None:
            wanted.remove(role)
        elif place in free:
            chosen[role] = place
            del free[place]
    headed = [read_heading(at, text) for at, text in published.headings.items() if at in free]
    explained = {*published.ignored, *published.headings}
    free = {at: name for at, name in free.items() if at not in explained}

    def take(role: str, places: list[int]) -> bool:
        places = likeliest(table, role, places)
        if len(places) > 1:
            raise _question(table, role, places)
        if places:
            chosen[role] = places[0]
            del free[places[0]]
        return bool(places)

    def by_name(role: str) -> None:
        for rank in () if role in chosen else _ranks(role, kind, level):
            keys = set(map(key, filter(None, rank)))
            if take(role, [place for place, name in free.items() if key(name) in keys]):
                return

    for role in wanted:
        if role != "count":
            by_name(role)
    for role, ranks in FURTHER_ROLES[kind].items():
        for rank in () if role in lacking or role in named else ranks:
            keys = set(map(key, rank.split()))
            if role not in chosen:
                take(role, [place for place, name in free.items() if key(name) in keys])
    if "age_sex_group" in chosen and {"age", "sex"} <= set(chosen):
        del chosen["age_sex_group"]
    has = {"age", "sex", *chosen} if "age_sex_group" in chosen else set(chosen)
    wide: list[WideColumn] = []
    if "count" in wanted and "count" not in chosen:
        wide = list(filter(None, headed)) or wide_columns(free, has & {"age", "sex", "year"})
        for column in wide:
            free.pop(column.position, None)
        if not wide:
            by_name("count")
    if kind == "cases" and "count" in wanted and (place := chosen.get("count")) is not None:
        events = events_among_trials(table, free | {place: table.names[place]})
        if events is not None and key(table.names[place]) == "n":
            free[place], chosen["count"] = table.names[place], events
            name = quote(free.pop(events))
            warnings.append(f"{table.name}: took column {name} as the cases, and 'n' as people.")
    has |= {role for role in ("age", "sex", "year") for c in wide if getattr(c, role) is not None}

    guessed = []
    for role in (role for role in wanted if role in _WORDS and role not in has):
        if take(role, [at for at in _with_word(free, _WORDS[role]) if could_hold(table, role, at)]):
            guessed.append(role)
    labelled = {"sex"} if numbered_ages else {"sex", "age"}
    for role in labelled.intersection(wanted, chosen):
        if (label := label_beside(table, role, chosen[role], list(free))) is not None:
            chosen[role] = label
            del free[label]
    for role in guessed:
        name = table.names[chosen[role]]
        warnings.append(f"{table.name}: took column {quote(name)} as the {role}.")
    if "code" in chosen:
        codes = [chosen.pop("code")]
    further = {role: chosen.pop(role) for role in FURTHER_ROLES[kind] if role in chosen}
    return Columns(chosen, tuple(codes), own, tuple(wide), tuple(free), tuple(warnings), further)


def missing_column(table: Table, role: str, holds: str) -> SmallAreaError:
    return SmallAreaError(
        f'{table.name} has no column for {holds}. Name it with columns = {{ {role} = "..." }}. '
        f"Its columns are {listing(filter(None, table.names), 12)}."
    )


def _ranks(role: str, kind: TableKind, level: str) -> list[list[str]]:
    usual = [rank.split() for rank in _USUAL[kind if role == "count" else role]]
    if role == "area":
        levelled = [[f"{level}_{end}" for end in ("id", "code")], [level]] if level else []
        return [*levelled, usual[0], [role], *usual[1:]]
    # A column called 'code' may hold the area's, and a count beside a population is of cases.
    if role == "count" and kind == "population":
        return [["population"], [role], *usual]
    return [usual[0], [role], *usual[1:]] if role == "code" else [[role], *usual]


def _given(table: Table, roles: list[str], given: Mapping[str, str]) -> dict[str, int]:
    return {_role(table, roles, role): column_named(table, name) for role, name in given.items()}


def _role(table: Table, roles: list[str], written: str) -> str:
    spelling = {key(role): role for role in roles}
    if key(written) not in spelling:
        raise SmallAreaError(f"{table.name}, columns: {unknown('key', written, roles)}")
    return spelling[key(written)]


def column_named(table: Table, name: str) -> int:
    place = table.find(name)
    if place is None:
        raise SmallAreaError(f"{table.name}: {unknown('column', name, filter(None, table.names))}")
    return place


def _with_word(names: Mapping[int, str], pattern: str) -> list[int]:
    return [
        place
        for place, name in names.items()
        if re.search(pattern, words := words_of(name)) and not re.search(_MISLEADING, words)
    ]


def _question(table: Table, role: str, places: list[int]) -> SmallAreaError:
    names = [table.names[place] for place in places]
    several = ", or list those to search in code_columns" if role == "code" else ""
    return AmbiguousRoleError(
        f"{table.name}: columns {listing(names)} could each hold the {role}. Choose one with "
        f'columns = {{ {role} = "{names[0][:60]}" }}{several}.',
        role,
        names,
    )
