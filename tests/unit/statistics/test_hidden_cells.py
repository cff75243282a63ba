import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from smallarea_statistics.disclosure.cells import hidden_cells
from support.intruder import pinned_cells

THRESHOLD = 10
# None is a sex with no people.
COUNT = st.one_of(st.integers(0, 12), st.integers(0, 60), st.none())


def table(units):
    observed = np.array([[male or 0, female or 0] for male, female in units], float)
    peopled = np.array([[count is not None for count in unit] for unit in units])
    return (
        np.column_stack([observed, observed.sum(axis=1)]),
        np.column_stack([peopled, peopled.any(axis=1)]),
    )


@settings(max_examples=150)
@given(st.lists(st.tuples(COUNT, COUNT), max_size=5))
@example([(3, 50), (20, None)])
@example([(3, None), (None, 12)])
@example([(0, 0), (0, 0), (None, None)])
@example([(0, 30), (0, 40)])
def test_no_hidden_count_follows_from_the_rest_and_the_totals(units):
    observed, peopled = table([*units, (70, 80), (90, 75)])
    hidden = hidden_cells(observed, peopled, THRESHOLD)
    assert hidden[(observed < THRESHOLD) & peopled].all()
    assert pinned_cells(observed, hidden) == []


def test_the_intruder_does_see_through_plain_masking():
    observed, _ = table([(3, 50), (70, 80), (90, 75)])
    assert pinned_cells(observed, observed < THRESHOLD) == [(0, 0)]


def test_no_more_is_hidden_than_the_rules_ask():
    observed, peopled = table([(3, 50), (70, 80), (20, 25), (None, None)])
    hidden = hidden_cells(observed, peopled, THRESHOLD)
    assert hidden.astype(int).tolist() == [[1, 1, 0], [0, 0, 0], [1, 1, 0], [0, 0, 0]]
