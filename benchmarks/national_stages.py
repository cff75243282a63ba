"""The stages of the national benchmark, each timed once on a running server."""

import re
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from first_view import fetch_first_view, fetch_whole_table
from measure import report
from projection import Simulation
from serving import Served

from smallarea._dataset_file import read_dataset
from smallarea._demo.truth import Country
from smallarea._study_file import read_study
from smallarea_common.replies import JobStatus, StudyStatus
from smallarea_common.study.definition import Study

FULL_SIZE = 230_000
_GRID_POINTS = 100_000
_SCAN_SHARE = 0.005
_MOST_VIEW_MEGABYTES = 10


@dataclass(frozen=True)
class Stage:
    name: str
    seconds: float
    megabytes: float
    """The server's peak, which includes whatever it has kept from earlier stages."""
    most_seconds: float
    most_growth: int = 15
    sent_megabytes: float = 0

    @property
    def target(self) -> str:
        also = f", {_MOST_VIEW_MEGABYTES} MB" if self.sent_megabytes else ""
        return f"{self.most_seconds:g} s{also}"

    @property
    def meets_target(self) -> bool:
        return self.seconds <= self.most_seconds and self.sent_megabytes <= _MOST_VIEW_MEGABYTES


@dataclass(frozen=True)
class Finished:
    study: dict[str, Any]
    status: StudyStatus
    seconds: float

    def simulation(self, server: Served) -> Simulation:
        """A filter or a scan that has just finished, with the inputs that it had."""

        def newest(name: str) -> pd.DataFrame:
            files = server.home.glob(f"store/studies/**/{name}.parquet")
            return pd.read_parquet(max(files, key=lambda file: file.stat().st_mtime))

        study, simulating = Study(**self.study), list(steps(self.status).values())[-1]
        grid = None
        if study.filter:
            grid = pd.read_csv(study.filter.grid, names=["grid_id", "latitude", "longitude"])
        return Simulation(study, newest("records"), grid, self.seconds - simulating)


@dataclass(frozen=True)
class Run:
    stages: list[Stage]
    disease_map: Finished
    scan: Finished
    simulations: list[Simulation]


def steps(job: JobStatus) -> dict[str, float]:
    """The seconds of each call to a service, from the job's trace."""
    calls = re.findall(r"^\S+ \S+ (.*) \(\w+\): ([\d.]+) s$", job.trace, re.MULTILINE)
    return {doing: float(seconds) for doing, seconds in calls}


