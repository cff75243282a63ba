"""Simulations on a scheduler and workers that are processes of their own."""

import io
import multiprocessing
import sys

import numpy as np
import psutil
import pytest
from distributed import Client

from smallarea import SmallAreaError, cluster_scan, scan_parameter_file, spatial_filter
from smallarea_common.csv_out import write_csv
from smallarea_common.errors import Kind
from smallarea_simulation.dask.clients import in_process
from support.plain_clusters import county
from support.processes import Process, free_port, until

RECORDS, GRID = county(1)
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
IN_TIME = """CaseFile=a.cas ControlFile=a.ctl PopulationFile=a.pop CoordinatesFile=a.geo
    PrecisionCaseTimes=3 StartDate=2020/1/1 EndDate=2020/1/20 AnalysisType=3
    TimeAggregationUnits=3 TimeAggregationLength=1 MonteCarloReps=2999"""


class Cluster:
    def __init__(self, folder):
        port = free_port()
        self.address, self.log, self.workers = f"tcp://127.0.0.1:{port}", folder / "dask.log", []
        command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--port", port]
        self.scheduler = Process([*command, *LOOPBACK], self.log, port).start().ready()
        self.client = Client(self.address, set_as_default=False)

    def add_worker(self):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", self.address]
        command += ["--no-nanny", "--nthreads", 1, "--local-directory", self.log.parent]
        self.workers.append(Process([*command, *LOOPBACK], self.log).start())

    def scale(self, workers):
        while len(self.workers) < workers:
            self.add_worker()
        while len(self.workers) > workers:
            self.workers.pop().kill()
        until(lambda: len(self.client.nthreads()) == workers, what="the workers")

    def tasks(self):
        return self.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    def tasks_run(self):
        return sum(self.client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    def close(self):
        self.client.close()
        for process in (*self.workers, self.scheduler):
            process.kill()


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(started, in_process_files, monkeypatch):
    monkeypatch.setenv("SMALLAREA_DASK_SCHEDULER", started.address)
    return started


@pytest.fixture(scope="module")
def in_process_files():
    return filter_file(), scan_file()


def as_file(table):
    file = io.BytesIO()
    write_csv(table, file)
    return file.getvalue()


def filter_file(**options):
    return as_file(spatial_filter(RECORDS, grid=GRID, adaptive=22, simulations=4999, **options))


def scan_file(**options):
    return as_file(cluster_scan(RECORDS, simulations=4999, **options).clusters)


class Midway:
    """Progress that does something once, when some simulations are back and most are not."""

    def __init__(self, act):
        self.act, self.acted = act, False

    def __call__(self, done, doing):
        if 0.2 < done < 0.6 and not self.acted:
            self.acted = True
            self.act()


def test_a_scheduler_with_no_workers_is_given_up_on(cluster, monkeypatch):
    cluster.scale(0)
    monkeypatch.setenv("SMALLAREA_DASK_WAIT_SECONDS", "1")
    with pytest.raises(SmallAreaError, match="no workers for 1 s") as caught:
        filter_file()
    assert caught.value.kind is Kind.UNAVAILABLE
    until(lambda: cluster.tasks() == 0, what="the job to be forgotten")


@pytest.mark.parametrize("workers", [1, 3])
def test_the_files_are_the_same_on_any_number_of_workers(cluster, in_process_files, workers):
    cluster.scale(workers)
    assert (filter_file(), scan_file()) == in_process_files


@pytest.mark.parametrize("model", [0, 1, 2], ids=["poisson", "bernoulli", "permutation"])
def test_a_scan_in_time_is_the_same_on_workers(started, monkeypatch, tmp_path, model):
    random = np.random.default_rng(model)
    cases, controls = random.integers(1, [31, 21], (2, 300, 2))
    files = {
        "a.geo": [f"{place} {40 + place % 5 / 10} {place / 50}" for place in range(1, 31)],
        "a.pop": [f"{place} 2020 {100 + place}" for place in range(1, 31)],
        "a.cas": [f"{place} 1 2020/1/{day}" for place, day in cases],
        "a.ctl": [f"{place} 1 2020/1/{day}" for place, day in controls],
        "a.prm": [*IN_TIME.split(), f"ModelType={model}"],
    }
    for name, lines in files.items():
        (tmp_path / name).write_text("\n".join(lines))
    here = scan_parameter_file(tmp_path / "a.prm").clusters
    assert here["p_value"].nunique() > 1
    started.scale(3)
    before = started.tasks_run()
    monkeypatch.setenv("SMALLAREA_DASK_SCHEDULER", started.address)
    assert as_file(scan_parameter_file(tmp_path / "a.prm").clusters) == as_file(here)
    assert started.tasks_run() > before


def test_the_files_are_the_same_when_a_worker_is_killed(cluster, in_process_files):
    cluster.scale(3)
    kills = [Midway(lambda: cluster.workers.pop(0).kill()) for _ in range(2)]
    assert (filter_file(progress=kills[0]), scan_file(progress=kills[1])) == in_process_files
    assert len(cluster.workers) == 1


def test_a_job_outlives_its_only_worker(cluster, in_process_files):
    cluster.scale(1)
    replace = Midway(lambda: (cluster.workers.pop().kill(), cluster.add_worker()))
    assert filter_file(progress=replace) == in_process_files[0]
    assert replace.acted


def test_a_cancelled_job_leaves_nothing_on_the_scheduler(cluster):
    cluster.scale(1)

    def cancel():
        assert 0 < cluster.tasks() < 10
        raise SmallAreaError("Cancelled.", Kind.CANCELLED)

    with pytest.raises(SmallAreaError, match="Cancelled"):
        filter_file(progress=Midway(cancel))
    until(lambda: cluster.tasks() == 0, what="the job to be forgotten")


def test_losing_the_scheduler_is_an_error_and_not_a_hang(cluster, monkeypatch):
    cluster.scale(1)
    monkeypatch.setenv("SMALLAREA_DASK_WAIT_SECONDS", "2")
    cluster.client.close()
    with pytest.raises(SmallAreaError, match="was lost") as caught:
        filter_file(progress=Midway(cluster.scheduler.kill))
    assert caught.value.kind is Kind.UNAVAILABLE
    monkeypatch.setenv("SMALLAREA_DASK_WAIT_SECONDS", "0.2")
    with pytest.raises(SmallAreaError, match="No Dask scheduler answered"):
        filter_file()


def test_the_cluster_in_this_process_takes_no_work_from_outside():
    assert in_process().scheduler.address.startswith("inproc://127.0.0.1/")
    listening = [each for each in psutil.Process().net_connections() if each.status == "LISTEN"]
    assert {each.laddr.ip.removeprefix("::ffff:") for each in listening} <= {"127.0.0.1", "::1"}


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_forked_process_is_told_why_it_cannot_simulate(in_process_files):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        answer = pool.apply_async(in_process)
        with pytest.raises(SmallAreaError, match="'spawn' method"):
            answer.get(60)
