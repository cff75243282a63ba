"""Runs every example of commands or Python in the README and the docs, but for NOT_RUN.

A new example is run unless it is listed there. test_tutorial.py follows your-own-data.md, and
tests/unit/docs checks the commands and flags of every example, run or not.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from jupyter_client.manager import run_kernel

import smallarea
from smallarea._demo.country import write_country
from smallarea._launch import embedded
from smallarea_common.runtime.settings import Settings
from support.cli import invoke
from support.examples import examples, write_named_files
from support.studies import mapping

TOKEN = "token-of-the-examples"
NOT_RUN = {
    r"^make ": "builds the environment that the tests run in",
    r"\b(docker|helm|kubectl|skaffold) ": "needs Docker or a Kubernetes cluster",
    r"example\.org|SMALLAREA_DASK_SCHEDULER=": "names a server that the reader provides",
    r"^smallarea (serve|open)\b": "runs until stopped, or opens a browser: see test_serve.py",
    r"^smallarea demo\b": "takes a minute: test_demo.py runs it on a smaller country",
    r"^smallarea backup ": "writes to /srv, or needs a GPG key: see upkeep/test_backup.py",
}
SMALLER = {
    "areas=230_000, sites=100": "areas=30, years=1",
    "smallarea map 7": "smallarea map 1",
    "smallarea export 7": "smallarea export 1 --width 400",
}
OWN_TESTS = ("your-own-data.md", "notebooks.md")


def runnable(*languages):
    return [
        one
        for one in examples(*languages)
        if one.page not in OWN_TESTS and not any(re.search(why, one.text, re.M) for why in NOT_RUN)
    ]


def smaller(text):
    for large, small in SMALLER.items():
        text = text.replace(large, small)
    return text


SCRIPTS = {one.page for one in runnable("sh") if "curl " in one.text}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """The examples' files, and a home that holds the demo and a disease map as study 1."""
    folder = tmp_path_factory.mktemp("examples")
    country = write_country(folder / "files/smallarea-demo", areas=60, years=5, vertices=8)
    write_named_files(folder / "files")
    with smallarea.connect(home=folder / "home") as client:
        client.load(country.dataset)
        client.run(mapping({"years": [2024, 2024], "sex": "female"}))
    return folder


@pytest.fixture
def folder(prepared, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(prepared / "files", tmp_path / "files"))
    monkeypatch.setenv("SMALLAREA_HOME", str(prepared / "home"))
    return tmp_path / "files"


@pytest.mark.parametrize("page", sorted({one.page for one in runnable("sh", "console")} - SCRIPTS))
def test_a_pages_commands_run_in_order_and_write_what_they_name(folder, page):
    for example in (one for one in runnable("sh", "console") if one.page == page):
        lines, shown = smaller(example.text).replace("\\\n", "").splitlines(), None
        if example.language == "console":
            lines, shown = [lines[0].removeprefix("$ ")], lines[1:]
        for line in lines:
            if (words := shlex.split(line, comments=True)) in ([], [".", ".venv/bin/activate"]):
                continue
            assert words[0] == "smallarea", f"{example} needs a line in NOT_RUN"
            done = invoke(*words[1:], stdin="a long enough password\n")
            assert shown in (None, done.stdout.splitlines())
            assert "--out" not in words or (folder / words[words.index("--out") + 1]).exists()


@pytest.mark.parametrize("example", runnable("python"), ids=str)
def test_a_python_example_runs(folder, example, capsys):
    exec(compile(smaller(example.text), str(example), "exec"), {})
    printed = capsys.readouterr().out
    assert bool(printed) == ("print(" in example.text)
    if "nlargest(3" in example.text:
        header, *rows = printed.splitlines()
        assert (header.split(), len(rows)) == (["label", "observed", "expected"], 3)


@pytest.fixture
def shell(prepared, folder):
    """Runs a script in `folder`, with $API and $TOKEN those of a gateway."""
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with embedded(Settings(home=prepared / "home"), TOKEN) as url:
        env = {"API": f"{url}/api/v1", "TOKEN": TOKEN, "no_proxy": "127.0.0.1", "PATH": path}
        yield lambda script: subprocess.run(
            ["sh", "-ec", script], env=os.environ | env, capture_output=True, text=True
        )


def script_of(page):
    return "".join(one.text for one in runnable("sh") if one.page == page)


def test_the_page_of_curl_goes_from_upload_to_zip_and_shows_a_refusal(shell):
    done = shell(script_of("curl.md"))
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    men = pd.read_csv("smallarea-demo/cancers.csv").query("year == 2024 and sex == 'M'")
    lung = men["icd10"].str.startswith("C34").sum()
    assert pd.read_csv("results.csv")["observed"].sum() == lung > 0
    assert {"report.html", "data/results.csv"} <= set(zipfile.ZipFile("study.zip").namelist())

    functions = examples("sh", page="curl.md")[0].text
    refused = shell(functions + "echo '{nam: 1}' | send studies | field id")
    assert refused.returncode and "Did you mean 'name'?" in refused.stderr


@pytest.mark.parametrize("page", sorted(SCRIPTS - {"curl.md"}))
def test_another_pages_curl_prints_results(shell, page):
    done = shell(script_of(page))
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("investigation,area_id,band_id")


def test_the_example_study_gives_smoothed_results_for_men(folder):
    (folder / "study.json5").write_text(examples("json5", page="studies.md")[0].text)
    with smallarea.connect() as client:
        results = client.results(client.run("study.json5").id)
    assert set(results.genders) == {1} and results.smoothed_smr.notna().all()


def test_the_notebooks_cells_run_in_jupyter_and_show_their_results(folder, monkeypatch):
    def shown(cell):
        outputs = []
        reply = kernel.execute_interactive(cell, timeout=300, output_hook=outputs.append)["content"]
        assert reply["status"] == "ok", reply["evalue"]
        (result,) = (one["content"]["data"] for one in outputs if "data" in one["content"])
        return result

    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(folder))
    with run_kernel() as kernel:
        dataset, study, table, picture = (
            shown(cell.text) for cell in examples("python", page="notebooks.md")
        )
    assert re.match(r"Loaded Demoland, version 1\n +level +region", dataset["text/plain"])
    assert re.fullmatch(r"Study \d+, 'Lung cancer by ward': S succeeded\..*", study["text/plain"])
    assert table["text/html"].count("<tr>") == 3
    assert picture["image/png"].startswith("iVBOR")