def run_stages(server: Served, country: Country, areas: int, folder: Path) -> Run:
    client, stages = server.client, _load(server, country)

    def ended(name: str, start: float, most_seconds: float, **more: Any) -> None:
        seconds = time.perf_counter() - start
        stages.append(_shown(Stage(name, seconds, server.memory.peak(start), most_seconds, **more)))

    def run(name: str, study: dict[str, Any], most_seconds: float, **more: Any) -> Finished:
        start = time.perf_counter()
        status = client.run(study)
        ended(name, start, most_seconds, **more)
        _say(f"{doing} {seconds:.1f} s" for doing, seconds in steps(status).items())
        return Finished(study, status, stages[-1].seconds)

    studies = {kind: read_study(path).study.model_dump() for kind, path in country.studies.items()}
    mapping = studies["disease_mapping"]
    [lung] = mapping["investigations"]
    plain = run("Study with one covariate, empirical Bayes", mapping | {"smoothing": None}, 15)

    start = time.perf_counter()
    view = fetch_first_view(server.address, plain.status, mapping["study_area"]["level"])
    ended("Data for the first view", start, 3, sent_megabytes=view.megabytes)
    _say([f"{view.megabytes:.1f} MB in all", *view.parts()])
    start = time.perf_counter()
    megabytes = fetch_whole_table(server.address, plain.status)
    _say([f"then the whole table: {megabytes:.1f} MB in {time.perf_counter() - start:.1f} s"])

    start = time.perf_counter()
    client.map(plain.status.id, folder / "map.png")
    ended("One map as PNG", start, 30)

    males = {"investigations": [lung | {"sex": "male"}]}
    run("BYM, one sex", mapping | males, 120, most_growth=32)
    run(f"Risk analysis round {len(country.sites)} sites", studies["risk_analysis"], 10)

    # One year's lung cancers are 40,000 cases at full size.
    one_year = {"investigations": [lung | {"years": [country.years[1]] * 2}], "simulations": 9999}
    filtering = studies["spatial_filter"] | one_year
    grid = _write_grid(server, plain.status, mapping["study_area"]["level"], folder / "grid.txt")
    filtering["filter"] = filtering["filter"] | {"grid": str(grid)}
    filtered = run("Adaptive filter, 9,999 simulations", filtering, 45)
    inputs = filtered.simulation(server)
    _say([f"{inputs.records['observed'].sum():,.0f} cases", f"{len(inputs.grid):,} grid points"])

    # A smaller country has a larger share, so that its windows hold as many areas.
    share = min(_SCAN_SHARE * FULL_SIZE / areas, 0.5)
    windows = {"scan": {"max_share": share}}
    scan = run("Cluster scan, 999 simulations", studies["cluster_scan"] | windows, 120)
    _say([f"windows up to {share:.1%}", f"about {share * areas:,.0f} areas in the largest"])
    return Run(stages, plain, scan, [inputs, scan.simulation(server)])


def _write_grid(server: Served, study: StudyStatus, level: str, file: Path) -> Path:
    """Points that follow the people, 100,000 of them at full size."""
    areas = server.client.boundaries(study.dataset_id, level)
    count = round(_GRID_POINTS * len(areas) / FULL_SIZE)
    points = areas.sample(count, random_state=1).representative_point().to_crs(4326)
    pd.DataFrame({"latitude": points.y, "longitude": points.x}).to_csv(file, header=False)
    return file


def _load(server: Served, country: Country) -> list[Stage]:
    """The time that neither service took, uploading above all, is shared between them by bytes."""
    start = time.perf_counter()
    dataset = server.client.load(country.dataset)
    end = time.perf_counter()
    seconds = steps(dataset)
    sending = end - start - sum(seconds.values())
    described = read_dataset(country.dataset)
    sizes = {name: path.stat().st_size for name, path in described.files.items()}
    of_tables = sum(sizes[name] for name in described.spec.table_files()) / sum(sizes.values())
    tiling = end - seconds["Making tiles"]
    between = tiling - seconds["Loading tables"]

    def with_upload(stage: Stage, share: float, facts: list[str]) -> Stage:
        stage = _shown(replace(stage, seconds=stage.seconds + sending * share))
        megabytes = sum(sizes.values()) * share / 1e6
        _say([*facts, f"uploading {megabytes:,.0f} MB {sending * share:.1f} s"])
        return stage

    peak = server.memory.peak
    of_geography = seconds["Loading boundaries"] + seconds["Making tiles"]
    return [
        with_upload(
            Stage("Load geography", of_geography, max(peak(start, between), peak(tiling)), 600),
            1 - of_tables,
            [
                *(f"{level.areas:,} of {level.name}" for level in dataset.levels),
                f"tiles {seconds['Making tiles']:.1f} s",
            ],
        ),
        with_upload(
            Stage(
                "Load population and cases", seconds["Loading tables"], peak(between, tiling), 180
            ),
            of_tables,
            [f"{t.rows:,} rows of {t.name}" for t in (*dataset.population, *dataset.cases)],
        ),
    ]


def _shown(stage: Stage) -> Stage:
    report(stage.name, stage.seconds, megabytes=stage.megabytes, target=stage.target)
    return stage


def _say(details: Iterable[str]) -> None:
    print(f"    {'; '.join(details)}", flush=True)
