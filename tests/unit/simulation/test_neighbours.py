import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from smallarea_simulation.space.locations import index_locations
from smallarea_simulation.space.neighbours import enough, rank, room_for


@given(
    seed=st.integers(0, 1000),
    records=st.sampled_from([1, 2, 16, 17, 300, 5000]),
    spread=st.sampled_from([0, 1e-12, 1e-5, 1, 80]),
    share=st.sampled_from([1e-9, 0.01, 0.5, 2]),
    guess=st.sampled_from([0.0, 1e-8, 4.0]),
)
def test_a_search_finds_the_nearest_locations_in_order(seed, records, spread, share, guess):
    random = np.random.default_rng(seed)
    places = spread * random.uniform(-1, 1, (2, records)) ** 9
    places[:, ::3] += 5
    locations = index_locations(*places)
    weights = locations.total(random.integers(0, 3, records) + (np.arange(records) == 0))
    point = locations.tree.points[:, random.integers(len(locations))]
    found, target = room_for(len(locations)), share * weights.sum()

    count = enough(
        locations.tree, tuple(point), (0, len(locations)), weights, target, (guess, 1), found
    )
    rank(count, found)

    distance = ((locations.tree.points.T - point) ** 2).sum(axis=1)
    nearest = np.argsort(distance, kind="stable")[:count]
    assert found.ranked_location[:count].tolist() == nearest.tolist()
    assert count == len(locations) or weights[nearest].sum() >= target
