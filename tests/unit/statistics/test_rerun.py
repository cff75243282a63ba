import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from smallarea import rerun
from smallarea_common.csv_out import write_csv
from smallarea_common.errors import SmallAreaError, SmallAreaWarning
from support.cli import smallarea
from support.cubes import made_up_extract

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
BANDS = (1, 1, 2, 2, 2, 3, 3, 3)


def as_the_rifs(extract):
    return extract.drop(columns=["age_lower", "age_upper"])


def expected_by_pandas(extract, strata):
    side = dict(list(extract.groupby("study_or_comparison")))
    pooled = side["C"].groupby(strata)[["lung", "total_pop"]].sum()
    study = side["S"].join((pooled["lung"] / pooled["total_pop"]).rename("rate"), on=strata)
    return (study["rate"] * study["total_pop"]).groupby(study["area_id"]).sum()


def test_two_covariates_that_change_by_year_are_adjusted_for_in_any_row_order():
    extract = made_up_extract()
    shuffled = extract.sample(frac=1, random_state=1)
    results = rerun(shuffled, "LUNG", covariates=["ses", "urban"]).results.query("genders == 3")
    expected = expected_by_pandas(extract, ["sex", "age_group", "ses", "urban"])
    assert results["area_id"].tolist() == expected.index.tolist()
    assert_allclose(results["expected"], expected)


def test_rows_without_a_covariate_leave_cases_and_people_but_not_the_map():
    extract = made_up_extract()
    lost = extract["area_id"] == "03.10"
    extract.loc[lost, "ses"] = None
    with pytest.warns(SmallAreaWarning) as caught:
        results = rerun(extract, "lung", covariates="ses").results.query("genders == 3")
    assert f"Left out {extract['lung'][lost].sum() // 2} cases" in str(caught[0].message)
    assert results.iloc[3][["population", "observed"]].tolist() == [0, 0]
    assert_allclose(results["expected"], expected_by_pandas(extract, ["sex", "age_group", "ses"]))


def test_a_file_of_many_batches_gives_the_sum_of_its_rows(tmp_path, monkeypatch):
    monkeypatch.setattr("smallarea_common.reading.delimited.BATCH_BYTES", 100_000)
    monkeypatch.setattr("smallarea_extraction.counted.extract_file._ROWS_BEFORE_POOLING", 10)
    extract = made_up_extract(BANDS)
    pd.concat([extract] * 100).sort_values("area_id").to_csv(tmp_path / "long.csv")
    once, long = (
        rerun(source, "lung", covariates=["ses", "urban"]).results
        for source in (extract, tmp_path / "long.csv")
    )
    assert_allclose(long[["observed", "expected"]], 100 * once[["observed", "expected"]])


@pytest.mark.parametrize(
    ("extract", "is_risk_analysis"),
    [
        (made_up_extract(), False),
        (made_up_extract(BANDS), True),
        (as_the_rifs(made_up_extract(range(1, 9))), False),
        (as_the_rifs(made_up_extract(BANDS)).rename(columns={"exposure": "exposure_value"}), True),
        (made_up_extract((1, 2)).assign(exposure=lambda rows: 9 - rows["band_id"]), True),
    ],
)
def test_the_type_is_told_from_the_bands(extract, is_risk_analysis):
    assert (rerun(extract, "lung").homogeneity is not None) == is_risk_analysis


@pytest.mark.filterwarnings("ignore::smallarea_common.errors.SmallAreaWarning")
@pytest.mark.parametrize(
    "extract", [made_up_extract().assign(distance_km=2.5), as_the_rifs(made_up_extract((1, 2, 3)))]
)
def test_an_extract_that_could_be_either_needs_its_type(extract):
    with pytest.raises(SmallAreaError, match="--type disease_mapping or --type risk_analysis"):
        rerun(extract, "lung")
    assert rerun(extract, "lung", type="risk_analysis").stone is not None
    assert rerun(extract, "lung", type="disease_mapping").stone is None


def test_a_risk_analysis_ignores_smoothing_with_a_warning():
    with pytest.warns(SmallAreaWarning, match="Smoothing is ignored"):
        assert rerun(made_up_extract(BANDS), "lung", smoothing="bym").models is None


def test_the_rifs_extract_gives_direct_rates_once_its_ages_are_known():
    extract = made_up_extract(range(1, 9))
    with pytest.raises(SmallAreaError, match="--age-groups"):
        rerun(as_the_rifs(extract), "lung", standard="european2013")
    rates = rerun(as_the_rifs(extract), "lung", standard="european2013", age_groups=[0, 40, 65])
    own = rerun(extract, "lung", standard={65: 19_500, 0: 47_000, 40: 33_500})
    first = extract.query("study_or_comparison == 'S' and area_id == '00.10'")
    by_age = first.groupby("age_group")[["lung", "total_pop"]].sum()
    direct = by_age["lung"] / by_age["total_pop"] @ [47_000, 33_500, 19_500]
    assert_allclose([rates.rates["direct_rate"][2], own.rates["direct_rate"][2]], direct)


