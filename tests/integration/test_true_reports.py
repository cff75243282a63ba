"""Studies of a flawed county, read as its report, its map's caption and its command tell them."""

import html
import itertools
import re

import numpy as np
import pytest

import smallarea
from support import county

PEOPLE, CASES = county.tables()
KIDNEY = CASES[CASES["icd"] == "C64"]
RANDOM = np.random.default_rng(5).random(len(CASES))
IN_TOWN = CASES["tract"] == county.TOWN


@pytest.fixture(scope="module")
def gateway():
    with smallarea.connect() as client:
        yield client


@pytest.fixture(scope="module")
def load(gateway, tmp_path_factory):
    def load(people=PEOPLE, cases=CASES):
        return gateway.load(county.write(tmp_path_factory.mktemp("county"), people, cases))

    return load


@pytest.fixture(scope="module")
def clean(load):
    return load()


@pytest.fixture(scope="module")
def renumbered(load):
    return load(cases=county.renumbered(CASES))


class Told:
    def __init__(self, gateway, dataset, kind="town", **more):
        self.study = gateway.run(county.study(kind, **more), dataset=dataset)
        self._http, self._path = gateway._http, f"/studies/{self.study.id}"
        self.summary = self._http.get(f"{self._path}/summary").json()
        self.outcome = self.summary["outcomes"][0]
        self.doubts = {doubt["topic"]: doubt["text"] for doubt in self.outcome["doubts"]}
        self.cautions = {note["topic"]: note["text"] for note in self.summary["cautions"]}
        self.verdict = " ".join([self.outcome["headline"], *self.outcome["sentences"]])

    def report(self):
        page = self._http.get(f"{self._path}/report").text
        return " ".join(html.unescape(re.sub(r"(?s)<style.*</style>|<[^>]*>", " ", page)).split())

    def caption(self):
        """Matplotlib puts each line of text in a comment."""
        picture = self._http.get(f"{self._path}/map", format="svg").text
        return " ".join(re.findall(r"<!-- (.*?) -->", picture))


@pytest.mark.parametrize("kind", ["town", "bands", "map", "scan"])
def test_sound_data_raises_no_doubt(gateway, clean, kind):
    told = Told(gateway, clean, kind)
    assert not told.doubts and not told.outcome["no_verdict"]
    assert told.outcome["about"] == "Both sexes, all ages, 2011–2020 · Adjusted for age and sex"


def test_a_renumbered_town_is_not_told_that_chance_explains_it(gateway, renumbered):
    lost = len(KIDNEY[(KIDNEY["tract"] == county.TOWN) & (KIDNEY["year"] <= 2015)])
    assert lost < 0.05 * len(KIDNEY)
    told = Told(gateway, renumbered)
    report = told.report()
    assert "No conclusion can be drawn" in report and "chance can explain" not in report.lower()
    assert f"{lost} could not be placed" in report and "'T14' may be the same place" in report
    assert f"Read from the file {len(CASES):,} {len(CASES):,}" in report
    assert f"T9914 2011–2015 {lost}" in report
    assert any("T9914" in warning for warning in told.study.warnings)


@pytest.mark.parametrize("kind", ["bands", "scan", "filter"])
def test_nor_does_any_other_test_give_a_verdict_on_it(gateway, renumbered, kind):
    told = Told(gateway, renumbered, kind, simulations=99)
    assert told.outcome["no_verdict"] and not told.outcome["beyond_chance"]
    caption = told.caption()
    assert "No conclusion can be drawn" in caption and "beyond chance" not in caption


def test_a_map_of_many_areas_still_describes_the_rest(gateway, renumbered):
    told = Told(gateway, renumbered, "map")
    assert not told.outcome["no_verdict"] and "'T14'" in told.doubts["Cases could not be placed"]


def test_years_and_codes_that_lost_nothing_keep_their_verdict(gateway, renumbered):
    assert not Told(gateway, renumbered, investigation={"years": [2016, 2020]}).doubts


def changed(column, which, value=None):
    return CASES.assign(**{column: CASES[column].mask(which, value)})


