"""Tables in wide form, with a column of counts for each age group, sex or year."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from smallarea_common.reading.values import AgeRange, Sex, Special, parse_age, parse_sex

_FILLER = re.compile(
    r"\b(pop|population|count|number|cases|deaths|estimate|resident|residents|n|x|y|mid"
    r"|total|tot|all ages|all|persons|people|both sexes|both)\b|^ *[pt]\b"
)


@dataclass(frozen=True)
class WideColumn:
    """A column of counts, and what its name says of them. None is all together."""

    position: int
    sex: Sex | None = None
    age: AgeRange | None = None
    year: int | None = None


def wide_columns(names: Mapping[int, str], has: Collection[str] = ()) -> list[WideColumn]:
    """Those of `names` that are headed like '0-4', 'Males 85+' or '2019', if there are several.

    `has` lists which of "sex", "age" and "year" the table holds in columns of their own.
    """
    read = (read_heading(position, name) for position, name in names.items())
    columns = [
        column
        for column in read
        if column and all(getattr(column, dimension) is None for dimension in has)
    ]
    kinds = {(column.sex, column.age, column.year) for column in columns}
    return columns if len(kinds - {(None, None, None)}) > 1 else []


def read_heading(position: int, name: str) -> WideColumn | None:
    # R's read.csv turns 85+ into X85. and <1 into X.1
    name = re.sub(r"(?<=\d)\.$", "+", re.sub(r"^X\.(?=\d+$)", "<", name))
    if age := _age(re.sub(r"(?<=\d)\.(?=\d+$)", "-", name)):
        return WideColumn(position, age=age)
    text = re.sub(r"(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", name.casefold())
    text = re.sub(r"[_.:;,()]|(?<=[^\W\d]) ?- ?", " ", text)
    year = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text)
    words = _FILLER.sub(" ", text.replace(year[0], " ") if year else text).split()
    sexes = {word: sex for word in words if word.isalpha() and (sex := _sex(word))}
    rest = " ".join(word for word in words if word not in sexes).strip(" -")
    age = _age(rest) if rest else None
    if len(sexes) > 1 or (rest and age is None) or not name.strip():
        return None
    return WideColumn(position, next(iter(sexes.values()), None), age, year and int(year[0]))


def _age(text: str) -> AgeRange | None:
    try:
        age = parse_age(text)
    except ValueError:
        return None
    return None if isinstance(age, Special) else age


def _sex(word: str) -> Sex | None:
    try:
        sex = parse_sex(word)
    except ValueError:
        return None
    return None if isinstance(sex, Special) else sex
