"""`smooth` with BYM2, as a user meets it: periods, covariates, and awkward tables."""

import numpy as np
import pandas as pd
import pytest

from smallarea import SmallAreaError, SmallAreaWarning, smooth
from smallarea_common.results.of_models import CURVE, TERMS, TRENDS
from smallarea_statistics.bayes import chunks
from smallarea_statistics.bayes.bym2 import integration, model
from support.cancelling import cancel_from
from support.cli import invoke
from support.plain_bayes import patchy_map

pytestmark = pytest.mark.filterwarnings("error")

IDS = np.array([f"{number:03}" for number in range(20)])
_MAP = patchy_map((4, 5))
LINKS = pd.DataFrame(
    {
        "area_id": IDS[np.append(_MAP.first, _MAP.second)],
        "neighbours": IDS[np.append(_MAP.second, _MAP.first)],
    }
)
YEARS = [2001, 2002, 2005, 2010]


def planted():
    """Risk rises 3% a year, but 9% in area 007. Smoke adds 20% a unit, and towns add 50%."""
    random = np.random.default_rng(4)
    table = pd.MultiIndex.from_product([IDS, YEARS], names=["area_id", "period"]).to_frame(False)
    area = pd.factorize(table["area_id"])[0]
    table["smoke"] = random.normal(5, 1, IDS.size)[area]
    table["setting"] = np.array(["town", "none", "hamlet"])[area % 3]
    table["expected"] = 300 * random.lognormal(0, 0.4, IDS.size)[area]
    risk = np.where(area == 7, 1.09, 1.03) ** (table["period"] - 2004.5)
    risk *= 1.2 ** (table["smoke"] - 5) * np.where(table["setting"] == "town", 1.5, 1)
    risk *= random.lognormal(0, 0.05, IDS.size)[area]
    return table.assign(observed=random.poisson(table["expected"] * risk))


TABLE = planted()
ONE_YEAR = TABLE.query("period == 2005").drop(columns="period").reset_index(drop=True)


def bym2(table, **options):
    return smooth(table, "bym2", adjacency=LINKS, **options)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bym2")
    TABLE.sample(frac=1, random_state=1).to_csv(folder / "areas.csv", index=False)
    LINKS.to_csv(folder / "links.csv", index=False)
    command = "smooth areas.csv --adjacency links.csv --model bym2 --interaction 2 --out results"
    tables = ("terms", "trends", "curve", "models")
    outputs = [word for name in tables for word in (f"--{name}-out", name)]
    invoke(*command.split(), "--covariate", "smoke", "--covariate", "setting", *outputs, cwd=folder)
    return {
        name: pd.read_csv(folder / name, dtype={"area_id": str}) for name in ("results", *tables)
    }


def test_the_command_writes_the_declared_tables_and_keeps_the_order_of_rows(written):
    for schema in (TERMS, TRENDS, CURVE):
        assert list(written[schema.name]) == [column.name for column in schema.columns]
    given = TABLE.sample(frac=1, random_state=1)[["area_id", "period", "observed"]]
    assert written["results"][given.columns].to_numpy().tolist() == given.to_numpy().tolist()
    assert written["models"]["converged"].item()


def test_planted_effects_are_found(written):
    terms = written["terms"].set_index("term")
    assert list(terms.index[4:]) == ["smoke", "setting: none", "setting: town"]
    assert terms.loc["setting: town", "reference_category"] == "hamlet"
    for term, truth in {"smoke": 1.2, "setting: none": 1, "setting: town": 1.5}.items():
        for kind in ("relative_risk", "nonspatial_relative_risk"):
            lower, upper = terms.loc[term, [f"{kind}_lower95", f"{kind}_upper95"]]
            assert truth / 1.2 < lower < truth < upper < truth * 1.2
    spread = np.subtract(*np.quantile(TABLE["smoke"], [0.75, 0.25]))
    per_range = terms.loc["smoke", "relative_risk"] ** spread
    assert terms.loc["smoke", "iqr_relative_risk"] == pytest.approx(per_range, rel=1e-4)
    # The covariates explain nearly all that differs in a year near the middle.
    middle = written["results"].query("period == 2005")
    assert np.log(middle["residual_relative_risk"]).std() < np.log(middle["smoothed_smr"]).std() / 3


def test_planted_trends_are_found_in_years_unevenly_spaced(written):
    trends = written["trends"].set_index("area_id")
    assert trends["percent_change"].idxmax() == "007"
    assert trends.loc["007", "faster_probability"] > 0.99
    assert trends["percent_change"].drop("007").mean() == pytest.approx(3, abs=0.5)
    curve = written["curve"].set_index("period")["smoothed_smr"]
    assert curve[2010] / curve[2001] == pytest.approx(1.033**9, rel=0.04)


