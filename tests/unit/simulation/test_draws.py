import numpy as np
import pytest
from scipy import stats

from smallarea_simulation.draws import Batch, NullModel, batches, largest_excess


def uneven(locations):
    expected = np.random.default_rng(1).gamma(2, size=locations)
    expected[::7] = expected[-3:] = expected[500:1100] = 0
    expected[5] = 200
    return expected


@pytest.mark.parametrize("cases", [3000, 20_000, 300_000], ids=["few", "more", "by location"])
def test_draws_are_multinomial(cases):
    expected = uneven(1700)
    counts = NullModel.from_expected(expected, cases, 1).draw(Batch(0, 250), np.int32)
    assert not counts[0].any() and not counts[:, 250:].any()
    counts, possible = counts[1:, :250], expected > 0
    assert (counts.sum(axis=0) == cases).all()
    assert not counts[~possible].any()

    mean = cases * expected[possible] / expected.sum()
    assert 0.001 < stats.chisquare(counts[possible].sum(axis=1), 250 * mean).pvalue < 0.999
    pearson = ((counts[possible].T - mean) ** 2 / mean).sum(axis=1)
    assert pearson.mean() == pytest.approx(possible.sum() - 1, rel=0.015)
    share = expected[:512].sum() / expected.sum()
    assert counts[:512].sum(axis=0).var() == pytest.approx(cases * share * (1 - share), rel=0.3)


def test_each_batch_and_seed_has_its_own_stream():
    def draw(seed, first):
        return NullModel.from_expected(uneven(40), 100, seed).draw(Batch(first, 32), np.int16)

    assert (draw(1, 0) == draw(1, 0)).all()
    lanes = np.hstack([draw(1, 0), draw(1, 32), draw(2, 0), draw(33, 0)])
    assert np.unique(lanes, axis=1).shape == lanes.shape


@pytest.mark.parametrize("locations", [1, 230_000, 4_000_000])
def test_batches_cover_the_simulations_in_bounded_memory(locations):
    cut = batches(9999, locations, 256)
    assert [n for batch in cut for n in range(9999)[batch.simulations]] == list(range(9999))
    assert max(batch.size for batch in cut) * locations <= 2**27


@pytest.mark.parametrize("mean", [0.01, 22, 55_000, 600_000])
def test_no_count_can_be_expected_to_pass_the_bound_for_16_bits(mean):
    assert stats.poisson.sf(mean + largest_excess(mean), mean) < 1e-300
