"""Rows that should not be added together are not, whatever they are called."""

import numpy as np
import pandas as pd
import pytest

from smallarea_common.errors import SmallAreaError
from smallarea_extraction.loading.splits import Labelled, objections
from smallarea_extraction.loading.sums import SURE, find_sums
from support.loading import WARDS, fates, load

A, B, C = np.array([[31, 44, 27, 58, 36, 49], [12, 19, 25, 14, 22, 17], [7, 9, 16, 11, 6, 13]])


def table(column, counts, count="cases"):
    rows = [(w, label, n[at]) for at, w in enumerate(WARDS) for label, n in counts.items()]
    return pd.DataFrame(rows, columns=["ward", column, count])


@pytest.mark.parametrize(
    "labels", [("Incidence", "Mortality"), ("Zachorowania", "Zgony"), ("I", "M")]
)
def test_two_measures_stop_the_load_until_one_is_chosen(tmp_path, labels):
    cases = table("typ", dict(zip(labels, (A, B), strict=True)))
    with pytest.raises(SmallAreaError, match=f"'typ' splits .* '{labels[0]}', '{labels[1]}'"):
        load(tmp_path, cases)
    cases = cases.astype(str).replace({"cases": {"12": "<15"}})
    loaded = load(tmp_path, cases, where={"TYP": labels[0].upper()})
    assert (loaded.cases.total, loaded.topics) == (245, [])
    assert fates(loaded.cases) == {"other_rows": 97}


def test_kinds_of_case_are_added_with_a_doubt_that_the_dataset_can_settle(tmp_path):
    cases = table("race", {"a": A, "b": B}).assign(rate=np.arange(12) + 0.5, note="x")
    loaded = load(tmp_path, cases)
    assert (loaded.cases.total, loaded.topics) == (354, ["Some rows may be counted twice"])
    assert "'race' splits rows that are otherwise equal into 'a', 'b'" in loaded.said
    assert load(tmp_path, cases, add_across=["race"]).said == ""


def test_a_column_that_splits_nothing_is_not_mentioned(tmp_path):
    cases = table("icd", {"C34": A, "C50": B, "C18": A + B})
    assert load(tmp_path, cases.assign(title=cases["icd"] + " in words")).said == ""


@pytest.mark.parametrize("column", ["kind", "cause", "race"])
def test_a_total_by_any_name_stops_the_load(tmp_path, column):
    cases = table(column, {"x": A, "Yhteensä": A + B + C, "y": B, "z": C})
    people = table("race", {"x": A, "y": A, "z": A}, "pop")
    options = {"people": people, "of_people": {"strata": ["race"]}}
    with pytest.raises(SmallAreaError, match="'Yhteensä' are the sum of those of 'x', 'y', 'z'"):
        load(tmp_path, cases, **options)
    for kept in ("Yhteensä", ["x", "y", "z"]):
        loaded = load(tmp_path, cases, where={column: kept}, **options)
        assert (loaded.cases.total, loaded.topics) == (416, [])


def test_a_stratum_of_people_is_checked_too(tmp_path):
    people = table("race", {"x": 101 * A, "y": 99 * B, "Razem": 101 * A + 99 * B + 1}, "pop")
    with pytest.raises(SmallAreaError, match="'Razem' are the sum"):
        load(tmp_path, people=people, of_people={"strata": ["race"]})
    with pytest.raises(SmallAreaError, match=r"duplicates.*'race' holds 'x', 'y', 'Razem'"):
        load(tmp_path, people=people)
    kept = {"where": {"race": ["x", "y"]}, "add_across": ["race"]}
    assert load(tmp_path, people=people, of_people=kept).people.total == 101 * 245 + 99 * 109


