import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from support.accounts import http_client
from support.cluster import TOKEN
from support.processes import until

# Whichever test runs first also starts the cluster, which takes minutes on a busy machine.
pytestmark = pytest.mark.timeout(900)


def simulations_ended(site, study):
    return site.parts["simulation"].logged("Call ended", study_id=str(study))


def test_studies_wait_for_the_store_without_using_up_their_attempts(site, s3):
    with ExitStack() as outage:
        with site.in_flight() as studies:
            outage.enter_context(s3.stopped())
        until(lambda: all(site.steps(one, "waiting") > 4 for one in studies), what="5 tries each")
        for study in studies:
            assert not site.client.status(study).finished
            assert "failed after" in site.client.status(study).trace
    site.check_undisturbed(studies)


def test_work_that_ends_while_the_database_is_away_is_kept(site, postgres):
    shown = []
    with ThreadPoolExecutor() as user, ExitStack() as outage:
        with site.in_flight() as studies:
            waiting = user.submit(
                site.client.wait, studies[0], progress=lambda _, doing: shown.append(doing)
            )
            until(lambda: shown)
            outage.enter_context(postgres.stopped())
        every_lease_over = time.monotonic() + site.cluster.settings["SMALLAREA_LEASE_SECONDS"]
        until(lambda: all(simulations_ended(site, one) for one in studies[:2]))
        reply = http_client(site.cluster.url(), TOKEN).get(f"/studies/{studies[0]}")
        assert reply.status_code == 503
        assert reply.json()["detail"] == "The database is not answering."
        until(lambda: time.monotonic() > every_lease_over)
        until(lambda: "The database is not answering. Trying again." in shown)
    assert waiting.result().state == "S"
    site.check_undisturbed(studies)
    assert [len(simulations_ended(site, one)) for one in studies[:2]] == [1, 1]
