"""Studies whose expected counts owe nothing to a comparison area, and what is said of them."""

import itertools
import json

import pandas as pd
import pytest
from pytest import approx

import smallarea
from support import county

PEOPLE, CASES = county.tables()
KIDNEY = CASES[CASES["icd"] == "C64"]
# 1,500 people of each sex and age in each of 10 years, at 2, 20 and 60 per 100,000.
EXPECTED = 1500 * 2 * 10 * 82 / 1e5
MORE = """
[[rates]]
name = "National"
file = "rates.csv"
[[cases]]
name = "given"
file = "given.csv"
level = "tract"
columns = { expected = "e" }
"""
GIVEN = {"cases": "given", "codes": ["%"]}
SOURCES = {"rates": {"comparison_rates": "national"}, "given": {"investigation": GIVEN}}


def write(folder):
    path = county.write(folder, PEOPLE, CASES)
    path.write_text(county.DATASET + MORE)
    rates = [
        {"icd10": code, "age": age, "rate": 1e5 * rate * county.AGES[age][1]}
        for (code, rate), age in itertools.product(county.RATES.items(), county.AGES)
    ]
    pd.DataFrame(rates).to_csv(folder / "rates.csv", index=False)
    cells = pd.MultiIndex.from_product([county.TRACTS, county.YEARS], names=["tract", "year"])
    observed = KIDNEY.groupby(["tract", "year"]).size().reindex(cells, fill_value=0)
    pd.DataFrame({"observed": observed, "e": EXPECTED / 10}).to_csv(folder / "given.csv")
    return path


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with smallarea.connect() as client:
        assert client.load(write(tmp_path_factory.mktemp("county"))).warnings == []
        yield client


@pytest.mark.parametrize("kind", ["map", "bands", "scan", "filter"])
@pytest.mark.parametrize("source", SOURCES)
def test_each_type_of_study_takes_them_and_claims_no_comparison_area(client, source, kind):
    study = client.run(county.study(kind, simulations=99, **SOURCES[source]))
    results = client.results(study.id)
    if kind in ("map", "bands"):
        rows = results[results["genders"] == 3]
        assert (rows["expected"] / rows.get("areas", 1)).tolist() == approx([EXPECTED] * len(rows))
    if kind == "scan":
        assert results["centre_id"][0] == county.TOWN
        assert results["expected"][0] == approx(len(KIDNEY) / 36 * results["locations"][0])
    if kind == "filter":
        areas = results["Num_exp"] / EXPECTED
        assert areas.tolist() == approx(areas.round().tolist())
    said = json.dumps(client._http.get(f"/studies/{study.id}/summary").json()).casefold()
    assert "comparison area" not in said
    assert ("outside rates" if source == "rates" else "came with the") in said
    assert source == "rates" or not ("person-years" in said or "adjusted for" in said)
    assert set(client.results(study.id, "case_flow")["study_or_comparison"]) == {"S"}


@pytest.mark.parametrize("source", SOURCES)
def test_a_scan_in_time_shares_the_cases_out_as_they_do(client, source):
    scan = {"analysis": "space_time", "unit": "year"}
    study = client.run(county.study("scan", simulations=99, scan=scan, **SOURCES[source]))
    best = client.results(study.id).iloc[0]
    years = int(best.end[:4]) - int(best.start[:4]) + 1
    assert best.expected == approx(len(KIDNEY) * best.locations / 36 * years / 10)
    said = json.dumps(client._http.get(f"/studies/{study.id}/summary").json()).casefold()
    assert "comparison area" not in said


def test_given_counts_are_not_spread_over_months(client):
    scan = {"analysis": "space_time", "unit": "month"}
    with pytest.raises(smallarea.SmallAreaError, match="kept only by year"):
        client.run(county.study("scan", scan=scan, **SOURCES["given"]))


BYM2 = {"smoothing": "bym2"}


@pytest.mark.parametrize(
    ("more", "why"),
    [
        ({"comparison_rates": "regional"}, "no table of rates 'regional'"),
        (SOURCES["rates"] | {"comparison_area": {"level": "tract"}}, "either comparison_area or"),
        (SOURCES["rates"] | {"pool_sexes": True}, "leave pool_sexes out"),
        (SOURCES["rates"] | {"investigation": {"covariates": ["works"]}}, "not differ by 'works'"),
        (SOURCES["given"] | SOURCES["rates"], "takes no comparison_rates"),
        (SOURCES["given"] | {"comparison_area": {"level": "tract"}}, "takes no comparison_area"),
        ({"investigation": {"cases": "given"}}, "cannot be split by codes"),
        ({"investigation": GIVEN | {"covariates": ["works"]}}, "put it in regression"),
        (SOURCES["given"] | {"periods": {"standardise_each": True}}, "cannot be standardised"),
        ({"periods": {"years": 10}}, "only one period of 10 years"),
        ({"periods": {"years": 2}, "smoothing": "bym"}, "BYM smooths one map"),
        ({"regression": ["deprived"]}, 'needs smoothing set to "bym2"'),
        (BYM2 | {"interaction": 2}, "needs periods"),
        (BYM2 | {"regression": ["depraved"]}, "Did you mean 'deprived'"),
        (
            BYM2 | {"regression": ["Deprived"], "investigation": {"covariates": ["deprived"]}},
            "is adjusted for 'deprived'",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_study_is_accepted(client, more, why):
    with pytest.raises(smallarea.SmallAreaError, match=why):
        client.submit(county.study("map", **more))
