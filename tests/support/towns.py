"""An invented row of wards, and studies of it run and masked by the services themselves."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from smallarea_common.counts import Counts, Period
from smallarea_common.progress import no_progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import FolderStore
from smallarea_common.v1 import statistics_pb2 as messages
from smallarea_common.v1.simulation_pb2 import RunScanRequest
from smallarea_simulation.service import Service as Simulation
from smallarea_statistics.service import Service as Statistics


@dataclass(frozen=True)
class Town:
    """`cases` and `people` are (cell, sex, age). A cell is a ward while it is in one class.

    With `year`, it is that for one year, and each year is a period.
    """

    type: str
    cases: np.ndarray
    people: np.ndarray
    ward: np.ndarray
    profile: np.ndarray
    studied: np.ndarray
    compared: np.ndarray
    band: np.ndarray
    site: np.ndarray
    """These four are by ward."""
    options: dict = field(default_factory=dict)
    threshold: int = 10
    round_to: int = 1
    year: np.ndarray | None = None
    rate: float | None = None
    """An outside rate, for everyone."""
    has_people: bool = True

    @classmethod
    def of(cls, type, cases, people, **more):
        """One cell a ward. All are studied, and are the comparison area."""
        cases = np.array(cases, float)
        wards = np.arange(len(cases))
        usual = {"ward": wards, "profile": 0 * wards, "band": wards + 1, "site": 0 * wards}
        usual |= {"studied": wards >= 0, "compared": wards >= 0}
        given = {name: np.array(v) if isinstance(v, list) else v for name, v in more.items()}
        people = np.broadcast_to(np.array(people, float), cases.shape)
        return cls(type, cases, people, **usual | given)

    def with_cases(self, *changes):
        cases = self.cases.copy()
        for where, more in changes:
            cases[where] += more
        return replace(self, cases=cases)

    @classmethod
    def by_year(cls, type, cases, people, periods=(), **more):
        """`cases` are (ward, year, sex), and `profile` may be (ward, year)."""
        cases = np.array(cases, float)
        ward, year = np.indices(cases.shape[:2]).reshape(2, -1)
        people = np.broadcast_to(np.array(people, float), cases.shape).reshape(len(ward), -1, 1)
        profile = np.broadcast_to(more.pop("profile", 0), cases.shape[:2]).ravel()
        options = more.pop("options", {}) | {"periods": {"years": 1, **dict(periods)}}
        town = cls.of(type, cases[:, 0, :, None], 0, options=options, **more)
        cells = {"ward": ward, "profile": profile, "year": 2001 + year, "people": people}
        return replace(town, cases=cases.reshape(people.shape), **cells)

    def gives_rates(self, year=None):
        """Which cells do, for the results of one year or of all."""
        asked, theirs = self.options.get("periods", {}), self.compared[self.ward]
        if self.rate:
            return theirs & False
        if year and asked.get("standardise_each"):
            return theirs & (self.year == year)
        first, last = asked.get("reference_years", (0, 9999))
        return theirs & (self.year is None or (first <= self.year) & (self.year <= last))

    def counts(self, year=None):
        periods = ()
        if self.year is not None and not year:
            years = np.unique(self.year).tolist()
            periods = tuple(Period((one,), partial(self.counts, one)) for one in years)
        studied, profiles = self.studied[self.ward], self.profile.max() + 1
        pair = self.ward * profiles + self.profile
        pairs = pd.unique(pair[studied])
        mine = (pair == pairs[:, None]) & (not year or self.year == year)
        classes = (self.profile == np.arange(profiles)[:, None]) & self.gives_rates(year)
        starts, people = 15 * np.arange(self.cases.shape[2]), np.tensordot(mine, self.people, 1)
        return Counts(
            cases=np.tensordot(mine, self.cases, 1),
            population=people,
            expected=self.rate and self.rate * people.sum(axis=2),
            has_people=self.has_people,
            periods=periods,
            cell_area=(self.studied.cumsum() - 1)[pairs // profiles],
            cell_profile=pairs % profiles,
            comparison_cases=np.tensordot(classes, self.cases, 1),
            comparison_population=np.tensordot(classes, self.people, 1),
            sex=np.array([1, 2] if self.cases.shape[1] == 2 else [3]),
            age_lower=starts,
            age_upper=np.r_[starts[1:] - 1, 255],
        )


def random_town(type, seed):
    random = np.random.default_rng(seed)
    wards, sexes, ages, classes = random.integers([7, 1, 1, 1], [13, 3, 4, 4])
    ward = np.r_[np.arange(wards), random.choice(wards, random.integers(3), replace=False)]
    profile = random.integers(classes, size=wards)[ward] + (np.arange(len(ward)) >= wards)
    size = random.choice([0.08, 1, 2], (len(ward), 1, 1), p=[0.25, 0.45, 0.3])
    people = (size * random.uniform(2000, 6000, (len(ward), sexes, ages))).round()
    by_age = 8.0 ** np.arange(ages)
    risk = np.where(ward < 3, 2.0, 1)[:, None, None] * by_age / by_age.sum() / 120
    weights = [{"from_age": 15 * age, "weight": 1e6 if age == 0 else 1} for age in range(ages)]
    chosen = [(random.random(wards) < random.choice([0.7, 1, 1])) for _ in range(2)]
    return Town(
        type,
        random.poisson(people * risk).astype(float),
        people,
        ward,
        profile,
        *(each | (np.arange(wards) % 3 == 0) for each in chosen),
        band=random.permutation(wards) % random.integers(3, 6) + 1,
        site=random.integers(random.integers(1, 4), size=wards),
        options={"rates": {"weights": weights}, "pool_sexes": bool(seed % 5 == 4)},
        round_to=5 if seed % 4 == 3 else 1,
    )


def random_years(type, seed):
    """A town with periods. The seed chooses among the sources of its expected counts."""
    random = np.random.default_rng(seed)
    wards, years, sexes, classes = random.integers([5, 2, 1, 1], [9, 4, 3, 3])
    size = random.choice([0.04, 0.35, 1], (wards, 1, 1), p=[0.15, 0.25, 0.6])
    people = (size * random.uniform(2000, 6000, (wards, years, sexes))).round()
    people[random.random((wards, years)) < 0.05] = 0
    profile = random.integers(classes, size=(wards, 1)) + (random.random((wards, years)) < 0.04)
    source = [
        {},
        {"periods": {"standardise_each": True}},
        {"periods": {"reference_years": [2001, 2001]}},
        {"rate": 0.01},
        {"compared": np.arange(wards) % 4 > 0},
        {"rate": 0.01, "has_people": False},
    ][seed % 6]
    return Town.by_year(
        type,
        random.poisson(people / 100),
        people,
        profile=profile * (seed % 12 not in (1, 2)),
        band=random.permutation(wards) % random.integers(3, 6) + 1,
        site=random.integers(random.integers(1, 3), size=wards),
        round_to=5 if seed % 7 == 6 else 1,
        **source,
    )


def run(town, folder, stored=lambda tables: tables):
    """The true tables and the masked ones. `stored` may alter the first before they are masked."""
    store = FolderStore(folder / str(len(list(folder.iterdir()))))
    statistics = Statistics(store, Settings())
    wards = np.arange(len(town.studied))
    areas = pd.DataFrame({"area": wards, "area_id": [f"{ward:04}" for ward in wards]}).assign(
        latitude=51.0,
        longitude=wards**1.1 / 100,
        band_id=town.band,
        site=town.site.astype(str),
        site_group=None,
        distance_km=1.0,
        exposure=np.nan,
    )
    links = pd.DataFrame({"first": wards[:-1], "second": wards[1:]})
    level = {
        "areas": len(wards),
        "areas_key": store.write_frame("level.parquet", areas),
        "adjacency_key": store.write_frame("links.parquet", links),
    }
    studied, compared = (
        {"areas_key": store.write_frame(f"{name}.parquet", areas[getattr(town, name)])}
        for name in ("studied", "compared")
    )
    with store.writing("counts.nc") as file:
        town.counts().save(file)
    one = {"name": "lung", "counts_key": "counts.nc"}
    options = {"simulations": 99} | town.options
    study, records = {"out": "true", "study_area": studied, "options": options}, ""
    if town.type == "disease_mapping":
        request = messages.MapDiseaseRequest(**study, investigations=[one], level=level)
        reply = statistics.map_disease(request, no_progress)
    elif town.type == "risk_analysis":
        request = messages.AnalyseRiskRequest(**study, investigations=[one])
        reply = statistics.analyse_risk(request, no_progress)
    else:
        request = messages.MakeRecordsRequest(**study, investigation=one)
        records = statistics.make_records(request, no_progress).records_key
        request = RunScanRequest(out="true", records_key=records, options=options)
        reply = Simulation(store, Settings()).run_scan(request, no_progress)
    true = stored({name: store.read_frame(key) for name, key in reply.tables.items()})
    request = messages.MaskTablesRequest(
        **study | {"out": "masked"},
        disclosure={"threshold": town.threshold, "round_to": town.round_to},
        type=town.type,
        tables={name: store.write_frame(f"{name}.parquet", table) for name, table in true.items()},
        records_key=records,
        investigations=[one],
        comparison_area=compared,
        geography={"levels": [level]},
        level=level,
    )
    reply = statistics.mask_tables(request, no_progress)
    keys = dict(reply.tables) | ({"records": reply.records_key} if records else {})
    return true, {name: store.read_frame(key) for name, key in keys.items()}
