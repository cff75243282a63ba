"""The window, the score and the null models of a scan, against their plain twins."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import no_progress
from smallarea_common.study.scan import ScanOptions
from smallarea_simulation.dask.engine import Engine
from smallarea_simulation.draws import NULL_STREAM, Batch, random_stream
from smallarea_simulation.monte_carlo import MonteCarlo
from smallarea_simulation.scan import simulation, workload
from smallarea_simulation.scan.analysis import plan_scan, scan_cases
from smallarea_simulation.scan.data import Counts, day_number, day_text
from smallarea_simulation.scan.inference import gumbel_p, recurrence_days
from smallarea_simulation.scan.intervals import cut_period
from smallarea_simulation.scan.secondary import gini_coefficient
from support import plain_scans as plain

DAILY = {"analysis": "space_time", "unit": "day"}
ANALYSES = {
    "spatial": {},
    "temporal": {**DAILY, "analysis": "temporal"},
    "retrospective": DAILY,
    "prospective": {**DAILY, "prospective": True, "max_duration": 3},
}
KINDS = [
    (model, analysis)
    for model in ("poisson", "bernoulli", "permutation")
    for analysis in ANALYSES
    if model != "permutation" or analysis.endswith("spective")
]


def simulated(place, options, simulations):
    """The engine's own draws by place and day, and the best scores that it finds in them."""
    plan, whole_map = plan_scan(place.data(options.model), options)
    job = plan.simulation(5, whole_map)
    used = np.flatnonzero(plan.circles.size > 0)
    place_of = np.argsort(plan.layout.of_place, kind="stable")[used]
    day_of = [np.flatnonzero(plan.column_of == at)[0] for at in range(plan.column_of.max() + 1)]
    cases = np.zeros((simulations, *place.cases.shape), np.int64)
    for number in range(simulations):
        drawn = job.draws.null.draw(random_stream(5, NULL_STREAM, number))
        cases[number][np.ix_(place_of, day_of)] = drawn
    return cases, job.best((Batch(0, simulations), range(plan.circles.centres.shape[1])))


def assert_matches_brute_force(place, options):
    cases, ours = simulated(place, options, 40)
    theirs = plain.plain_maxima(place, np.vstack([place.cases[None], cases]), options)
    assert_allclose(ours, theirs[1:], atol=1e-7)
    plans = filter(None, plan_scan(place.data(options.model), options))
    offers = [plan.search().offers(range(plan.circles.centres.shape[1])) for plan in plans]
    assert max(one.score.max(initial=0) for one in offers) == pytest.approx(theirs[0], abs=1e-7)


@pytest.mark.parametrize(("model", "analysis"), KINDS)
@pytest.mark.parametrize(("cases", "direction"), [(12, "high"), (150, "both"), (4000, "low")])
def test_best_scores_agree_with_brute_force(model, analysis, cases, direction):
    options = ScanOptions(model=model, direction=direction, **ANALYSES[analysis])
    assert_matches_brute_force(plain.town(cases, cases), options)


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
@pytest.mark.parametrize(
    "limits",
    [
        {"max_share": 0.1, "min_duration": 2, "max_duration_share": 0.9},
        {"max_radius": 2, "min_cases": 9, "min_cases_low": 3},
        {"min_relative_risk": 2.51, "max_relative_risk": 0.31},
        {"include_spatial": True, "include_temporal": True, "max_share": 0.05},
        {"include_spatial": True, "prospective": True, "max_duration": 2},
    ],
    ids="+".join,
)
def test_every_limit_holds_in_the_simulations_too(model, limits):
    options = ScanOptions(model=model, direction="both", **DAILY, **limits)
    assert_matches_brute_force(plain.town(1, 300), options)


@pytest.mark.parametrize("scale", [200, 20_000])
def test_large_counts_overflow_nothing(scale):
    small = plain.town(2, 3000, days=4)
    cases = plain.plain_poisson(small.people, 3000 * scale, np.random.default_rng(1))
    options = ScanOptions(model="poisson", direction="both", **DAILY)
    place = replace(small, cases=cases)
    drawn, ours = simulated(place, options, 33)
    assert_allclose(ours, plain.plain_maxima(place, drawn, options), atol=1e-5)