@pytest.mark.parametrize(
    ("column", "counts", "message"),
    [
        ("site", {"Gut": B + C, "Skin": A, "Colon": B, "Eye": A + 3, "Liver": C}, "'Gut' are"),
        ("site", {"Gut": 2 * B + C, "Colon": B + C, "Anus": B, "Eye": C}, "'Gut' are the sum"),
        ("kind", {"x": 5 * A, "y": 5 * B, "Samlet": 5 * (A + B + C % 2)}, "'Samlet' are"),
        ("cause", {"Inzidenz": A, "Sterbefälle": B}, "'cause' splits"),
        ("icd", {"C34.1": A, "C50": C, "C34.9": B, "C34": A + B}, "'C34' are the sum"),
        ("site", {"Tous cancers": 3 * A, "Sein": B, "Foie": C}, "seem to include the others"),
        ("icd", {"All causes": A + B, "C34": A, "C50": B, "C18": C}, "354 cases .* 416"),
    ],
)
def test_nested_groups_stop_the_load(tmp_path, column, counts, message):
    with pytest.raises(SmallAreaError, match=message):
        load(tmp_path, table(column, counts))


def test_a_value_that_no_row_has_is_named(tmp_path):
    cases = table("stage", {"1": A, "2": B})
    with pytest.raises(SmallAreaError, match=r"asks for '3' in column 'stage'.* '1', '2'"):
        load(tmp_path, cases, where={"stage": 3})
    assert "asks for '3'" in load(tmp_path, cases, where={"stage": [1, 3]}).said


def test_areas_must_be_chosen_in_the_population_too(tmp_path):
    cases, where = "ward,cases; W1,3; W2,4", {"where": {"ward": "W1"}}
    assert load(tmp_path, cases, **where).topics == ["Some areas have people but no cases"]
    assert load(tmp_path, cases, of_people=where, **where).topics == []


def test_a_group_is_not_offered_as_the_total_of_what_it_leaves_out(tmp_path):
    with pytest.raises(SmallAreaError, match=r'site = \["Colon", "Liver", "Eye"\] }\. If'):
        load(tmp_path, table("site", {"Gut": A + B, "Colon": A, "Liver": B, "Eye": C}))


def test_where_picks_from_a_list_of_cases(tmp_path):
    loaded = load(tmp_path, "ward,behaviour; W1,3.; W1,0; W2,03", where={"behaviour": 3})
    assert "1 row that where does not keep, such as those of '0'" in loaded.said
    assert (loaded.cases.total, fates(loaded.cases)) == (2, {"other_rows": 1})


@pytest.mark.parametrize("flaw", ["rounded", "suppressed", "shuffled"])
def test_every_level_of_a_hierarchy_is_found(flaw):
    random = np.random.default_rng(1)
    leaves = random.poisson([300, 200, 14, 400, 120, 90], (60, 6)).astype(float)
    groups = [leaves.sum(1), leaves[:, :3].sum(1), leaves[:, 3:].sum(1)]
    counts = np.column_stack([*groups, leaves])
    counts = 5 * np.round(counts / 5) if flaw == "rounded" else counts
    counts = np.where(counts < 12, 0, counts) if flaw == "suppressed" else counts
    order = random.permutation(9) if flaw == "shuffled" else np.arange(9)
    found = [order[one.total] for one in find_sums(counts[:, order], {}) if one.evidence > SURE]
    assert sorted(found) == [0, 1, 2]


def test_small_counts_stop_a_load_by_chance_at_most_once_in_500():
    random, stops = np.random.default_rng(2), 0
    for _ in range(1000):
        cells, values = random.choice([1, 2, 4, 30, 300]), random.integers(3, 8)
        # The worst case: the first has the mean of all the others together.
        means = random.choice([0.1, 0.5, 2]) * np.r_[values - 1, np.ones(values - 1)]
        counts = random.poisson(means, (cells, values)).ravel().astype(float)
        cell, value = np.divmod(np.arange(len(counts)), values)
        stage = Labelled("stage", "unused", list("abcdefg"), value)
        stops += any(objection.stops for objection in objections([cell], [stage], counts))
    assert stops <= 2
