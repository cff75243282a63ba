import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from smallarea_export.charts.bands import forest_plot
from smallarea_export.charts.funnel import control_limit
from smallarea_export.charts.population import pyramid
from smallarea_export.formats import render
from smallarea_export.numbers import EXACT
from support.finished import AWKWARD


@pytest.mark.parametrize("expected", [0.01, 0.7, 3.2, 40, 5000])
def test_a_count_is_outside_the_funnel_exactly_when_its_poisson_tail_is_small(expected):
    counts = np.arange(int(2 * expected) + 20)
    low, high = (control_limit(np.array([expected]), share)[0] for share in (0.025, 0.975))
    assert ((counts / expected > high) == (poisson.sf(counts - 1, expected) < 0.025)).all()
    assert ((counts / expected < low) == (poisson.cdf(counts, expected) < 0.025)).all()


@pytest.mark.parametrize(("form", "side"), [("tree", -1), ("stacked", 1)])
def test_the_area_of_a_pyramids_bar_is_its_people(form, side):
    people = pd.DataFrame(
        {
            "sex": [1, 1, 1, 2, 2, 2],
            "age_lower": [0, 1, 85] * 2,
            "age_upper": [0, 84, 255] * 2,
            "population": [10, 840, 30, 12, 900, 70],
        }
    )
    males, females = (bars.get_data() for bars in pyramid(people, form).axes[1].patches)
    for bars, counts in ((males, side * np.array([10, 840, 30])), (females, [12, 900, 70])):
        assert (bars.values - bars.baseline) * np.diff(bars.edges) == pytest.approx(counts)


def test_a_forest_plot_prints_sites_names_as_they_are_and_takes_a_site_with_no_cases():
    sites = pd.DataFrame({"site": AWKWARD, "observed": [0, 4, 5, 6, 7], "expected": 5.0})
    sites = sites.assign(relative_risk=sites["observed"] / 5, upper95=3.0)
    sites["lower95"] = sites["relative_risk"] / 2
    pooled = pd.DataFrame({"relative_risk": [1.1], "lower95": 0.9, "upper95": 1.3, "i2": 0.25})
    figure = forest_plot(sites, pooled, EXACT)
    render(figure, 500)
    printed = {text.get_text() for text in figure.axes[0].texts if not text.get_parse_math()}
    assert {*AWKWARD, "0.00 (0.00 to 3.00)", "Pooled (I² = 25%)"} <= printed