def test_with_no_interaction_no_area_is_faster_or_slower():
    with pytest.warns(SmallAreaWarning, match=r"1 area \('007'\) in some period"):
        trends = bym2(TABLE, interaction="none").trends
    assert np.ptp(trends["percent_change"]) < 1e-6
    assert (trends["faster_probability"] == 0.5).all()


def test_spans_of_years_are_timed_at_their_middles():
    two = TABLE.query("period in (2001, 2010)")
    years = bym2(two.replace({"period": {2001: 2002, 2010: 2008}}))
    spanned = bym2(two.assign(period=two["period"].map({2001: "2001-2003", 2010: "2004–2012"})))
    pd.testing.assert_frame_equal(spanned.trends, years.trends)
    assert set(spanned.results["period_end"]) == {2003, 2012}
    pd.testing.assert_frame_equal(bym2(spanned.results).trends, years.trends)


def test_a_missing_row_is_unknown_and_not_zero():
    hole = (TABLE["area_id"] == "003") & (TABLE["period"] == 2010)
    with pytest.warns(SmallAreaWarning, match="no row for 1 area-period"):
        absent = bym2(TABLE[~hole])
    with pytest.warns(SmallAreaWarning, match="No cases are expected in 1 area-period"):
        empty = bym2(TABLE.assign(**{n: TABLE[n].mask(hole, 0) for n in ("observed", "expected")}))
    pd.testing.assert_frame_equal(absent.trends, empty.trends)
    assert absent.trends["percent_change"].min() > 0


def test_a_covariates_units_do_not_matter():
    plain = bym2(ONE_YEAR, covariates=["smoke"])
    prices = bym2(ONE_YEAR.assign(smoke=1e9 + 1e5 * ONE_YEAR["smoke"]), covariates="smoke")
    pd.testing.assert_frame_equal(plain.results, prices.results, rtol=1e-4)
    assert prices.terms["mean"][2] * 1e5 == pytest.approx(plain.terms["mean"][2], rel=1e-4)


def test_numbers_can_be_categories_in_their_own_order():
    table = ONE_YEAR.assign(decile=np.resize([10, 9], IDS.size))
    assert bym2(table, categorical=["decile"]).terms["term"][2] == "decile: 10"


def test_rows_that_lack_a_covariate_are_counted_and_blank():
    table = ONE_YEAR.assign(smoke=ONE_YEAR["smoke"].mask(ONE_YEAR.index < 2))
    with pytest.warns(SmallAreaWarning, match="'smoke' has no value in 2 of 20 areas"):
        results = bym2(table, covariates=["smoke"]).results
    assert results["smoothed_smr"].isna().tolist() == [True] * 2 + [False] * 18
    fitted = (results["smoothed_smr"] * results["expected"]).sum()
    assert fitted == pytest.approx(table["observed"][2:].sum(), rel=1e-3)


def test_a_sex_with_no_cases_is_blank_in_every_table():
    rows = pd.concat([TABLE.assign(genders=1, observed=0), TABLE.assign(genders=2)])
    with pytest.warns(SmallAreaWarning, match="genders '1': The BYM2 results are blank"):
        smoothed = bym2(rows, interaction=1)
    for table, name in ((smoothed.trends, "percent_change"), (smoothed.terms, "mean")):
        assert (table[name].isna() == (table["genders"] == 1)).all()


def test_empirical_bayes_takes_each_period_on_its_own():
    results = smooth(TABLE, "eb").results.query("period == 2005")
    alone = smooth(ONE_YEAR, "eb").results
    assert results["smoothed_relative_risk"].tolist() == alone["smoothed_relative_risk"].tolist()


