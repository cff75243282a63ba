"""The development release, started from its own manifests, with TLS on."""

import json
import logging
import re
from contextlib import ExitStack
from types import SimpleNamespace

import grpc
import httpx
import promql_parser
import psutil
import pytest
from distributed import Client
from grpc_health.v1 import health_pb2, health_pb2_grpc
from pandas.testing import assert_frame_equal
from prometheus_client.parser import text_string_to_metric_families

import smallarea
import smallarea_geography
import smallarea_simulation
import smallarea_statistics
from smallarea._demo.country import write_country
from smallarea_common.rpc.channels import open_channel
from smallarea_common.runtime.settings import SERVICES, Settings
from smallarea_common.runtime.tls import open_tls
from smallarea_simulation.dask.tls import MutualTls
from support.accounts import XHR, http_client, ok
from support.chart import ROOT, Release
from support.pods import Pod, secret_of, service_addresses
from support.processes import free_port, listening, until

PARTS = ("gateway", *SERVICES, "dask-scheduler", "dask-worker")
PROBES = ("startupProbe", "readinessProbe", "livenessProbe")
INGRESS = {"enabled": True, "host": "smallarea.example.org"}
PEERS = {"gatewayFrom": [{"podSelector": {}}], "metricsFrom": [{"podSelector": {}}]}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, postgres):
    release = Release(
        "development", ingress=INGRESS, networkPolicy=PEERS, monitoring={"enabled": True}
    )
    folder = tmp_path_factory.mktemp("pods")
    pods = {part: Pod(release, part, folder) for part in release.pods}
    secret = secret_of(release, "smallarea-development")
    # PostgreSQL's image starts through a script of its own, so the tests' server stands in.
    addresses = {secret["database-url"]: postgres.new_database()["SMALLAREA_DATABASE_URL"]}
    addresses |= service_addresses(release, pods)
    # Each pod has a loopback to itself, but here SeaweedFS's inner servers need free ports.
    inner = [f"-{server}.port={free_port()}" for server in ("master", "volume", "filer")]
    inner += [f"-{each}.port.grpc={free_port()}" for each in ("master", "volume", "filer", "s3")]
    pods["geography"].seed_kernels(smallarea_geography)
    pods["statistics"].seed_kernels(smallarea_statistics)
    pods["simulation"].seed_kernels(smallarea_simulation)
    with ExitStack() as stack:
        stack.callback(pods["store"].start(addresses, inner).process.kill)
        migration = pods["migration"].start(addresses).process
        stack.callback(migration.kill)
        until(lambda: migration.output, what="the migration")
        assert migration.output == "The database is up to date.\n"
        for part in PARTS:
            stack.callback(pods[part].start(addresses).process.kill)
        until(lambda: listening(pods["store"].port("main")), what="the store")
        for part in PARTS:
            pods[part].await_probe("readinessProbe")
        url = f"http://127.0.0.1:{pods['gateway'].port('main')}"
        token = secret["owner-token"]
        tls = open_tls(Settings(tls_folder=pods["gateway"].env["SMALLAREA_TLS_FOLDER"]))
        client = stack.enter_context(smallarea.connect(url, token=token))
        yield SimpleNamespace(
            release=release, pods=pods, url=url, token=token, client=client, tls=tls
        )


@pytest.fixture(scope="module")
def studies(cluster, tmp_path_factory):
    country = write_country(tmp_path_factory.mktemp("country"), areas=150)
    cluster.client.load(country.dataset)
    kinds = ("cluster_scan", "risk_analysis")
    return country, {kind: cluster.client.run(country.studies[kind]) for kind in kinds}


def samples(pod):
    families = text_string_to_metric_families(pod.get("metrics", "/metrics").text)
    return [sample for family in families for sample in family.samples]


def value(pod, name, **labels):
    (found,) = (each.value for each in samples(pod) if (each.name, each.labels) == (name, labels))
    return found


def dask_client(cluster):
    address = cluster.pods["simulation"].env["SMALLAREA_DASK_SCHEDULER"]
    return Client(address, security=MutualTls(cluster.tls), set_as_default=False)


def test_every_probe_passes(cluster):
    assert not [(p, probe) for p in PARTS for probe in PROBES if not cluster.pods[p].passes(probe)]


def test_studies_give_the_same_tables_as_in_one_process(cluster, studies, tmp_path):
    country, theirs = studies
    with smallarea.connect(home=tmp_path / "home") as local:
        local.load(country.dataset)
        for kind, study in theirs.items():
            expected = local.results(local.run(country.studies[kind]).id)
            assert_frame_equal(cluster.client.results(study.id), expected, check_exact=True)
    picture = cluster.client.map(theirs["risk_analysis"].id, tmp_path / "map.png", width=600)
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_the_worker_ran_the_simulations_and_kept_its_kernels_in_scratch(cluster, studies):
    assert list(cluster.pods["dask-worker"].mounts["/tmp"].glob("numba/*/windows*.nbc"))
    assert value(cluster.pods["simulation"], "smallarea_simulations_total") == 999


