"""The case, control, population, coordinates and grid files that a parameter file names."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from smallarea_common.arrays import Flags, Floats, Ints, Texts
from smallarea_common.errors import Kind, SmallAreaError, counted, quote
from smallarea_common.reading import UserFile
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.satscan.dates import GENERIC, Calendar
from smallarea_simulation.satscan.finding import Finder
from smallarea_simulation.satscan.parameters import Parameters
from smallarea_simulation.satscan.sources import UNDATED, Source, read_source
from smallarea_simulation.scan.data import Censuses, Counts, Expected, Places, ScanData, day_text
from smallarea_simulation.scan.found import WHOLE_MAP


@dataclass(repr=False)
class DataReader:
    given: Parameters
    options: ScanOptions
    find: Finder
    calendar: Calendar
    period: tuple[int, int]
    moved: bool
    """Whether the period is not the file's own, so that cases outside it are no mistake."""
    files: dict[str, UserFile] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def read(self) -> ScanData:
        places, model = self._places(), self.options.model
        source, cases = self._counts("CaseFile", places, "case")
        data = ScanData(places, cases, self.period, centres=self._grid(places), as_satscan=True)
        if not len(source):
            raise SmallAreaError(f"{source.name} has no cases {self._during()}.")
        if model == "bernoulli":
            return replace(data, controls=self._counts("ControlFile", places, "control")[1])
        first = 3 if self.calendar.precision else 2
        if model == "permutation":
            return replace(data, cases=replace(cases, group=_groups([(source, first)])[0]))
        if self.options.analysis == "temporal" and not self.given.text("PopulationFile"):
            source.refuse(source.widths() > first, lambda _: "covariates need a PopulationFile")
            start, end = np.array(self.period)[:, None]
            return replace(data, population=Expected(np.zeros(1, np.int64), start, end, np.ones(1)))
        people_source, censuses = self._population(places)
        in_people, in_cases = _groups([(people_source, 3), (source, first)])
        people = replace(censuses.people, group=in_people)
        lived = people.count > 0
        source.refuse(
            ~np.isin(in_cases, in_people[lived]),
            lambda _: f"nobody in {people_source.name} has the covariates of these cases",
        )
        source.refuse(
            ~np.isin(cases.place, people.place[lived]),
            lambda row: f"{source.text(0, row)} has cases, but no people in {people_source.name}",
        )
        cases = replace(cases, group=in_cases)
        return replace(data, cases=cases, population=replace(censuses, people=people))

    def _open(self, setting: str) -> Source:
        if not (written := self.given.text(setting).strip('"')):
            raise SmallAreaError(f"{self.given.file}: this analysis needs a {setting}.")
        if (file := self.find(written)) is None:
            raise SmallAreaError(
                f"{self.given.file}: {setting} is {quote(written, 300)}, and there is no such "
                "file. Put a file of that name beside the parameter file.",
                Kind.NOT_FOUND,
            )
        self.files[setting] = file
        return read_source(file, self.given, setting)

    @property
    def _placeless(self) -> bool:
        return self.options.analysis == "temporal" and not self.given.text("CoordinatesFile")

    def _places(self) -> Places:
        if self._placeless:
            return Places(np.array([WHOLE_MAP], object), np.zeros((1, 2)), cartesian=True)
        source = self._open("CoordinatesFile")
        cartesian = self.given.choice("CoordinatesType", {0: True, 1: False})
        ids, place = source.distinct(0, "the place")
        coordinates = _coordinates(source, 1, cartesian)
        first = np.unique(place, return_index=True)[1]
        source.refuse(
            (coordinates != coordinates[first][place]).any(axis=1),
            lambda row: (
                f"{source.text(0, row)} has other coordinates on line "
                f"{source.lines[first[place[row]]]}. Give each place one point"
            ),
        )
        return Places(ids, coordinates[first], cartesian)

    def _grid(self, places: Places) -> Floats | None:
        if self.options.analysis == "temporal" or not self.given.flag("UseGridFile"):
            return None
        source, needed = self._open("GridFile"), places.coordinates.shape[1]
        source.refuse(
            source.widths() != needed,
            lambda _: (
                f"a centre must be {needed} coordinates and nothing more. smallarea does "
                "not have dates for each centre"
            ),
        )
        return _coordinates(source, 0, places.cartesian)

    def _placed(self, source: Source, places: Places) -> tuple[Source, Ints]:
        if self._placeless:
            return source, np.zeros(len(source), np.int64)
        ids, codes = source.distinct(0, "the place")
        place = pd.Index(places.ids).get_indexer(ids)[codes]
        where = self.files["CoordinatesFile"].name
        if not self.given.choice("GeographicalCoordinatesCheckType", {0: False, 1: True}):
            source.refuse(
                place < 0,
                lambda row: (
                    f"{source.text(0, row)} is not in {where}. Add it there, or set "
                    "GeographicalCoordinatesCheckType=1 to leave such lines out"
                ),
            )
        elif unknown := int((place < 0).sum()):
            self.warnings.append(
                f"Left out {counted(unknown, 'line')} of {source.name} whose place is not in "
                f"{where}."
            )
        return source.take(place >= 0), place[place >= 0]

    def _counts(self, setting: str, places: Places, noun: str) -> tuple[Source, Counts]:
        source = self._open(setting)
        count = source.numbers(1, f"the number of {noun}s")
        source.refuse(
            (count < 0) | (count % 1 > 0),
            lambda row: (
                f"the number of {noun}s is {source.text(1, row)}, but must be whole "
                "and not negative"
            ),
        )
        source, place = self._placed(source.take(count > 0), places)
        day = np.full(len(source), self.period[0])
        if self.calendar.precision:
            days, codes = source.parsed(2, "the date", self.calendar.of_case)
            day = np.array(days, np.int64)[codes]
        counts = Counts(place, day, np.zeros_like(day), source.numbers(1, noun))
        inside = self._in_period(source, counts, noun)
        return source.take(inside), counts.take(inside)

    def _in_period(self, source: Source, counts: Counts, noun: str) -> Flags:
        inside = (counts.day >= self.period[0]) & (counts.day <= self.period[1])
        if not (self.moved or self.given.choice("StudyPeriodCheckType", {0: False, 1: True})):
            source.refuse(
                ~inside,
                lambda row: (
                    f"{source.text(2, row)} is not {self._during()}. Change StartDate or "
                    "EndDate, or set StudyPeriodCheckType=1 to leave such lines out"
                ),
            )
        if outside := counts.count[~inside].sum():
            (self.notes if self.moved else self.warnings).append(
                f"Left out {counted(outside, noun)} of {source.name} not dated {self._during()}."
            )
        return inside

    def _during(self) -> str:
        first, last = (day_text(day, self.calendar.precision == GENERIC) for day in self.period)
        return f"from {first} to {last}"

    def _population(self, places: Places) -> tuple[Source, Censuses]:
        source, place = self._placed(self._open("PopulationFile"), places)
        people = source.numbers(2, "the population")
        source.refuse(people < 0, lambda row: f"the population {source.text(2, row)} is negative")

        def census(text: str) -> tuple[int, bool]:
            return (self.period[0], True) if text == UNDATED else self.calendar.of_census(text)

        dates, codes = source.parsed(1, "the date", census)
        days, whole = np.array(dates, np.int64).reshape(-1, 2).T
        counts = Counts(place, days[codes], np.zeros_like(place), people)
        return source, Censuses(counts, days[whole > 0])