@pytest.mark.filterwarnings("ignore::smallarea_common.errors.SmallAreaWarning")
def test_options_may_be_written_as_in_a_study_file():
    extract = made_up_extract()
    priors, rates = {"independent": {"shape": 2, "rate": 0.3}}, {"standard": "who"}
    as_study = rerun(extract, "lung", smoothing="het", priors=priors, rates=rates)
    as_flags = rerun(extract, "lung", smoothing="het", independent_prior=(2, 0.3), standard="who")
    assert "direct_rate" in as_study.rates
    for name, table in as_flags.named().items():
        assert_frame_equal(as_study.named()[name], table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior": {}}, "no key 'prior'. Did you mean 'priors'"),
        ({"scan": {"max_share": 0.2}}, "scan is no option of a disease map"),
        ({"rates": {"standard": "who"}, "standard": "us2000"}, "rates or standard, not both"),
        ({"priors": {}, "spatial_prior": (1, 1)}, "priors or spatial_prior"),
    ],
)
def test_an_option_that_would_be_ignored_is_refused(options, message):
    with pytest.raises(SmallAreaError, match=message):
        rerun(made_up_extract(), "lung", **options)


def test_ids_guarded_against_spreadsheets_come_back_as_they_were(tmp_path):
    extract = made_up_extract().assign(area_id=lambda rows: "=" + rows["area_id"])
    write_csv(extract, tmp_path / "extract.csv")
    assert_frame_equal(
        rerun(tmp_path / "extract.csv", "lung").results, rerun(extract, "lung").results
    )


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("lung", "-1", "row 7, column 'lung': '-1' must be from 0 to"),
        ("lung", "1e300", "must be from 0 to 1,000,000,000,000"),
        ("total_pop", "", "row 7, column 'total_pop': a blank cell must be a number"),
        ("study_or_comparison", "X", "'X' must be S for the study area or C"),
        ("sex", "9", "'9' must be 1 for male"),
        ("sex", "3", "would count people twice"),
        ("area_id", "", "must be an area's id"),
        ("band_id", "2", "rows 2 and 7: area '00.10' has two values of band_id"),
        ("band_id", "1.5", "'1.5' is not a whole number"),
        ("age_lower", "60", "40–64 and 60–255 overlap"),
        ("age_upper", "3", "'3' is below the row's age_lower"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, column, value, message):
    extract = made_up_extract().astype(object)
    extract.loc[5, column] = value
    extract.to_csv(tmp_path / "extract.csv", index=False)
    with pytest.raises(SmallAreaError, match=message):
        rerun(tmp_path / "extract.csv", "lung")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda rows: rows[:96], {}, "no rows of the comparison area"),
        (lambda rows: rows[96:], {}, "no rows of the study area"),
        (lambda rows: rows[:0], {}, "no rows below its header"),
        (lambda rows: rows.assign(ses=None), {"covariates": "ses"}, "every row lacks"),
        (lambda rows: rows.assign(band_id=np.nan), {"type": "risk_analysis"}, "needs a band_id"),
        (as_the_rifs, {"age_groups": [0, 40]}, "'2' is past the age groups given"),
        (as_the_rifs, {"age_groups": [0, 65, 40]}, "lower limits that rise"),
        (pd.DataFrame.copy, {"outcome": "lungs"}, "no column for the outcome"),
        (pd.DataFrame.copy, {"outcome": "total_pop"}, "cannot be the outcome"),
        (pd.DataFrame.copy, {"smoothing": "bym"}, "Give --adjacency"),
        (pd.DataFrame.copy, {"spatial_prior": (0, 1)}, "shape: it should be greater than 0"),
        (pd.DataFrame.copy, {"standard": "segi"}, "no standard population or file 'segi'"),
        (pd.DataFrame.copy, {"simulations": 0}, "simulations"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(change, options, message):
    with pytest.raises(SmallAreaError, match=message):
        rerun(change(made_up_extract()), **{"outcome": "lung"} | options)


def test_the_command_never_overwrites_its_own_input(tmp_path):
    write_csv(made_up_extract(), tmp_path / "extract.csv")
    (tmp_path / "rates.csv").write_text(weights := "from_age,weight\n0,4\n65,1\n")
    arguments = ["rerun", "extract.csv", "--outcome", "lung", "--standard", "rates.csv"]
    done = smallarea(*arguments, "--out", ".", cwd=tmp_path, ok=False)
    assert "would overwrite rates.csv" in done.stderr
    assert (tmp_path / "rates.csv").read_text() == weights
