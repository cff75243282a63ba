"""The first rows of each table in a folder."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import numpy as np

from smallarea_common.dataset.draft import Boundaries, BoundarySurvey, Corrections, FileCorrection
from smallarea_common.dataset.files import FileSpec
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.model import validated
from smallarea_common.progress import Progress
from smallarea_common.reading import Rows, Table, UserFile
from smallarea_common.reading.columnar import frame_grid
from smallarea_common.reading.described import read_described, read_published
from smallarea_common.reading.header import Layout, is_number
from smallarea_common.reading.values import Special, parse_year
from smallarea_common.reading.workbooks import SeveralSheetsError
from smallarea_extraction.drafting.questions import AnswerError, question_id
from smallarea_extraction.loading.columns import usual_names

_SAMPLE_ROWS = 200_000
_MISSING = {"na", "n/a", "nan", "null", ".", "-"}


@dataclass(frozen=True, eq=False)
class Sample:
    file: str
    table: Table
    rows: Rows
    """The first rows."""
    said: FileCorrection
    """What the user says that it holds."""
    shapes: Boundaries | None = None
    """Set if the table is the attributes of boundaries."""
    sheets: Sequence[str] = ()
    """Set if any of several sheets may hold the table."""
    joined: Mapping[str, list[str]] = field(default_factory=dict)
    """The parts of a last column that the file does not have."""
    _distinct: dict[int, list[str]] = field(default_factory=dict)
    _years: dict[int, set[int]] = field(default_factory=dict)

    def values(self, column: int) -> list[str]:
        if column not in self._distinct:
            self._distinct[column] = [value for value in self.rows.distinct(column)[0] if value]
        return self._distinct[column]

    def is_numeric(self, column: int) -> bool:
        known = [value for value in self.values(column) if value.casefold() not in _MISSING]
        return bool(known) and all(map(is_number, known))

    def has_numbers(self, column: int) -> bool:
        """Counts may stand among marks such as * or <5."""
        values = self.values(column)
        return 2 * sum(map(is_number, values)) >= len(values) > 0

    def numbers(self, column: int) -> np.ndarray:
        """Rough values, with 0 for what is no plain number. Faults are for the check to report."""
        texts, codes = self.rows.distinct(column)
        values = np.zeros(len(texts))
        for place, text in enumerate(texts):
            with suppress(ValueError):
                values[place] = float(text.replace(",", "").replace(" ", ""))
        return np.nan_to_num(values, posinf=0, neginf=0)[codes]

    def years(self, column: int) -> set[int]:
        """Of all the rows, which are read once for the file's cases and its people."""
        if column not in self._years:
            self._years[column] = self._read_years(column)
        return self._years[column]

    def _read_years(self, column: int) -> set[int]:
        texts: set[str] = set()
        with suppress(SmallAreaError):
            for rows in self.table.batches():
                texts.update(rows.distinct(column)[0])
        years = set()
        for text in texts:
            with suppress(ValueError):
                if not isinstance(year := parse_year(text), Special):
                    years.add(year)
        return years

    def distinct_rows(self, columns: Sequence[int]) -> int:
        groups = np.zeros(len(self.rows), dtype=np.int64)
        for column in columns:
            values, codes = self.rows.distinct(column)
            groups = np.unique(groups * len(values) + codes, return_inverse=True)[1]
        return int(groups.max()) + 1

    def tell_rows_apart(self, columns: Sequence[int]) -> bool:
        return self.distinct_rows(columns) >= 0.98 * len(self.rows)

    def decide(self, columns: Sequence[int], other: int) -> bool:
        """Whether rows that agree in `columns` agree in the other too."""
        return self.distinct_rows(columns) == self.distinct_rows([*columns, other])

    def said_to_be(self, *roles: str) -> list[int]:
        names = self.table.names
        return [place for place, name in enumerate(names) if self.said.roles.get(name) in roles]

    def is_free(self, column: int) -> bool:
        """Whether the draft may choose its role."""
        name = self.table.names[column]
        return bool(name) and name not in self.said.roles


@contextmanager
def noting(unused: dict[str, str], file: str) -> Iterator[None]:
    """A refusal becomes the reason why the file is not used."""
    try:
        yield
    except SmallAreaError as error:
        if isinstance(error, AnswerError) or error.kind not in (
            Kind.INVALID,
            Kind.TOO_LARGE,
            Kind.NOT_FOUND,
        ):
            raise
        unused[file] = error.message


def take_samples(
    files: Mapping[str, UserFile],
    survey: BoundarySurvey,
    corrections: Corrections,
    unused: dict[str, str],
    progress: Progress,
) -> list[Sample]:
    # A table often calls its areas what the boundaries do, which helps to find its header.
    expect = [*usual_names("population"), *usual_names("cases")]
    expect += [str(column) for shapes in survey.boundaries for column in shapes.attributes]
    samples = []
    for done, name in enumerate(survey.tables):
        progress(done / len(survey.tables), f"Looking at {name}")
        with noting(unused, name):
            samples.append(_sample(files[name], expect, corrections))
    return samples


def _sample(file: UserFile, expect: list[str], corrections: Corrections) -> Sample:
    sheets: list[str] = []
    try:
        table = read_published(file, expect=expect)
    except SeveralSheetsError as error:
        sheets = error.names
        answer = corrections.answers.get(question_id(file.name, "sheet"))
        chosen = {"file": "table", "sheet": answer if answer in sheets else sheets[0]}
        table = read_described(validated(FileSpec, chosen, file.name), {"table": file}, expect)
    return Sample(file.name, table, first_rows(table), corrections.of(file.name), None, sheets)


def attributes_of(shapes: Boundaries, corrections: Corrections) -> Sample:
    layout = Layout(list(shapes.attributes.columns), True, 1, [])
    table = Table(shapes.file, frame_grid(shapes.attributes), layout, None, [])
    return Sample(shapes.file, table, first_rows(table), corrections.of(shapes.file), shapes)


def first_rows(table: Table) -> Rows:
    rows = next(table.batches(), None)
    if rows is None:
        raise SmallAreaError("It has no rows.")
    return rows.take(np.arange(min(len(rows), _SAMPLE_ROWS)))