UNPLACED, LEFT_OUT = "Cases could not be placed", "Cases were left out"
FLAWS = {
    "a few blank ids": (PEOPLE, changed("tract", RANDOM < 0.01), None, False),
    "an id for not known": (PEOPLE, changed("tract", RANDOM < 0.04, "T99"), UNPLACED, False),
    "many blank ids": (PEOPLE, changed("tract", RANDOM < 0.2), UNPLACED, True),
    "one year's ids": (
        PEOPLE,
        changed("tract", (CASES["year"] == 2020) & (RANDOM < 0.6)),
        UNPLACED,
        True,
    ),
    "renumbered in both files": (*map(county.renumbered, (PEOPLE, CASES)), UNPLACED, True),
    "the town's ages": (PEOPLE, changed("age", IN_TOWN & (RANDOM < 0.4)), LEFT_OUT, True),
    "the others' ages": (
        PEOPLE,
        changed("age", ~IN_TOWN & (RANDOM < 0.3)),
        "The comparison area lost cases",
        True,
    ),
    "two years in ICD-9": (PEOPLE, changed("icd", CASES["year"] < 2013, "189.0"), LEFT_OUT, True),
    "the town's people": (
        county.renumbered(PEOPLE),
        CASES,
        "Cases have no population behind them",
        True,
    ),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_loss_is_listed_or_stands_beside_the_verdict_or_replaces_it(gateway, load, flaw):
    people, cases, topic, replaces = FLAWS[flaw]
    told = Told(gateway, load(people, cases))
    assert list(told.doubts)[:1] == [topic] * bool(topic)
    assert told.outcome["no_verdict"] == replaces
    assert ("times that of the comparison area" in told.verdict) != replaces


def test_unknown_ages_are_not_all_taken_for_children(gateway, load):
    dataset = load(cases=changed("age", RANDOM < 0.01))
    told = Told(gateway, dataset, "map", investigation={"ages": [0, 39], "codes": ["%"]})
    young, unknown = (CASES["age"] < 40).sum(), (RANDOM < 0.01).sum()
    assert unknown > 0.25 * young and LEFT_OUT not in told.doubts


def test_data_with_no_ages_or_sexes_is_not_called_adjusted(gateway, load):
    people = PEOPLE.groupby(["tract", "year"], as_index=False)["population"].sum()
    dataset = load(people, CASES.drop(columns=["age", "sex"]))
    told = Told(gateway, dataset, "map", rates={"standard": "who"})
    assert list(told.doubts) == ["Not adjusted for age", "Not adjusted for sex"]
    assert "Not adjusted for age or sex" in told.caption()
    report = told.report()
    assert not re.search(r"(?<!not )adjusted for|indirect standardisation", report.lower())
    assert "equal the crude rates" in report and "Directly standardised rate" not in report


@pytest.mark.parametrize(
    ("asked", "about"),
    [
        ({"investigation": {"ages": [65, 255]}}, "Adjusted for sex · Not adjusted for age"),
        ({"investigation": {"sex": "male"}}, "2011–2020 · Adjusted for age"),
        ({"pool_sexes": True}, "Adjusted for age · Not adjusted for sex"),
        ({"investigation": {"covariates": ["deprived"]}}, "Adjusted for age, sex and deprived"),
    ],
)
def test_what_was_adjusted_for_is_what_split_the_people(gateway, clean, asked, about):
    assert Told(gateway, clean, **asked).outcome["about"].endswith(about)


def test_all_ages_are_only_those_that_the_population_has(gateway, load):
    told = Told(gateway, load(people=PEOPLE[PEOPLE["age"] != "0-39"]))
    assert "ages 40 and over" in told.outcome["about"] and not told.outcome["no_verdict"]


@pytest.mark.parametrize(
    "asked",
    [
        {"study_area": {"level": "tract"}},
        {"comparison_area": {"level": "tract", "ids": [county.TOWN]}},
        {"investigation": {"covariates": ["works"]}},
    ],
)
def test_a_risk_that_is_one_by_construction_gets_no_verdict(gateway, clean, asked):
    told = Told(gateway, clean, **asked)
    assert gateway.results(told.study.id)["relative_risk"].to_numpy() == pytest.approx(1)
    assert told.outcome["no_verdict"] and "chance" not in told.verdict
    assert any("100% of the comparison" in warning for warning in told.study.warnings)


def test_a_study_area_that_is_most_of_its_comparison_is_told_its_share(gateway, clean):
    told = Told(gateway, clean, study_area={"level": "tract", "ids": county.TRACTS[:27]})
    assert any("75% of the comparison" in warning for warning in told.study.warnings)
    assert "chance can explain" not in told.verdict and not told.outcome["no_verdict"]


def test_cautions_speak_of_the_comparisons_that_were_made(gateway, clean):
    outcomes = [
        {"name": f"{code} {sex}", "cases": "cancers", "codes": [code], "sex": sex}
        for code, sex in itertools.product(["%", *county.RATES], ["male", "female"])
    ]
    town = Told(gateway, clean, investigations=outcomes)
    # 1 − 0.95⁸.
    assert re.search("8 outcomes.* 34%", town.cautions["Many comparisons"])
    assert "test" not in town.cautions["Many comparisons"] + town.summary["methods"]
    bands = Told(gateway, clean, "bands", investigations=outcomes[:2])
    assert "all 6 tests" in bands.cautions["Many comparisons"] and "0.05/6" in bands.verdict
    assert "Many comparisons" not in Told(gateway, clean, investigations=outcomes[:1]).cautions


def test_direct_rates_are_shown_where_they_are_described(gateway, clean):
    weights = [{"from_age": age, "weight": 1} for age in (0, 40, 65)]
    report = Told(gateway, clean, rates={"weights": weights}).report()
    # The town has 30,000 person-years at each age, so equal weights give the crude rate.
    cases = (KIDNEY["tract"] == county.TOWN).sum()
    assert f"1 {cases} {cases / 0.9:.2f} {cases / 0.9:.2f}" in report
    assert "directly standardised" not in Told(gateway, clean).summary["methods"]
