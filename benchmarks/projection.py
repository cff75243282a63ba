"""What a filter or a scan would take on more Dask workers than this machine has cores.

Each round of tasks is taken to last

    send + copy · (workers in use − 1) + max(⌈tasks/workers⌉ · task, tasks · handling)

with every cost measured on its own. Workers have one thread, and get their copies of the job one
after another at the speed of loopback. The rest of the study does not get faster.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from distributed import Client
from measure import seconds_of
from worker_scaling import dask_workers

from smallarea_common.progress import Progress, no_progress
from smallarea_common.study.definition import Study
from smallarea_simulation.dask.engine import Engine
from smallarea_simulation.filter.grid_rates import rate_and_test
from smallarea_simulation.monte_carlo import MonteCarlo
from smallarea_simulation.records import Grid, Records
from smallarea_simulation.scan.clusters import scan_records

_TASKS_TIMED = 5
_EMPTY_TASKS = 100


@dataclass(frozen=True)
class Simulation:
    study: Study
    records: pd.DataFrame
    grid: pd.DataFrame | None
    other_seconds: float
    """What the study took before its simulations: choosing areas, counting, standardising."""

    def run(self, engine: Engine) -> None:
        study, records = self.study, Records.from_frame(self.records)
        run = MonteCarlo(study.simulations, study.seed, engine)
        if study.filter:
            rate_and_test(records, Grid.from_frame(self.grid), study.filter, run, no_progress)
        else:
            scan_records(records, study.scan.max_share, run, no_progress)

    def in_miniature(self) -> "Simulation":
        grid = None if self.grid is None else self.grid[:100]
        return Simulation(self.study, self.records[:2000], grid, 0)


@dataclass(frozen=True)
class Round:
    doing: str
    work: Callable[[Any, Any], Any]
    job: Any
    tasks: Sequence[Any]
    seconds: float


@dataclass(frozen=True)
class RecordingEngine(Engine):
    rounds: list[Round] = field(default_factory=list)

    def run(
        self, work: Callable, job: Any, tasks: Sequence, progress: Progress, doing: str
    ) -> Iterator[tuple[Any, Any]]:
        start = time.perf_counter()
        yield from super().run(work, job, tasks, progress, doing)
        self.rounds.append(Round(doing, work, job, tasks, time.perf_counter() - start))


@dataclass(frozen=True)
class Costs:
    """In seconds."""

    tasks: int
    task: float
    handling: float
    """Of one task and its answer, by the scheduler and the service."""
    send: float
    """The job, from the service to the first worker."""
    copy: float

    def on(self, workers: int) -> float:
        working = max(math.ceil(self.tasks / workers) * self.task, self.tasks * self.handling)
        return self.send + self.copy * (min(workers, self.tasks) - 1) + working


def project(simulations: Sequence[Simulation]) -> None:
    print("\nProjection, for whole studies from submission to S", flush=True)
    with dask_workers(2) as cluster, Client(cluster, set_as_default=False) as client:
        for simulation in simulations:
            _project(simulation, client)


def _project(simulation: Simulation, client: Client) -> None:
    simulation.in_miniature().run(Engine(client.scheduler.address))
    engine = RecordingEngine(client.scheduler.address)
    measured = simulation.other_seconds + seconds_of(lambda: simulation.run(engine))
    serial = measured - sum(each.seconds for each in engine.rounds)
    costs = [_costs(each, client) for each in engine.rounds]
    on = {count: serial + sum(each.on(count) for each in costs) for count in (1, 2, 10, 100)}
    print(
        f"{simulation.study.type}: {on[1]:.0f} s on 1 worker, {on[2]:.0f} s on 2 (measured "
        f"{measured:.0f} s), {on[10]:.0f} s on 10, {on[100]:.0f} s on 100; {serial:.1f} s is serial"
    )
    for each, cost in zip(engine.rounds, costs, strict=True):
        print(
            f"    {each.doing}: {cost.tasks} tasks of {cost.task:.2f} s; handling "
            f"{cost.handling * 1000:.0f} ms a task; sending the job {cost.send:.2f} s, and "
            f"{cost.copy:.3f} s for each further worker",
            flush=True,
        )


def _costs(of: Round, client: Client) -> Costs:
    """Measured with one worker busy at a time, so that they do not come from the run of two."""
    first, second = client.nthreads()

    def on(worker: str, work: Callable, *arguments: Any) -> tuple[Any, float]:
        start = time.perf_counter()
        future = client.submit(work, *arguments, workers=[worker], pure=False)
        # This waits for the answer without fetching it.
        if error := future.exception():
            raise error
        return future, time.perf_counter() - start

    job, send = on(first, _first, of.job, None)
    _, copy = on(second, _first, None, job)
    count = min(_TASKS_TIMED, len(of.tasks))
    sample = [of.tasks[len(of.tasks) * (2 * k + 1) // (2 * count)] for k in range(count)]
    answers, seconds = zip(*(on(first, of.work, job, task) for task in sample), strict=True)
    empty = Engine(client.scheduler.address).run(
        _first, answers[0].result(), range(_EMPTY_TASKS), no_progress, ""
    )
    handling = seconds_of(lambda: list(empty)) / _EMPTY_TASKS
    return Costs(len(of.tasks), sum(seconds) / count, handling, send, copy)


def _first(value: Any, _: Any) -> Any:
    return value