@pytest.mark.parametrize("part", SERVICES)
def test_a_service_answers_only_over_tls(cluster, part):
    address = f"127.0.0.1:{cluster.pods[part].port('main')}"

    def check(pem):
        with open_channel(address, pem) as channel:
            return health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), 30)

    assert check(cluster.tls.read()).status == health_pb2.HealthCheckResponse.SERVING
    with pytest.raises(grpc.RpcError):
        check(None)


@pytest.mark.parametrize("part", ["dask-scheduler", "dask-worker"])
def test_dask_shows_no_pages(cluster, part):
    pod = cluster.pods[part]
    process = psutil.Process(pod.process.pid)
    ports = {each.laddr.port for each in process.net_connections() if each.status == "LISTEN"}
    (own,) = ports - set(pod.ports.values())
    for page in ("status", "info/main/workers.html", "json/identity.json", "metrics"):
        assert httpx.get(f"http://127.0.0.1:{own}/{page}", trust_env=False).status_code == 404


def test_a_failing_task_leaves_its_data_in_no_log(cluster):
    with dask_client(cluster) as client:
        with pytest.raises(ValueError, match="PATIENT4471"):
            client.submit(int, "PATIENT4471", key="task").result(60)
        with pytest.raises(ValueError, match="PATIENT4471"):
            client.run_on_scheduler(int, "PATIENT4471")
        with pytest.raises(ValueError, match="PATIENT4471"):
            client.run(int, "PATIENT4471")
        # How Dask reports an error of its own, such as data that it cannot unpack.
        client.run(logging.getLogger("distributed.core").exception, ValueError("PATIENT4471"))
    assert "Compute Failed" in cluster.pods["dask-worker"].process.output
    for part in ("dask-scheduler", "dask-worker"):
        output = cluster.pods[part].process.output
        assert "PATIENT4471" not in output, part
        for line in output.splitlines():
            assert line.startswith("Serving at") or json.loads(line)["level"]


def test_the_audit_log_has_the_address_that_the_ingress_saw(cluster):
    forwarded = XHR | {"X-Forwarded-For": "192.0.2.66, 198.51.100.7"}
    attempt = {"name": "nobody", "password": "wrong"}
    with http_client(cluster.url) as http, http_client(cluster.url, cluster.token) as owner:
        assert http.post("/session", json=attempt, headers=forwarded).status_code == 401
        failed = [each for each in ok(owner.get("/audit")) if each["action"] == "failed sign-in"]
    assert [each["address"] for each in failed] == ["198.51.100.7"]


def test_every_series_that_an_alert_reads_is_exported_by_the_pods_it_names(cluster, studies):
    exported = [
        (sample.name, sample.labels | {"namespace": "health", "job": f"smallarea-{part}"})
        for part in PARTS
        for sample in samples(cluster.pods[part])
    ]
    assert {f"smallarea-{part}" for part in PARTS} <= set(cluster.release.named("Service"))
    selectors = []
    for alert in cluster.release.alerts:
        promql_parser.parse(alert["expr"])
        selectors += re.findall(r"\w+\{.*?\}", alert["expr"])
    assert len(selectors) > len(cluster.release.alerts)
    for selector in map(promql_parser.parse, selectors):
        series = [labels for name, labels in exported if name == selector.name]
        for matcher in selector.matchers.matchers:
            series = [labels for labels in series if matcher.name in labels]
            # Nothing here has caused a server error, so no series has such a status.
            if matcher.op != promql_parser.MatchOp.NotEqual and matcher.name != "status":
                series = [
                    each for each in series if re.fullmatch(matcher.value, each[matcher.name])
                ]
        assert series, selector.prettify()


def test_the_docs_list_exactly_the_metrics_and_alerts_that_exist(cluster, studies):
    page = (ROOT / "docs/kubernetes.md").read_text()
    names = {sample.name for part in PARTS for sample in samples(cluster.pods[part])}
    ours = {
        re.sub("_(bucket|count|sum)$", "", name)
        for name in names
        if name.startswith("smallarea_") and not name.endswith("_created")
    }
    assert set(re.findall(r"^\| `(smallarea_\w+)`", page, re.M)) == ours
    alerts = {alert["alert"] for alert in cluster.release.alerts}
    assert set(re.findall(r"^\| `(Smallarea\w+)`", page, re.M)) == alerts


def test_a_worker_is_not_ready_without_its_scheduler_and_rejoins_the_next(cluster, studies):
    country, _ = studies
    scheduler, worker = cluster.pods["dask-scheduler"], cluster.pods["dask-worker"]
    assert scheduler.process.stop() == 0
    until(lambda: not worker.passes("readinessProbe"), what="the worker to notice")
    assert worker.passes("livenessProbe")
    assert value(worker, "smallarea_ready") == 0
    scheduler.process.start()
    worker.await_probe("readinessProbe")
    assert cluster.client.run(country.studies["cluster_scan"]).state == "S"


def test_every_part_ends_cleanly_when_asked(cluster):
    statuses = {part: cluster.pods[part].process.stop() for part in reversed(PARTS)}
    assert statuses == dict.fromkeys(PARTS, 0)
