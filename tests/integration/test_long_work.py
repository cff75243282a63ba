import pandas as pd
import pytest

import smallarea
from smallarea._launch import embedded
from smallarea_common.runtime.settings import Settings
from support.processes import until
from support.studies import endless, mapping

OWNER = "the-owner-token-of-these-tests"


@pytest.fixture(scope="module")
def thrifty(tmp_path_factory, country):
    """The owner's client of a gateway that allows a study a twentieth of a second."""
    settings = Settings(home=tmp_path_factory.mktemp("thrifty"), max_core_hours=0.05 / 3600)
    with embedded(settings, OWNER) as url, smallarea.connect(url, token=OWNER) as client:
        client.load(country.dataset)
        yield client


@pytest.mark.parametrize(
    ("changes", "work"),
    [
        ({"type": "cluster_scan", "simulations": 99_999}, "A scan of 150 places with 99,999 sim"),
        ({"smoothing": "bym"}, "Smoothing 3 maps of 150 areas"),
    ],
)
def test_a_study_of_a_known_size_is_refused_when_it_is_submitted(thrifty, changes, work):
    with pytest.raises(smallarea.SmallAreaError, match=f"{work}.*SMALLAREA_MAX_CORE_HOURS"):
        thrifty.submit(mapping(**changes))


def test_another_fails_before_it_simulates(thrifty):
    accepted = thrifty.submit(endless())
    with pytest.raises(smallarea.SmallAreaError, match=r"Filtering 150 records.*MAX_CORE_HOURS"):
        thrifty.wait(accepted.id)


@pytest.fixture
def scan_of_people(tmp_path):
    def study(people, simulations):
        places = pd.DataFrame({"id": range(people), "lat": 50, "lon": range(people)})
        table = places.assign(lon=places.lon / 1000, cases=places.id % 2, expected=0.5, pop=1)
        table.to_csv(tmp_path / "people.csv", index=False)
        file = {"diseasepop": str(tmp_path / "people.csv"), "simulations": simulations}
        return {"name": "People", "type": "cluster_scan"} | file

    return study


def test_a_long_study_tells_the_time_left(client, scan_of_people):
    accepted = client.submit(scan_of_people(2000, 999_999))
    try:
        until(lambda: client.status(accepted.id).activity.endswith(" left"))
    finally:
        client.cancel(accepted.id)


def test_a_study_of_cases_and_controls_warns_of_little_power(client, scan_of_people):
    with pytest.warns(smallarea.SmallAreaWarning):
        done = client.run(scan_of_people(40, 9))
    assert any("Poisson scan has little power" in warning for warning in done.warnings)
