import numpy as np
import pandas as pd
import pytest

from smallarea import SmallAreaWarning, cluster_scan
from smallarea_simulation.dmap.files import read_records
from smallarea_simulation.scan.case_control import are_cases_and_controls


def table(cases, expected, people):
    places = pd.DataFrame({"id": range(len(cases)), "lat": 50, "lon": np.arange(len(cases)) / 100})
    return places.assign(cases=cases, expected=expected, population=people)


@pytest.mark.parametrize(
    ("cases", "expected", "people", "told"),
    [
        pytest.param([1, 0, 0, 0], 0.25, 1, True, id="a record for each person"),
        pytest.param([1, 0, 0], [0, 0.5, 0.5], [0, 1, 1], True, id="controls as the population"),
        pytest.param([2, 0, 0, 0], 0.5, [3, 9, 8, 7], True, id="a few people at each postcode"),
        pytest.param([40, 15, 25], 27, [90, 70, 80], True, id="a sample added up by town"),
        pytest.param([1, 0, 0, 1], 0.5, 900, False, id="a rare disease by area"),
        pytest.param([30, 50, 70], 50, 1000, False, id="a common disease by area"),
        pytest.param([1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 80, 6], False, id="cases and a census"),
        pytest.param([4, 0, 1], 2, 1, False, id="a stand-in for the population"),
    ],
)
def test_cases_and_controls_are_told_from_counts_in_a_population(cases, expected, people, told):
    assert are_cases_and_controls(read_records(table(cases, expected, people)).content) is told


def test_a_scan_of_cases_and_controls_says_that_it_has_little_power():
    with pytest.warns(SmallAreaWarning, match="Poisson scan has little power.*Bernoulli"):
        cluster_scan(table([1] * 12 + [0, 0, 1] * 20, 32 / 72, 1), simulations=9)
