"""The service against a plain pandas twin, on random tables saved in different ways."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smallarea_common.progress import no_progress
from smallarea_common.reading import UserFile
from smallarea_extraction.counted.extract_file import read_extract
from support.extraction import observed_and_expected

WARDS = ["01", "02", "03", "04"]
YEARS = [2001, 2002, 2003]
LOWER = {"0-39": 0, "40-64": 40, "65+": 65}
CODES = ["C33", "C34.0", "C34.9", "C50", "I21.0"]
SPECS = {
    "population": [{"name": "p", "file": "people", "level": "ward", "strata": ["race"]}],
    "cases": [{"name": "c", "file": "cases", "level": "ward", "population": "p"}],
    "covariates": [{"file": "ses", "level": "ward", "categorical": ["ses"]}],
}
seeds = st.integers(0, 2**32).map(np.random.default_rng)
studies = st.fixed_dictionaries(
    {
        "codes": st.sampled_from([["C34"], ["C33", "C50"], ["C3", "C34.9"], ["%"]]),
        "years": st.sampled_from([[2001, 2003], [2002, 2003], [2002, 2002]]),
        "ages": st.sampled_from([[0, 255], [40, 255], [0, 64]]),
        "sex": st.sampled_from(["both", "male", "female"]),
        "covariates": st.sampled_from([["ses", "race"], ["race"], ["ses"], []]),
        "study": st.sampled_from([("ward", WARDS), ("ward", WARDS[1:]), ("district", ["N", "S"])]),
        "comparison": st.sampled_from([("ward", WARDS[:3]), ("district", ["N"])]),
    }
)


def random_tables(random):
    strata = itertools.product(WARDS, YEARS, [1, 2], LOWER, ["a", "b"])
    people = pd.DataFrame(strata, columns=["ward", "year", "sex", "age", "race"])
    people["pop"] = random.integers(0, 2000, len(people)) / 4
    cases = people.sample(400, replace=True, random_state=random).drop(columns="pop")
    cases["age"] = cases["age"].map(LOWER) + random.integers(0, 25, 400)
    cases["icd"], cases["cases"] = random.choice(CODES, 400), random.integers(0, 4, 400)
    ses = pd.DataFrame(itertools.product(WARDS, YEARS), columns=["ward", "year"])
    ses["ses"] = random.choice(["low", "high"], len(ses))
    ses.loc[random.choice([0, 1, 2, 9, 10, 11], 2), "ses"] = None
    # The last ward has nobody in it now and then.
    if random.random() < 0.3:
        people, cases = (table[table["ward"] != "04"] for table in (people, cases))
    return {"people": people.sample(frac=0.9, random_state=random), "cases": cases, "ses": ses}


def plain_counts(tables, codes, years, ages, sex, covariates, study, comparison):
    """Observed and expected by area and sex."""
    people, cases = tables["people"], tables["cases"]
    prefixes = tuple(code.replace("%", "") for code in codes)
    cases = cases[cases["icd"].str.startswith(prefixes)]
    cases = cases.assign(age=[max(a for a in LOWER.values() if a <= age) for age in cases["age"]])
    rows = pd.concat([cases, people.assign(age=people["age"].map(LOWER))])
    rows = rows.merge(tables["ses"]).dropna(subset=covariates).fillna({"cases": 0, "pop": 0})
    rows["district"] = np.where(rows["ward"] < "03", "N", "S")
    rows = rows[rows["year"].between(*years) & rows["age"].between(*ages)]

    strata = ["sex", "age", *covariates]
    sums = rows[rows[comparison[0]].isin(comparison[1])].groupby(strata)[["cases", "pop"]].sum()
    rates = (sums["cases"] / sums["pop"]).where(sums["pop"] > 0).rename("rate")
    rows = rows.join(rates, on=strata).eval("expected = pop * rate")
    sexes = {"male": [1], "female": [2], "both": [1, 2]}[sex]
    sums = rows.groupby([study[0], "sex"])[["cases", "expected"]].sum()
    sums = sums.reindex(pd.MultiIndex.from_product([study[1], sexes]), fill_value=0)
    return sums.to_numpy().T.reshape(2, len(study[1]), len(sexes))


def saved_differently(tables, random):
    """Rows and columns shuffled, and each count of cases split over two rows."""
    cases = tables["cases"]
    part = random.integers(0, cases["cases"] + 1)
    split = pd.concat([cases.assign(cases=part), cases.assign(cases=cases["cases"] - part)])
    return {
        name: table.sample(frac=1, random_state=random).sample(frac=1, axis=1, random_state=random)
        for name, table in (tables | {"cases": split}).items()
    }


@settings(max_examples=10)
@given(seeds, studies)
def test_counts_match_the_twin_whatever_the_order_of_rows_and_columns(shire, random, study):
    tables = random_tables(random)
    areas = len(study["study"][1])
    shire.load(tables, **SPECS)
    counts = shire.count(**study)
    twin = plain_counts(tables, **study)
    np.testing.assert_allclose(observed_and_expected(counts, areas), twin, rtol=1e-12)

    shire.load(saved_differently(tables, random), **SPECS)
    for name, values in vars(shire.count(**study)).items():
        np.testing.assert_array_equal(values, getattr(counts, name), err_msg=name)


@settings(max_examples=6)
@given(seeds, studies)
def test_the_extract_holds_the_counts_of_its_study(shire, random, study):
    tables = random_tables(random)
    shire.load(tables, **SPECS)
    others = [name for name in ("race", "ses") if name not in study["covariates"]]
    extract = shire.extract(**study, additionals=others)

    file = UserFile.at(shire.store.path(extract.key))
    again = read_extract(file, extract.outcome, extract.covariates, None, no_progress)
    assert again.areas["area_id"].tolist() == study["study"][1]
    found = observed_and_expected(again.counts, len(again.areas))
    assert np.array(found) == pytest.approx(plain_counts(tables, **study), rel=1e-12)
