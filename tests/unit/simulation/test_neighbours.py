import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from smallarea_simulation.neighbours import enough, rank, room_for
from smallarea_simulation.sites import index_sites


@given(
    seed=st.integers(0, 1000),
    records=st.sampled_from([1, 2, 16, 17, 300, 5000]),
    spread=st.sampled_from([0, 1e-12, 1e-5, 1, 80]),
    share=st.sampled_from([1e-9, 0.01, 0.5, 2]),
    guess=st.sampled_from([0.0, 1e-8, 4.0]),
)
def test_a_search_finds_the_nearest_sites_in_order(seed, records, spread, share, guess):
    random = np.random.default_rng(seed)
    places = spread * random.uniform(-1, 1, (2, records)) ** 9
    places[:, ::3] += 5
    sites = index_sites(*places)
    weights = sites.total(random.integers(0, 3, records) + (np.arange(records) == 0))
    point = sites.tree.points[:, random.integers(len(sites))]
    found, target = room_for(len(sites)), share * weights.sum()

    count = enough(sites.tree, tuple(point), (0, len(sites)), weights, target, (guess, 1), found)
    rank(count, found)

    distance = ((sites.tree.points.T - point) ** 2).sum(axis=1)
    nearest = np.argsort(distance, kind="stable")[:count]
    assert found.ranked_site[:count].tolist() == nearest.tolist()
    assert count == len(sites) or weights[nearest].sum() >= target
