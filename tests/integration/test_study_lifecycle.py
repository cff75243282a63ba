import re

import pandas as pd
import pytest

import smallarea
from support.processes import until
from support.studies import endless, mapping


def test_a_study_passes_through_c_e_and_s_in_order(client):
    accepted = client.submit(mapping())
    assert (accepted.state, accepted.finished, accepted.tables) == ("C", False, [])
    done = client.wait(accepted.id)
    assert [change.state for change in done.history] == ["C", "E", "S"]
    assert sorted(done.history, key=lambda change: change.at) == done.history
    assert (done.progress, done.error) == (1, None)


def test_observed_counts_equal_a_direct_count_of_the_file(client, country):
    cases = pd.read_csv(country.dataset.with_name("cancers.csv"))
    lung = cases[cases.icd10.str.startswith("C34") & cases.year.between(2016, 2018)]
    study = client.run(mapping({"years": [2016, 2018]}))
    both = client.geo_results(study.id).query("genders == 3").set_index("area_id")
    assert both.observed[both.observed > 0].to_dict() == lung.groupby("area").size().to_dict()
    assert both.geometry.area.min() > 0 and both.crs.is_projected


@pytest.mark.parametrize(
    ("study", "cause", "step"),
    [
        (mapping(study_area={"level": "area", "ids": ["Atlantis"]}), "'Atlantis'", "SelectAreas"),
        (mapping({"codes": ["Q99"]}), "[Nn]o case|none of", "CountCases"),
    ],
)
def test_a_step_that_cannot_finish_ends_in_f_with_a_trace(client, study, cause, step):
    accepted = client.submit(study)
    with pytest.raises(smallarea.SmallAreaError, match=cause):
        client.wait(accepted.id)
    failed = client.status(accepted.id)
    assert [change.state for change in failed.history] == ["C", "F"]
    assert re.search(rf"\({step}\): failed.*\.py:\d+", failed.trace, re.DOTALL)
    with pytest.raises(smallarea.SmallAreaError, match="has no results: it failed"):
        client.results(accepted.id)


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        (mapping(geography="Demolund"), "no geography 'Demolund'. Did you mean 'Demoland'"),
        (mapping(dataset_version=99), "no version 99"),
        (mapping(study_area={"level": "parish"}), "no level 'parish'"),
        (mapping(study_area={"level": "ward", "select_at": "area"}), "finer than level"),
        (mapping({"cases": "births"}), "no table of cases 'births'"),
        (mapping({"covariates": ["income"]}), "no covariate 'income'"),
        (mapping({"additionals": ["income"]}), "no covariate 'income'"),
        (mapping({"years": [2020, 2030]}), "covers 2015-2024 and has nothing for 2025-2030"),
        (mapping({"ages": [0, 42]}), "ages 0-42 .* 40-44"),
        (mapping({"ages": [0, 89]}), r"85\+"),
        (mapping({"codes": ["C"]}), "'C'"),
    ],
)
def test_a_study_that_is_invalid_on_its_face_gets_a_message_and_no_id(client, study, cause):
    before = [one.id for one in client.studies()]
    with pytest.raises(smallarea.SmallAreaError, match=cause):
        client.submit(study)
    assert [one.id for one in client.studies()] == before


def test_names_match_whatever_their_case(client):
    shouted = {"cases": "CANCERS", "covariates": ["DEPRIVATION"]}
    one = client.run(mapping(shouted, geography="DEMOLAND", study_area={"level": "WARD"}))
    other = client.run(mapping({"covariates": ["deprivation"]}, study_area={"level": "ward"}))
    assert client.results(one.id).equals(client.results(other.id))


def test_an_idempotency_key_gives_one_study_and_is_tied_to_it(client):
    first = client.submit(mapping(), idempotency_key="clé 1")
    assert client.submit(mapping(), idempotency_key="clé 1").id == first.id
    with pytest.raises(smallarea.SmallAreaError, match="different study"):
        client.submit(mapping(name="Another"), idempotency_key="clé 1")


def test_cancelling_ends_a_running_study_and_frees_its_place(client):
    running = [client.submit(endless()).id for _ in range(2)]
    for study in running:
        until(lambda study=study: client.status(study).state == "E")
    for study in running:
        cancelled = client.cancel(study)
        assert (cancelled.state, cancelled.cancelled) == ("F", True)
    done = client.run(mapping())
    assert [client.status(study).state for study in running] == ["F", "F"]
    with pytest.raises(smallarea.SmallAreaError, match="already finished"):
        client.cancel(done.id)


def test_deleting_takes_the_files_too_and_no_id_is_used_again(country, tmp_path):
    def files():
        return {file for file in (tmp_path / "store").rglob("*") if file.is_file()}

    with smallarea.connect(home=tmp_path) as client:
        dataset = client.load(country.dataset)
        study = client.run(mapping())
        with pytest.raises(smallarea.SmallAreaError, match="used by 1 study"):
            client.delete_dataset(dataset.id)
        client.delete(study.id)
        client.delete_dataset(dataset.id)
        assert files() == set()
        with pytest.raises(smallarea.SmallAreaError, match="no study"):
            client.status(study.id)
        assert client.load(country.dataset).version == 2
        assert client.submit(mapping()).id > study.id


def test_a_reload_is_a_new_version_and_old_studies_keep_theirs(tmp_path):
    from smallarea._demo.country import write_country

    country = write_country(tmp_path / "data", areas=150, years=2)
    cases = country.dataset.with_name("cancers.csv")
    header, *rows = cases.read_text().splitlines()
    everything = mapping({"codes": ["%"]}, study_area={"level": "region"})

    with smallarea.connect(home=tmp_path / "home") as client:

        def total(study):
            return client.results(client.run(study).id).query("genders == 3").observed.sum()

        first = client.load(country.dataset)
        assert client.load(country.dataset, reuse=True).id == first.id
        cases.write_text("\n".join([header, *rows[:100]]))
        assert client.load(country.dataset, reuse=True).version == 2
        cases.write_text("\n".join([header, *rows[:5], "nonsense," * header.count(",") + "x"]))
        with pytest.raises(smallarea.SmallAreaError, match=r"cancers\.csv"):
            client.load(country.dataset)
        assert [dataset.state for dataset in client.datasets()] == ["ready", "ready", "failed"]
        assert total(everything) == 100
        assert total(everything | {"dataset_version": 1}) == len(rows)