@pytest.mark.parametrize(
    ("columns", "covariates", "message"),
    [
        (
            {"twice": lambda t: 3 - 2 * t["smoke"]},
            ["smoke", "setting", "twice"],
            "'smoke', 'twice' are collinear",
        ),
        (
            {"urban": lambda t: 1 * (t["setting"] == "town")},
            ["setting", "urban"],
            "'setting', 'urban' are collinear",
        ),
        ({"flat": 0.1}, ["flat"], "'flat' has the same value"),
        ({"blank": np.nan}, ["blank"], "'blank', no area with data"),
        (
            {"observed": lambda t: t["observed"] * (t["setting"] != "town")},
            ["setting"],
            "'setting' has a category with no cases",
        ),
        (
            {"x": lambda t: t.index < 5, "observed": lambda t: 9 * t["x"]},
            ["x"],
            "'x' has a category with no cases",
        ),
        (
            {"x": lambda t: 1 * (t.index < 5), "observed": lambda t: 9 * t["x"]},
            ["x"],
            "one end of the range of 'x'",
        ),
        ({"slip": ["1.5"] * 19 + ["1..5"]}, ["slip"], "column 'slip': '1..5'"),
        ({"x": ["town", "city"] * 9 + ["Town"] * 2}, ["x"], "'Town' looks like the category"),
        ({}, ["smog"], "no column for a covariate, which should be called 'smog'"),
        ({}, ["observed"], "no covariate"),
        ({"name": lambda t: "x" + t["area_id"]}, ["name"], "19 effects of covariates cannot"),
    ],
)
def test_a_covariate_with_no_definite_effect_is_refused_by_name(columns, covariates, message):
    with pytest.raises(SmallAreaError, match=message):
        bym2(ONE_YEAR.assign(**columns), covariates=covariates)


@pytest.mark.parametrize(
    ("table", "name", "options", "message"),
    [
        (TABLE, "bym", {}, "BYM has no term for time, and there are 4 periods"),
        (ONE_YEAR, "eb", {"covariates": ["smoke"]}, "EB takes no covariates"),
        (ONE_YEAR, "bym2", {"interaction": 2}, "needs two periods"),
        (TABLE, "bym2", {"interaction": 5}, "interaction: it should be 1, 2, 3, 4 or 'none'"),
        (TABLE.replace({"period": {2002: 2001}}), "bym2", {}, "one row a period"),
        (TABLE.assign(period="spring"), "bym2", {}, "'spring' must be a year"),
        (TABLE.assign(period_end=TABLE["period"] + 1), "bym2", {}, "overlaps the period 2001 to"),
        (
            TABLE.iloc[[0] * 101].assign(period=range(101)),
            "bym2",
            {},
            "the limit for 1 area is 100",
        ),
        (TABLE, "bym2", {"spatial_sd_prior": (1, 2)}, "priors.spatial_sd.probability"),
    ],
)
def test_another_model_is_never_fitted_in_place_of_the_one_asked_for(table, name, options, message):
    with pytest.raises(SmallAreaError, match=message):
        smooth(table, name, adjacency=LINKS, **options)


def test_priors_can_be_set_and_one_at_odds_with_the_data_is_said():
    with pytest.warns(SmallAreaWarning, match="set for spatial_sd conflicts"):
        terms = bym2(ONE_YEAR, spatial_sd_prior=(0.02, 0.01), spatial_share_prior=(900, 100)).terms
    assert terms["mean"][0] < 0.7 * bym2(ONE_YEAR).terms["mean"][0]
    assert terms["mean"][1] == pytest.approx(0.9, abs=0.02)


def test_a_fit_that_has_not_converged_says_so(monkeypatch):
    monkeypatch.setattr(integration, "_DESIGNS", ((31, 0.02, 0),))
    with pytest.warns(SmallAreaWarning, match="not fully converged"):
        assert not bym2(TABLE, interaction=1).models["converged"].item()
    monkeypatch.setattr(model, "_TOLERANCE", 0)
    with pytest.raises(SmallAreaError, match="did not converge"):
        bym2(ONE_YEAR)


def test_threads_change_nothing_and_progress_only_rises(monkeypatch):
    shares = []
    alone = bym2(ONE_YEAR, covariates=["smoke"], progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] == 1
    monkeypatch.setattr(chunks, "FEWEST_AREAS", 5)
    shared = bym2(ONE_YEAR, covariates=["smoke"])
    pd.testing.assert_frame_equal(alone.results, shared.results, check_exact=True)
    pd.testing.assert_frame_equal(alone.terms, shared.terms, check_exact=True)
    with pytest.raises(SmallAreaError, match="Cancelled"):
        bym2(ONE_YEAR, progress=cancel_from(0.3))


def test_an_unlinked_part_that_cannot_have_its_own_trend_is_said():
    apart = LINKS[(LINKS["area_id"] < "005") == (LINKS["neighbours"] < "005")]
    growth = np.where(TABLE["area_id"] < "005", 1.1, 1) ** (TABLE["period"] - 2004.5)
    table = TABLE.assign(observed=(TABLE["observed"] * growth).round())
    with pytest.warns(
        SmallAreaWarning, match="part of 5 areas that includes '000' does not follow"
    ):
        smooth(table, "bym2", adjacency=apart)
