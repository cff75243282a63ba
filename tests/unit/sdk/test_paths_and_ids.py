import pandas as pd
import pytest

import smallarea

AREAS = pd.DataFrame({"area_id": list("abc"), "observed": [1, 5, 9], "expected": 4})


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    AREAS.to_csv(tmp_path / "areas.csv", index=False)
    assert list(smallarea.smooth("~/areas.csv", "eb").results["observed"]) == [1, 5, 9]
    smallarea.connect(home="~/stored").close()
    assert (tmp_path / "stored").is_dir() and not (tmp_path / "~").exists()


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda rows: smallarea.smooth(rows, "eb"), "areas"),
        (lambda rows: smallarea.smooth(AREAS, "bym", adjacency=rows), "adjacency"),
        (lambda rows: smallarea.rerun(rows, "lung"), "extract"),
        (smallarea.cluster_scan, "diseasepop"),
        (smallarea.diseasepop_from_controls, "cases"),
    ],
)
def test_a_list_in_place_of_a_table_is_refused_without_quoting_it(call, argument):
    with pytest.raises(smallarea.SmallAreaError) as raised:
        call([["PATIENT4471"]])
    assert raised.value.message == f"{argument} must be a path or a DataFrame, not list."


def test_an_object_in_place_of_its_id_or_the_reverse_is_told_what_to_give(tmp_path):
    with smallarea.connect(home=tmp_path) as client:
        with pytest.raises(smallarea.SmallAreaError, match=r"study\.id is 7"):
            client.results(smallarea.StudyStatus.model_construct(id=7))
        with pytest.raises(smallarea.SmallAreaError, match=r"what client\.load returns, not int"):
            client.run("study.json5", dataset=7)
