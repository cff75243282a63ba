import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.progress import no_progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import FolderStore
from smallarea_common.study.options import Priors
from smallarea_common.v1 import statistics_pb2 as messages
from smallarea_statistics.bayes import COLUMNS, fit
from smallarea_statistics.neighbours import Neighbours
from smallarea_statistics.service import Service
from support.cancelling import cancel_from
from support.cubes import cube

CASES = np.array([[30, 9], [12, 25], [55, 14], [20, 41], [8, 16]])
PEOPLE = np.full((5, 2, 1), 1000)
STUDY = {"out": "out", "study_area": {"areas": 5, "areas_key": "areas.parquet"}}
LUNG, RARE = ({"name": name, "counts_key": f"{name}.nc"} for name in ("lung", "rare"))


@pytest.fixture
def store(tmp_path):
    """Five of a row of eight areas. The women have no cases of the rare disease."""
    store = FolderStore(tmp_path)
    areas = {
        "area": [1, 2, 3, 5, 6],
        "area_id": ["01", "02", "03", "05", "06"],
        "latitude": 51.0,
        "longitude": [0.1, 0.2, 0.3, 0.5, 0.6],
        "band_id": [1, 2, 2, 1, 2],
        "site": ["a", "a", "a", "b", "b"],
        "site_group": None,
        "distance_km": [1.0, 4, 6, 2, 5],
        "exposure": np.nan,
    }
    store.write_frame("areas.parquet", pd.DataFrame(areas))
    store.write_frame("links.parquet", pd.DataFrame({"first": range(7), "second": range(1, 8)}))
    for name, cases in (("lung", CASES), ("rare", CASES * [1, 0])):
        with store.writing(f"{name}.nc") as file:
            cube(cases[:, :, None], PEOPLE).save(file)
    return store


@pytest.fixture
def service(store):
    return Service(store, Settings())


def test_a_map_has_a_row_for_each_investigation_area_and_sex(service, store):
    request = messages.MapDiseaseRequest(**STUDY, investigations=[LUNG, RARE])
    reply = service.map_disease(request, no_progress)
    assert set(reply.tables) == {"results", "rates"}
    results = store.read_frame(reply.tables["results"])
    assert " ".join(results.columns) == (
        "investigation area_id band_id genders population observed expected relative_risk "
        "lower95 upper95 smoothed_relative_risk"
    )
    assert len(results) == 30
    assert results.iloc[11, :8].tolist() == ["lung", "05", 4, 3, 2000, 61, 46, 61 / 46]
    assert results.query("investigation == 'rare' and genders == 2")["relative_risk"].isna().all()
    [warning] = reply.warnings
    assert warning.startswith("In 'rare': Females: No cases are expected anywhere")
    assert "direct_rate" not in store.read_frame(reply.tables["rates"])


def test_each_sex_is_smoothed_over_the_links_inside_the_study_area(service, store):
    request = messages.MapDiseaseRequest(
        **STUDY,
        investigations=[LUNG, RARE],
        options={"smoothing": "car", "priors": {"spatial": {"shape": 2, "rate": 0.1}}},
        level={"areas": 8, "adjacency_key": "links.parquet"},
    )
    reply = service.map_disease(request, no_progress)
    results = store.read_frame(reply.tables["results"]).query("genders == 2")
    inside = Neighbours.from_pairs(5, [0, 1, 3], [1, 2, 4])
    priors = Priors(spatial={"shape": 2, "rate": 0.1})
    alone = fit(CASES[:, 1], np.full(5, 21.0), inside, "car", priors)
    for name in COLUMNS:
        assert_allclose(results[name], [*getattr(alone, name), *[np.nan] * 5], rtol=1e-6)
    models = store.read_frame(reply.tables["models"])
    assert len(models) == 6
    assert models.iloc[1, :3].tolist() == ["lung", 2, "car"]
    assert models["dic"][1] == pytest.approx(alone.summary.dic)


def test_a_risk_analysis_writes_its_tables_and_takes_weights_of_its_own(service, store):
    request = messages.AnalyseRiskRequest(
        **STUDY,
        investigations=[LUNG],
        options={
            "rates": {"weights": [{"from_age": 0, "weight": 1}]},
            "simulations": 99,
            "seed": 3,
        },
    )
    reply = service.analyse_risk(request, no_progress)
    tables = {name: store.read_frame(key) for name, key in reply.tables.items()}
    assert set(tables) == {"results", "rates", "homogeneity", "stone", "sites", "meta_analysis"}
    assert tables["results"]["observed"].tolist() == [50, 50, 100, 75, 55, 130]
    assert tables["results"]["distance_km"].tolist() == [1.5] * 3 + [5] * 3
    assert_allclose(tables["rates"]["direct_rate"][:3], 2500)
    assert tables["stone"]["simulations"].tolist() == [99] * 3


def test_records_hold_both_sexes_at_the_centroids(service, store):
    request = messages.MakeRecordsRequest(**STUDY, investigation=LUNG)
    records = store.read_frame(service.make_records(request, no_progress).records_key)
    assert records.iloc[3].to_dict() == {
        "record_id": "05",
        "latitude": 51,
        "longitude": 0.5,
        "area_class": "1",
        "observed": 61,
        "expected": pytest.approx(46),
        "population": 2000,
    }


def test_a_cancelled_call_writes_nothing(service, store):
    request = messages.AnalyseRiskRequest(
        **STUDY, investigations=[LUNG, RARE], options={"simulations": 9}
    )
    with pytest.raises(SmallAreaError) as raised:
        service.analyse_risk(request, cancel_from(0.51))
    assert raised.value.kind == Kind.CANCELLED
    assert store.keys("out") == []
