import numpy as np
import pandas as pd
import pytest

from smallarea import diseasepop_from_areas, diseasepop_from_controls, locate_points


def test_pennsylvanias_expected_counts_are_those_of_spatialepi(reference_data):
    folder = reference_data / "pennsylvania"
    records = diseasepop_from_areas(
        folder / "cases.csv",
        population=folder / "population.csv",
        places=folder / "counties.geojson",
        id_column="county",
        covariates=["race"],
    ).set_index("RecordID")
    reference = pd.read_csv(folder / "areas.csv", index_col="area_id").loc[records.index]
    assert len(records) == 67
    assert list(records["Disease_Obs"]) == list(reference["observed"])
    assert np.allclose(records["Disease_ExpH0"], reference["expected"], rtol=1e-9, atol=0)
    located = locate_points(records, folder / "counties.geojson", id_column="county")
    assert list(located["Poly_ID"]) == list(records.index)


def test_chorleys_cases_and_controls_give_its_dmap_file(reference_data):
    reference = pd.read_csv(reference_data / "chorley" / "diseasepop.txt")
    records = diseasepop_from_controls(reference.iloc[:, :4])
    assert list(records) == list(reference)
    assert records.to_numpy(float) == pytest.approx(reference.to_numpy(float), abs=1e-6)
