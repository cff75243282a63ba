import pandas as pd
import pytest

from smallarea import SmallAreaError, SmallAreaWarning, smooth
from support.cli import smallarea

IDS = [f"0{number}.10" for number in (3, 1, 2, 4, 5, 6, 7, 8)]
AREAS = pd.DataFrame({"area_id": IDS, "observed": [4, 9, 14, 22, 30, 17, 8, 12], "expected": 12.0})
RING = pd.DataFrame(
    {"area_id": IDS, "adjacency_list": [f"{IDS[i - 1]},{IDS[i - 7]}" for i in range(8)]}
)


def test_the_command_writes_a_studys_columns_with_ids_as_they_came(tmp_path):
    AREAS.to_csv(tmp_path / "areas.csv", index=False)
    RING.to_csv(tmp_path / "ring.csv", index=False)
    command = "smooth areas.csv --adjacency ring.csv --model bym --out r.csv --models-out m.csv"
    smallarea(*command.split(), "--spatial-prior", 1000, 250, cwd=tmp_path)
    results = pd.read_csv(tmp_path / "r.csv", dtype={"area_id": str})
    assert ", ".join(results) == (
        "investigation, area_id, band_id, genders, population, observed, expected, relative_risk, "
        "lower95, upper95, smoothed_relative_risk, smoothed_smr, smoothed_smr_lower95, "
        "smoothed_smr_upper95, posterior_probability, exceedance_probability, "
        "residual_relative_risk, residual_rr_lower95, residual_rr_upper95"
    )
    assert results["area_id"].tolist() == IDS
    # With a flat prior on the level, the fitted cases add up to those observed.
    assert results["smoothed_smr"] @ results["expected"] == pytest.approx(116, rel=1e-3)
    models = pd.read_csv(tmp_path / "m.csv")
    assert models["spatial_precision_mean"].item() == pytest.approx(1000 / 250, rel=0.01)


def test_the_command_never_overwrites_its_input(tmp_path):
    AREAS.to_csv(path := tmp_path / "areas.csv", index=False)
    before = path.read_bytes()
    done = smallarea("smooth", path, "--model", "eb", "--out", path, ok=False)
    assert "would overwrite" in done.stderr
    assert path.read_bytes() == before


def test_each_sex_is_fitted_on_its_own_and_one_with_no_cases_is_blank():
    rows = pd.concat([AREAS.assign(genders=1, observed=0), AREAS[::-1].assign(genders=2)])
    with pytest.warns(SmallAreaWarning) as caught:
        smoothed = smooth(rows.sort_values("area_id"), "car", adjacency=RING)
    assert any("genders '1': The CAR results are blank" in str(one.message) for one in caught)
    assert smoothed.results["area_id"].is_monotonic_increasing
    by_sex = smoothed.results.pivot_table("smoothed_smr", "area_id", "genders", dropna=False)
    alone = smooth(AREAS, "car", adjacency=RING).results["smoothed_smr"]
    assert by_sex[1].isna().all()
    assert by_sex[2][IDS].tolist() == pytest.approx(alone.tolist())
    assert sorted(smoothed.models["genders"]) == [1, 2]


@pytest.mark.parametrize(
    ("areas", "model", "options", "message"),
    [
        (AREAS, "bym", {}, "BYM needs to know which areas are neighbours"),
        (AREAS, "kriging", {}, "kriging"),
        (AREAS, "het", {"independent_prior": (1, -1)}, "rate"),
        (AREAS, "het", {"independent_prior": 1}, r"must be \(shape, rate\)"),
        (AREAS.drop(columns="expected"), "eb", {}, "no column for the expected count"),
        (AREAS.replace(14, -14), "eb", {}, "column 'observed': '-14' must be 0, or from"),
        (AREAS.replace(14, None), "eb", {}, "column 'observed': a blank cell"),
        (AREAS.replace(IDS[1], IDS[0]), "eb", {}, "'03.10' is in an earlier row too"),
        (AREAS.head(0), "eb", {}, "no rows"),
    ],
)
def test_bad_input_is_refused_with_its_cause(areas, model, options, message):
    with pytest.raises(SmallAreaError, match=message):
        smooth(areas, model, **options)
