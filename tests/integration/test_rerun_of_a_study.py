"""An extract and the study's options give the tables that the services gave."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from smallarea import rerun
from smallarea_common.progress import no_progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.v1 import extraction_pb2, statistics_pb2
from smallarea_statistics.service import Service
from support.cli import smallarea
from support.extraction import Extraction

pytestmark = pytest.mark.filterwarnings("ignore::smallarea.SmallAreaWarning")

IDS = [f"{number:02}.10" for number in range(24)]
CHOSEN = IDS[2:10] + IDS[12:22]
YEARS = (2001, 2002)
INVESTIGATION = {"name": "Lung, all ages", "covariates": ["ses", "smoke"]}


@pytest.fixture(scope="module")
def extraction(tmp_path_factory):
    """A row of areas. One has no people, one never has a covariate, and one lacks it for a year."""
    random = np.random.default_rng(2)
    strata = itertools.product(IDS[:4] + IDS[5:], YEARS, "MF", ("0-39", "40-64", "65+"))
    rows = pd.DataFrame(strata, columns=["area", "year", "sex", "age"])
    people = random.uniform(500, 3000, len(rows))
    risk = rows["area"].map(dict(zip(IDS, random.gamma(6, 1 / 6, 24), strict=True)))
    covariates = pd.DataFrame(itertools.product(IDS, YEARS), columns=["area", "year"])
    covariates["ses"] = random.choice(["rich", "poor"], 48)
    covariates["smoke"] = random.uniform(0, 1, 48).round(2)
    covariates.loc[[12, 13, 28], "ses"] = None

    extraction = Extraction(tmp_path_factory.mktemp("rerun"), pd.DataFrame({"area": IDS}))
    at = {"level": "area"}
    extraction.load(
        {
            "people.csv": rows.assign(count=people),
            "cases.csv": rows.assign(count=random.poisson(people * risk / 200), code="C34"),
            "covariates.csv": covariates,
        },
        population=[at | {"name": "people", "file": "people.csv"}],
        cases=[at | {"name": "cases", "file": "cases.csv", "population": "people"}],
        covariates=[
            at | {"file": "covariates.csv", "categorical": ["ses"], "continuous": ["smoke"]}
        ],
    )
    return extraction


def prepared(extraction, investigation, **selection):
    """The request for the statistics, less its options, and the study's extract."""
    store = extraction.store
    question = extraction.question(investigation, study=("area", CHOSEN))
    areas = store.read_frame(question.study_area.areas_key).assign(**selection)
    question.study_area.areas_key = store.write_frame(f"{question.study_area.areas_key}.2", areas)
    extraction.count_all(question)
    request = extraction_pb2.WriteExtractRequest(
        out=f"{question.study_area.areas_key}.extract", question=question
    )
    [extract] = extraction.service.write_extract(request, no_progress).extracts
    counts = {"name": investigation["name"], "counts_key": extraction.counted.counts_keys[0]}
    fields = {"out": f"{request.out}.tables", "study_area": question.study_area}
    return fields | {"investigations": [counts]}, extract


@pytest.mark.parametrize("sex", ["both", "female"])
def test_a_smoothed_map_with_two_covariates_is_reproduced(extraction, sex):
    store = extraction.store
    fields, extract = prepared(extraction, INVESTIGATION | {"sex": sex}, band_id=1)
    links = pd.DataFrame({"first": range(23), "second": range(1, 24)})
    request = statistics_pb2.MapDiseaseRequest(
        **fields,
        options={
            "smoothing": "bym",
            "priors": {"spatial": {"shape": 1, "rate": 0.01}},
            "rates": {"standard": "who"},
        },
        level={"areas": 24, "adjacency_key": store.write_frame(f"links/{sex}", links)},
    )
    reply = Service(store, Settings()).map_disease(request, no_progress)

    beside = [IDS[max(row - 1, 0) : row] + IDS[row + 1 : row + 2] for row in range(24)]
    adjacency = {
        "area_id": IDS,
        "num_adjacencies": map(len, beside),
        "adjacency_list": map(",".join, beside),
    }
    again = rerun(
        store.path(extract.key),
        extract.outcome,
        covariates=extract.covariates,
        investigation=INVESTIGATION["name"],
        smoothing="bym",
        adjacency=pd.DataFrame(adjacency),
        spatial_prior=(1, 0.01),
        standard="who",
    ).named()
    assert again.keys() == set(reply.tables) == {"results", "rates", "models"}
    assert again["results"].query("population == 0")["area_id"].unique().tolist() == IDS[4:7:2]
    # Fractional populations are summed in another order, and a probability near 0 is a difference
    # from 1, which rounds at 1e-16 however small it is.
    for name, table in again.items():
        assert_frame_equal(table, store.read_frame(reply.tables[name]), rtol=1e-9, atol=1e-15)


def test_the_command_reproduces_a_risk_analysis_of_several_sites(extraction, tmp_path):
    store = extraction.store
    distance = np.random.default_rng(3).uniform(0, 9, len(CHOSEN))
    fields, extract = prepared(
        extraction,
        INVESTIGATION,
        band_id=np.array([1, 2, 4])[(distance // 3).astype(int)],
        distance_km=distance,
        exposure=100 / (1 + distance),
        site=np.repeat(["=Kiln, north", "007", "Usine à gaz"], 6),
        site_group=np.repeat(["kilns", "others", "others"], 6),
    )
    weights = [{"from_age": 0, "weight": 4}, {"from_age": 65, "weight": 1}]
    request = statistics_pb2.AnalyseRiskRequest(
        **fields,
        options={"pool_sexes": True, "rates": {"weights": weights}, "simulations": 499, "seed": 7},
    )
    reply = Service(store, Settings()).analyse_risk(request, no_progress)

    pd.DataFrame(weights).to_csv(tmp_path / "standard.csv")
    smallarea(
        *("rerun", store.path(extract.key), "--outcome", extract.outcome, "--out", "again"),
        *("--covariate", extract.covariates[0], "--covariate", extract.covariates[1]),
        *("--investigation", INVESTIGATION["name"], "--pool-sexes", "--standard", "standard.csv"),
        *("--sims", 499, "--seed", 7),
        cwd=tmp_path,
    )
    assert len(reply.tables) == len(list((tmp_path / "again").iterdir())) == 6
    for name, key in reply.tables.items():
        own = store.read_frame(key).replace({"site": {"=Kiln, north": "'=Kiln, north"}})
        again = pd.read_csv(tmp_path / "again" / f"{name}.csv", dtype=dict(own.dtypes))
        assert_frame_equal(again, own, rtol=1e-12, atol=0)