def _coordinates(source: Source, first: int, cartesian: bool) -> Floats:
    widths = source.widths() - first
    needed = 3 if cartesian and widths[0] == 3 else 2
    kind = "2 or 3 on every line" if cartesian else "a latitude and a longitude"
    source.refuse(
        widths != needed, lambda row: f"there are {widths[row]} coordinates, but must be {kind}"
    )
    names = ("a coordinate",) * needed if cartesian else ("the latitude", "the longitude")
    columns = [source.numbers(first + at, name) for at, name in enumerate(names)]
    if not cartesian:
        source.refuse(
            (np.abs(columns[0]) > 90) | (np.abs(columns[1]) > 180),
            lambda row: (
                f"{source.text(first, row)} and {source.text(first + 1, row)} are not a "
                "latitude and then a longitude. Other coordinates need CoordinatesType=0"
            ),
        )
    return np.column_stack(columns)


def _groups(sources: list[tuple[Source, int]]) -> list[Ints]:
    """Each line's class of covariates, which start at a given column of each file."""
    (leading, first), lengths = sources[0], [len(source) for source, _ in sources]
    covariates = int(leading.widths()[0]) - first if len(leading) else 0
    for source, start in sources:
        widths = source.widths() - start
        source.refuse(
            widths != covariates,
            lambda row: (
                f"there are {counted(widths[row], 'covariate')}, but line "  # noqa: B023
                f"{leading.lines[0]} of {leading.name} has {covariates}"
            ),
        )
    group = np.zeros(sum(lengths), np.int64)
    for at in range(covariates):
        read = [source.distinct(start + at, "a covariate") for source, start in sources]
        names: Texts = np.unique(np.concatenate([texts for texts, _ in read]))
        level = np.concatenate([np.searchsorted(names, texts)[codes] for texts, codes in read])
        group = np.unique(group * len(names) + level, return_inverse=True)[1]
    return np.split(group, np.cumsum(lengths)[:-1])
