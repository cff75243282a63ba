import sys
import zipfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from smallarea_gateway.db.tables import ExportRow
from support.accounts import finished, http_client, ok
from support.cluster import TOKEN
from support.processes import until
from support.studies import mapping

# Whichever test runs first also starts the cluster, which takes minutes on a busy machine.
pytestmark = pytest.mark.timeout(900)


def test_the_other_gateway_finishes_the_studies_of_one_that_is_killed(site):
    with site.in_flight() as studies:
        site.parts["other-gateway"].kill()
    site.check_undisturbed(studies)


def test_a_gateway_that_lost_its_lease_cannot_overwrite_the_newer_result(site):
    def records():
        rows = map(site.row, studies)
        return [(row.outputs, row.history, row.trace, row.finished_at) for row in rows]

    late = site.parts["other-gateway"]
    with ExitStack() as stack:
        with site.in_flight() as studies:
            leases = {study: site.row(study).lease for study in studies}
            stack.enter_context(late.frozen())
        # Its calls now end well, so it wakes with outputs of its own to record.
        site.check_undisturbed(studies)
        newer = records()
    until(lambda: sum(site.steps(one, "lost", ["other-gateway"]) for one in studies) == 2)
    assert records() == newer
    for study in studies:
        if site.steps(study, "lost", ["other-gateway"]):
            assert leases[study] not in str(site.row(study).outputs)
    site.check_undisturbed(studies)


@pytest.mark.parametrize(
    ("service", "doing"),
    [
        ("geography", ("Choosing the study area",)),
        ("extraction", ("Counting cases",)),
        ("statistics", ("Estimating risks", "Testing the bands", "Standardising")),
    ],
)
def test_studies_wait_for_a_killed_service_without_using_up_their_attempts(site, service, doing):
    with site.parts[service].frozen():
        studies = site.submit(*site.studies)
        site.wait_until_doing(studies, *doing)
        site.parts[service].kill()
    until(lambda: all(site.steps(one, "waiting") > 4 for one in studies), what="more than 4 tries")
    assert all(site.row(one).finished_at is None for one in studies)
    site.revive()
    site.check_undisturbed(studies)


def test_simulations_start_again_when_their_service_is_killed(site):
    with site.simulating() as studies:
        site.parts["simulation"].kill()
    site.revive()
    site.check_undisturbed(studies)
    assert all(site.steps(one, "retried") for one in studies)


def test_an_export_outlives_its_service(site, tmp_path):
    http = http_client(site.cluster.url(), TOKEN)
    exports = f"/studies/{site.undisturbed['cluster_scan']}/exports"
    with site.parts["export"].frozen():
        export = ok(http.post(exports, json={"map": {"width": 600}}))["id"]
        until(lambda: site.row(export, ExportRow).activity == "Building the ZIP")
        site.parts["export"].kill()
    site.revive()
    assert finished(http, f"{exports}/{export}")["error"] is None
    (tmp_path / "study.zip").write_bytes(ok(http.get(f"{exports}/{export}/zip")).content)
    assert zipfile.ZipFile(tmp_path / "study.zip").testzip() is None


@pytest.mark.parametrize("part", ["dask-worker", "dask-scheduler"])
def test_simulations_outlive_either_part_of_dask(site, part):
    with site.simulating() as studies:
        site.parts[part].kill()
    site.revive()
    site.check_undisturbed(studies)


def test_a_study_that_keeps_killing_its_service_fails_after_bounded_retries(site, monkeypatch):
    def restart_until_failed():
        if not statistics.running:
            statistics.start()
        return site.row(killer).finished_at

    statistics = site.parts["statistics"]
    statistics.kill()
    fragile = [sys.executable, Path(__file__).with_name("fragile.py"), *statistics.command[3:]]
    monkeypatch.setattr(statistics, "command", fragile)
    killer = site.client.submit(mapping({"name": "poison"})).id
    bystanders = site.submit("disease_mapping", "risk_analysis")
    try:
        until(restart_until_failed, 600, "the study to fail")
    finally:
        statistics.kill()
        monkeypatch.undo()
    status = site.client.status(killer)
    assert [change.state for change in status.history] == ["C", "E", "F"]
    assert "statistics service stopped" in status.error
    assert "Gave up after 4 attempts" in status.error
    assert statistics.output.count("Dying of poison") == 4
    site.revive()
    site.check_undisturbed(bystanders)
