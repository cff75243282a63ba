"""One cluster for every fault.

A test holds studies in mid-step by freezing the process that they are waiting for. So the fault
lands while they are in flight however fast or slow the machine is.
"""

from contextlib import ExitStack, closing, contextmanager

import pytest
from distributed import Client
from pandas.testing import assert_frame_equal

from smallarea._demo.country import write_country
from smallarea_gateway.db.database import Database
from smallarea_gateway.db.tables import StudyRow
from support.backends import as_settings
from support.cluster import running_cluster
from support.processes import until

GATEWAYS = ("gateway", "other-gateway")
SETTINGS = {
    "SMALLAREA_LEASE_SECONDS": 5,
    # With four studies held in flight, each gateway has exactly two.
    "SMALLAREA_CONCURRENT_JOBS": 2,
    "SMALLAREA_RUNNING_PER_USER": 9,
    "SMALLAREA_MAX_ATTEMPTS": 4,
    "OMP_NUM_THREADS": 1,
}


class Site:
    """The cluster, and what its studies give when nothing goes wrong."""

    def __init__(self, cluster, database, client, country):
        self.cluster, self.parts, self.database = cluster, cluster.parts, database
        self.client = client
        self.studies = country.studies
        client.load(country.dataset)
        self.undisturbed = {self.row(one).type: one for one in self.submit(*self.studies)}
        self.expected = {
            kind: self._tables(client.wait(one)) for kind, one in self.undisturbed.items()
        }

    def submit(self, *kinds):
        return [self.client.submit(self.studies[kind]).id for kind in kinds]

    def row(self, job, table=StudyRow):
        with self.database.reading() as session:
            return session.get(table, job)

    def wait_until_doing(self, studies, *activities):
        def doing(row):
            assert row.finished_at is None, row.error
            return row.lease and row.activity.startswith(activities)

        until(lambda: all(doing(self.row(one)) for one in studies), what=f"studies {activities}")

    @contextmanager
    def simulating(self):
        """A filter and a scan, both with tasks on the Dask worker."""

        def jobs_on_workers(dask_scheduler):
            tasks = dask_scheduler.tasks.values()
            return sum(task.state == "processing" and task.key[:4] == "job-" for task in tasks)

        with ExitStack() as stack:
            with Client(self.cluster.scheduler, set_as_default=False, timeout=120) as dask:
                until(lambda: dask.nthreads() and not dask.run_on_scheduler(jobs_on_workers))
                stack.enter_context(self.parts["dask-worker"].frozen())
                studies = self.submit("spatial_filter", "cluster_scan")
                until(lambda: dask.run_on_scheduler(jobs_on_workers) >= 2, what="Dask's tasks")
            yield studies

    @contextmanager
    def in_flight(self):
        """One study of each type: two simulating in state E, and two counting cases in state C."""
        with self.simulating() as late, self.parts["extraction"].frozen():
            early = self.submit("disease_mapping", "risk_analysis")
            self.wait_until_doing(early, "Counting cases")
            assert [self.row(one).state for one in late + early] == ["E", "E", "C", "C"]
            yield late + early

    def steps(self, study, outcome, gateways=GATEWAYS):
        """How many attempts at the study's steps have ended that way."""
        fields = {"job": "studies", "id": study, "outcome": outcome}
        return sum(len(self.parts[name].logged("Step ended", **fields)) for name in gateways)

    def check_undisturbed(self, studies, client=None):
        """Each reaches S exactly once, with every table as it is without any fault."""
        for study in studies:
            until(lambda study=study: self.row(study).finished_at, 240, f"study {study}")
            status = (client or self.client).wait(study)
            assert [change.state for change in status.history] == ["C", "E", "S"]
            assert self.steps(study, "done") <= 2
            tables, expected = self._tables(status, client), self.expected[status.type]
            assert tables.keys() == expected.keys()
            for name, table in tables.items():
                assert_frame_equal(table, expected[name], check_exact=True)

    def revive(self):
        for part in [part.start() for part in self.parts.values() if not part.running]:
            part.ready()

    def _tables(self, status, client=None):
        return {name: (client or self.client).results(status.id, name) for name in status.tables}


@pytest.fixture(scope="package")
def _site(tmp_path_factory, s3, postgres):
    folder = tmp_path_factory.mktemp("faults")
    country = write_country(folder / "country", areas=60, years=2, vertices=8)
    settings = SETTINGS | s3.new_bucket() | postgres.new_database()
    stored = {name: value for name, value in settings.items() if name.startswith("SMALLAREA_")}
    with (
        running_cluster(folder, settings, GATEWAYS, dask=True) as cluster,
        closing(Database(as_settings(stored))) as database,
        cluster.connect() as client,
    ):
        yield Site(cluster, database, client, country)


@pytest.fixture
def site(_site):
    """With every part running, whatever the last test did."""
    _site.revive()
    return _site
