from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smallarea_common.errors import SmallAreaError
from smallarea_common.model import validated
from smallarea_common.results import of_maps, of_searches
from smallarea_common.study.map_options import MapOptions
from smallarea_export.classes import UNCLASSED, classify
from smallarea_export.jenks import natural_breaks
from smallarea_export.scales import DIVERGING, QUALITATIVE, SEQUENTIAL

# From colorbrewer2.org, purple first.
PUOR_9 = (
    *("#542788", "#8073ac", "#b2abd2", "#d8daeb", "#f7f7f7"),
    *("#fee0b6", "#fdb863", "#e08214", "#b35806"),
)


def field_named(name):
    return (of_searches.CLUSTERS if name == "p_value" else of_maps.RESULTS).column(name)


def classes(values, field="relative_risk", **options):
    return classify(np.array(values, float), field_named(field), MapOptions(**options))


def test_a_risk_takes_the_atlas_classes_on_reversed_puor():
    found = classes([1])
    assert found.breaks == (0.68, 0.76, 0.86, 0.96, 1.07, 1.20, 1.35, 1.51)
    assert found.colours == PUOR_9
    assert found.labels[:2] == ("Below 0.68", "0.68 to <0.76")


def test_a_probability_takes_the_atlas_classes():
    assert classes([0.5], "posterior_probability").breaks == (0.20, 0.81)


def test_a_value_on_a_break_goes_up_and_an_undefined_one_has_no_class():
    values = np.array([0.6799, 0.68, 1.51, np.nan, np.inf])
    assert classes(values).of(values).tolist() == [0, 1, 8, UNCLASSED, UNCLASSED]


def test_a_p_value_of_exactly_five_percent_is_classed_as_significant():
    values = np.array([0.01, 50 / 1000, 0.051])
    assert classes(values, "p_value").of(values).tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("values", "options", "breaks"),
    [
        ([1, 2, 3, 4, 5, np.nan], {"method": "quantile", "classes": 4}, [2, 3, 4]),
        ([0, 1, 10], {"method": "equal_interval", "classes": 4}, [2.5, 5, 7.5]),
        ([8, 10, 12], {"method": "standard_deviation"}, [6, 8, 12, 14]),
        ([1, 2, 3, 20, 21, 50], {"method": "jenks", "classes": 3}, [20, 50]),
        ([1, 2], {"breaks": (0.5, 1.5)}, [0.5, 1.5]),
    ],
)
def test_each_method_gives_the_breaks_worked_out_by_hand(values, options, breaks):
    assert classes(values, **options).breaks == pytest.approx(breaks)


@given(st.lists(st.integers(0, 60), min_size=5, max_size=12, unique=True), st.integers(2, 5))
def test_jenks_finds_the_best_of_all_possible_classes(levels, count):
    values = np.sort(np.array([*levels, *levels[:3]], float))

    def squares(breaks):
        parts = np.split(values, np.searchsorted(values, breaks))
        return sum(((part - part.mean()) ** 2).sum() for part in parts)

    best = min(map(squares, combinations(sorted(levels)[1:], count - 1)))
    assert squares(natural_breaks(values, count)) == pytest.approx(best)


def test_colours_turn_at_a_risk_of_one_however_lopsided_the_classes():
    assert classes([1], breaks=(0.9, 1.1, 1.5, 2, 3)).colours == PUOR_9[3:]
    assert classes([1], breaks=(0.25, 0.5, 0.75, 1)).colours == (*PUOR_9[:4], PUOR_9[5])


def test_reverse_turns_the_scale_round():
    assert classes([1], reverse=True).colours == PUOR_9[::-1]


def test_areas_with_no_cases_get_a_class_of_their_own_and_counts_get_whole_labels():
    found = classes([0] * 6 + [1, 2, 3, 9], "observed")
    assert found.labels == ("Below 1", "1 to 2", "3 or more")


@pytest.mark.parametrize("method", ["quantile", "equal_interval", "jenks", "standard_deviation"])
@pytest.mark.parametrize("values", [[], [np.nan], [2.0, 2.0]])
def test_values_that_do_not_vary_make_one_class(method, values):
    found = classes(values, method=method)
    assert (found.breaks, len(found.colours), len(found.labels)) == ((), 1, 1)


def test_close_breaks_get_labels_that_differ():
    labels = classes(1 + np.arange(50) * 1e-6, method="quantile").labels
    assert len(set(labels)) == 5


@pytest.mark.parametrize("count", range(2, 12))
def test_every_scale_has_a_different_colour_for_each_class(count):
    for scale in (*SEQUENTIAL, *DIVERGING, *(QUALITATIVE if count <= 8 else ())):
        found = classes(np.linspace(0.9, 9, 50), scale=scale.lower(), classes=count)
        assert len(set(found.colours)) == len(found.labels) == count


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": [2, 1]}, "must increase"),
        ({"method": "manual"}, "needs breaks"),
        ({"method": "jenks", "breaks": [1]}, "give a method or breaks"),
        ({"method": "atlas_probability", "classes": 5}, "make 3 classes, not 5"),
        ({"width": 7481}, "7480"),
        ({"scale": "PuOx"}, "Did you mean 'PuOr'"),
        ({"scale": "Set2", "classes": 9}, "Set2 has 8 colours"),
    ],
)
def test_options_that_cannot_be_met_are_refused(options, message):
    with pytest.raises(SmallAreaError, match=message):
        chosen = validated(MapOptions, options, "map")
        classify(np.arange(20.0), field_named("relative_risk"), chosen)
