"""A column or an option that is only declared reaches every export."""

import ast
import io
import json
import re
import subprocess
import sys
from dataclasses import replace

import json5
import openpyxl
import pandas as pd
import pytest
from pydantic import Field

from smallarea_common.progress import no_progress
from smallarea_common.results import of_maps
from smallarea_common.results.columns import column
from smallarea_common.study.definition import Study
from smallarea_common.study.types import DISEASE_MAP, STUDY_TYPES
from smallarea_common.v1.export_pb2 import ListLayersRequest
from smallarea_export import messages
from support.finished import Exporter, results


def declare(monkeypatch, *columns, options=()):
    old = of_maps.RESULTS
    new = old.model_copy(update={"columns": (*old.columns, *columns)})
    kind = replace(DISEASE_MAP, own_tables=(new,), options=(*DISEASE_MAP.options, *options))
    monkeypatch.setitem(STUDY_TYPES, kind.name, kind)


def words(report):
    return " ".join(re.sub(r"<[^>]*>", " ", report).split())


def test_a_new_column_shows_in_the_report_the_zip_and_the_layers(tmp_path, monkeypatch):
    more = {"unit": "beds", "decimals": 3, "short_name": "need", "featured": True}
    declare(monkeypatch, column("beds_needed", "Need", "An eighth", "amount", "of_row", **more))
    exporter = Exporter(tmp_path, table=results().assign(beds_needed=results()["observed"] / 8))
    archive = exporter.zip()

    report = words(archive.read("report.html").decode())
    assert "Need (beds) ../x 2 1.2 1.60 0.80 to 3.20 1.60 0.250" in report
    assert pd.read_csv(archive.open("data/results.csv"))["beds_needed"][0] == 3.75
    book = openpyxl.load_workbook(io.BytesIO(archive.read("data/results.xlsx")))
    assert [row[-1] for row in book["results"].values][:2] == ["beds_needed", 3.75]
    assert ("results", "beds_needed", "Need", "beds", "An eighth") in book["columns"].values
    features = json.loads(archive.read("gis/geojson/results.geojson"))["features"]
    assert features[0]["properties"]["beds_needed"] == 3.75
    assert b"results,need,beds_needed" in archive.read("gis/shapefiles/columns.csv")
    assert {"maps/beds_needed.png", "gis/styles/results-beds_needed.sld"} < {*archive.namelist()}
    layers = exporter.service.list_layers(ListLayersRequest(study=exporter.study), no_progress)
    assert (layers.fields[-1].name, layers.fields[-1].title) == ("beds_needed", "Need")


class WithLag(Study):
    lag_years: int = Field(default=0, title="Years of lag")


def test_a_new_option_shows_in_the_report_and_is_carried_by_the_zip(tmp_path, monkeypatch):
    declare(monkeypatch, options=["lag_years"])
    monkeypatch.setattr(messages, "Study", WithLag)
    exporter = Exporter(tmp_path)
    assert "Years of lag" not in exporter.report()
    saved = exporter.store.path("study.json")
    saved.write_text(json.dumps(json.loads(saved.read_bytes()) | {"lag_years": 17}))
    archive = exporter.zip()

    assert "Years of lag 17" in words(archive.read("report.html").decode())
    assert json5.loads(archive.read("study.json5"))["lag_years"] == 17
    nodes = ast.walk(ast.parse(archive.read("rerun.py")))
    assert "lag_years=17" in [ast.unparse(node) for node in nodes if isinstance(node, ast.keyword)]


@pytest.mark.parametrize("blank", ["expected", "relative_risk", "upper95", "observed"])
def test_a_masked_report_copes_with_any_column_being_withheld(tmp_path, blank):
    table = results().assign(**{blank: float("nan")}, masked=False)
    report = Exporter(tmp_path, table=table, disclosure={"threshold": 1, "round_to": 1}).report()
    assert "Some results are withheld" in report
    assert not re.search(r"\b(nan|inf|None)\b", words(report))


def test_the_words_of_every_type_import_no_library_that_draws():
    script = """
import pkgutil, sys, importlib
from smallarea_export import service, study_types
folders = [one.name for one in pkgutil.iter_modules(study_types.__path__) if one.ispkg]
for folder in folders:
    importlib.import_module(f"{study_types.__name__}.{folder}.words")
print(len(folders), *{"matplotlib", "geopandas", "shapely"} & set(sys.modules))
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert said.split() == [str(len(STUDY_TYPES))]