@pytest.mark.parametrize("model", ["poisson", "bernoulli", "permutation"])
@pytest.mark.parametrize("cases", [40, 3000])
def test_a_null_model_draws_as_its_plain_twin_does(model, cases):
    place, random, draws = plain.town(3, cases, places=5, days=6), np.random.default_rng(1), 1200
    twin = {
        "poisson": lambda: plain.plain_poisson(place.people, cases, random),
        "bernoulli": lambda: plain.plain_bernoulli(place.people, cases, random),
        "permutation": lambda: plain.plain_permutation(place.cases, random),
    }[model]
    options = ScanOptions(model=model, **ANALYSES["prospective"])
    ours = simulated(place, options, draws)[0][:, :, 3:]
    theirs = np.array([twin() for _ in range(draws)])[:, :, 3:]
    # Each cell, each day and each place: the models differ in which totals they hold fixed.
    for axis in ((), 1, 2):
        one, other = ours.sum(axis=axis), theirs.sum(axis=axis)
        error = np.sqrt((one.var(axis=0) + other.var(axis=0)) / draws)
        assert (np.abs(one.mean(axis=0) - other.mean(axis=0)) <= 4 * error).all()
        assert_allclose(one.std(axis=0), other.std(axis=0), rtol=0.12, atol=0.05)


def test_dates_are_shuffled_only_within_a_class_and_a_weekday():
    place, day, group = np.array([[0, 0, 0], [1, 7, 0], [0, 1, 0], [1, 0, 1], [2, 14, 1]]).T
    data = plain.town(1, 5, places=3, days=15).data("permutation")
    data = replace(data, cases=Counts(place, day, group, np.ones(5)))
    plan, _ = plan_scan(data, ScanOptions(model="permutation", weekday=True, **DAILY))
    null, random = plan.simulation(1).draws.null, np.random.default_rng(1)
    seen = sum(null.draw(random) for _ in range(60))[plan.layout.of_place]
    assert [np.flatnonzero(row).tolist() for row in seen] == [[0, 1, 7], [0, 7, 14], [0, 14]]


@pytest.mark.parametrize(("model", "analysis"), KINDS)
def test_with_no_cluster_one_scan_in_twenty_is_significant(model, analysis):
    """Sets of cases from the plain null, scored plainly, against the engine's simulations."""
    place, random, sets = plain.town(4, 400, places=12), np.random.default_rng(2), 1000
    draw = {
        "poisson": lambda: plain.plain_poisson(place.people, 400, random),
        "bernoulli": lambda: plain.plain_bernoulli(place.people, 400, random),
        "permutation": lambda: plain.plain_permutation(place.cases, random),
    }[model]
    options = ScanOptions(model=model, direction="both", **ANALYSES[analysis])
    scores = plain.plain_maxima(place, np.array([draw() for _ in range(sets)]), options)
    plan, _ = plan_scan(place.data(model), options)
    maxima = plan.simulation(1).best((Batch(0, 1999), range(plan.circles.centres.shape[1])))
    p = (1 + (maxima >= scores[:, None] - 1e-7).sum(axis=1)) / 2000
    # Three standard errors, of the sets and the simulations together.
    assert (p <= 0.05).mean() == pytest.approx(0.05, abs=0.025)


def scan(place, simulations=99, hours=np.inf, **given):
    options = ScanOptions(**given)
    run = MonteCarlo(simulations, 1, Engine(), hours)
    return scan_cases(place.data(options.model), options, run, no_progress)


def test_neither_tasks_nor_batches_nor_the_order_of_rows_change_the_result(monkeypatch):
    place, options = plain.town(5, 200), ScanOptions(model="permutation", **DAILY)
    whole = scan(place, 150, model="permutation", **DAILY).table
    monkeypatch.setattr(workload, "cut", lambda centres, _, cut=workload.cut: cut(centres, 3))
    monkeypatch.setattr(simulation, "LANES", 64)
    data = place.data("permutation")
    data = replace(data, cases=data.cases.take(np.arange(place.cases.size)[::-1]))
    cut = scan_cases(data, options, MonteCarlo(150, 1, Engine()), no_progress).table
    pd.testing.assert_frame_equal(cut, whole)


