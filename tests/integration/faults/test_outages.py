import time
from contextlib import ExitStack

from support.accounts import http_client
from support.cluster import TOKEN
from support.processes import until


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
    with ExitStack() as outage:
        with site.in_flight() as studies:
            outage.enter_context(postgres.stopped())
        every_lease_over = time.monotonic() + site.cluster.settings["SMALLAREA_LEASE_SECONDS"]
        until(lambda: all(simulations_ended(site, one) for one in studies[:2]))
        reply = http_client(site.cluster.url(), TOKEN).get(f"/studies/{studies[0]}")
        assert reply.status_code == 503
        assert reply.json()["detail"] == "The database is not answering."
        until(lambda: time.monotonic() > every_lease_over)
    site.check_undisturbed(studies)
    assert [len(simulations_ended(site, one)) for one in studies[:2]] == [1, 1]