def test_an_outbreak_is_found_with_its_places_dates_and_timeline():
    points = np.column_stack([np.arange(6.0) ** 2, np.zeros(6)])
    cases = np.full((6, 10), 2)
    cases[:2, 4:7] = 12
    found = scan(plain.Town(points, cases, np.full((6, 10), 50)), **DAILY)
    best = found.table.iloc[0]
    assert best[["centre_id", "radius_km", "locations", "observed"]].tolist() == ["p000", 1, 2, 72]
    assert best[["start", "end", "p_value"]].tolist() == ["1970-01-05", "1970-01-07", 0.01]
    assert best["expected"] == pytest.approx(180 * 6 / 60)
    assert best["p_gumbel"] < 1e-6 and np.isnan(best["recurrence_days"])
    assert found.members.query("cluster == 1")["record_id"].tolist() == ["p000", "p001"]
    timeline = found.timeline.query("cluster == 1")
    assert timeline["observed"].tolist() == [4] * 4 + [24] * 3 + [4] * 3
    assert timeline["in_cluster"].tolist() == [0] * 4 + [1] * 3 + [0] * 3
    assert_allclose(timeline["expected"], 6)


@pytest.mark.parametrize(
    ("pattern", "adjustment", "percent"),
    [
        (2 ** np.arange(14), {"trend": True}, 100 * (2**365.25 - 1)),
        (2 ** np.arange(14), {"trend_percent": 100 * (2**365.25 - 1)}, 100 * (2**365.25 - 1)),
        (np.tile([9, 1, 2, 3, 4, 5, 6], 2), {"weekday": True}, None),
    ],
)
def test_an_adjustment_removes_its_pattern(pattern, adjustment, percent):
    place = plain.Town(np.eye(3)[:, :2], np.tile(pattern, (3, 1)), np.ones((3, 14)))
    assert scan(place, 9, **DAILY).table["llr"].max() > 1
    found = scan(place, 9, **DAILY, **adjustment)
    assert found.table.empty and "no clusters" in found.warnings[0]
    assert found.trend_percent == (percent and pytest.approx(percent, rel=1e-6))


def test_a_scan_in_time_is_refused_if_it_would_take_too_long():
    with pytest.raises(SmallAreaError, match="SMALLAREA_MAX_CORE_HOURS") as refused:
        scan(plain.town(1, 500, places=60, days=400), 999_999, hours=0.1, **DAILY)
    assert refused.value.kind is Kind.TOO_LARGE


@pytest.mark.parametrize(
    ("first", "last", "unit", "interval", "starts"),
    [
        ("2001-11-01", "2001-11-24", "day", 7, ["2001-11-01", "2001-11-11", "2001-11-18"]),
        ("1973-01-01", "1979-12-31", "year", 3, ["1973-01-01", "1977-01-01"]),
        ("2020-01-10", "2020-04-30", "month", 1, ["2020-01-10", "2020-03-01", "2020-04-01"]),
        ("2019-12-31", "2020-03-30", "month", 1, ["2019-12-31", "2020-01-31", "2020-03-01"]),
    ],
)
def test_intervals_count_back_from_the_last_day(first, last, unit, interval, starts):
    options = ScanOptions(analysis="temporal", unit=unit, interval=interval)
    edges = cut_period((day_number(first), day_number(last)), options).edges
    assert [day_text(day) for day in edges[:-1]] == starts


def test_gumbels_p_value_is_that_of_the_distribution_with_the_same_moments():
    maxima = np.random.default_rng(1).gumbel(6, 1.2, 200_000)
    assert_allclose(gumbel_p(np.array([6, 18.0]), maxima), [1 - 1 / np.e, np.exp(-10)], rtol=0.05)


def test_a_recurrence_interval_turns_to_gumbel_where_no_simulation_reaches_the_score():
    maxima, scores = np.arange(1.0, 100) / 10, np.array([9.05, 30])
    options = ScanOptions(**DAILY, prospective=True, interval=7)
    ranked = options.model_copy(update={"recurrence_from": "monte_carlo"})
    assert_allclose(recurrence_days(scores, maxima, ranked), [70, 700])
    assert_allclose(recurrence_days(scores, maxima, options), [70, 7 / gumbel_p(scores, maxima)[1]])


def test_the_gini_coefficient_is_twice_the_area_under_the_diagonal():
    assert gini_coefficient(np.array([50.0]), np.array([20.0]), 100) == pytest.approx(0.3)
