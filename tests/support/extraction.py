"""Drives the extraction service with a geography given as a table of ids."""

import itertools
import tomllib

import numpy as np
import pandas as pd

from smallarea_common.counts import Counts
from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.model import validated
from smallarea_common.progress import no_progress
from smallarea_common.runtime.settings import Settings
from smallarea_common.store import FolderStore
from smallarea_common.study.definition import Investigation
from smallarea_common.v1 import common_pb2
from smallarea_common.v1 import extraction_pb2 as wire
from smallarea_common.wire import to_wire
from smallarea_extraction.service import Service


class Extraction:
    """`hierarchy` has a column of ids for each level, coarsest first."""

    def __init__(self, folder, hierarchy):
        self.store = FolderStore(folder / "store")
        self.service = Service(self.store, Settings())
        self.geography = common_pb2.Geography(name="test")
        self.ids = {name: pd.Index(sorted(set(hierarchy[name]))) for name in hierarchy}
        self._keys = (f"out/{number}" for number in itertools.count())
        for position, (name, ids) in enumerate(self.ids.items()):
            rows = hierarchy.drop_duplicates(name).set_index(name).loc[ids]
            areas = pd.DataFrame({"area_id": ids})
            for k, coarser in enumerate(list(self.ids)[:position]):
                areas[f"ancestor_{k}"] = self.ids[coarser].get_indexer(rows[coarser])
            key = self.store.write_frame(next(self._keys), areas)
            self.geography.levels.add(name=name, areas=len(ids), areas_key=key)

    def load_file(self, path):
        tables = tomllib.loads(path.read_text())
        del tables["geography"]
        named = [table["file"] for kind in tables.values() for table in kind]
        return self.load({name: (path.parent / name).read_bytes() for name in named}, **tables)

    def load(self, files, progress=no_progress, problems=None, **tables):
        """`files` maps names to text, bytes or DataFrames; `tables` are as in dataset.toml."""
        levels = [{"name": name, "file": "-", "id": "-"} for name in self.ids]
        geography = {"name": "test", "levels": levels}
        spec = validated(DatasetSpec, {"geography": geography, **tables}, "dataset.toml")
        request = wire.LoadTablesRequest(out=next(self._keys), geography=self.geography)
        for kind in ("population", "cases", "covariates", "rates"):
            getattr(request, kind).extend(to_wire(t, wire.TableSpec) for t in getattr(spec, kind))
        for name, content in files.items():
            if isinstance(content, pd.DataFrame):
                content = content.to_csv(index=False)
            with self.store.writing(key := next(self._keys)) as file:
                file.write_bytes(content.encode() if isinstance(content, str) else content)
            request.files.add(name=name, key=key)
        self.loaded = self.service.load_tables(request, progress, problems)
        return self.loaded

    def question(self, *investigations, study=None, comparison=None, rates="", **options):
        """An area is a level's name, or (name, ids). The default is all of the finest level."""
        study = self._select(study or list(self.ids)[-1])
        comparison = self._select(comparison or self.geography.levels[study.level].name)
        usual = {"name": "test", "cases": self.loaded.tables.cases[0].name}
        return wire.Question(
            geography=self.geography,
            tables=self.loaded.tables,
            study_area=study,
            comparison_area=comparison,
            options=options,
            comparison_rates=rates,
            investigations=[
                to_wire(Investigation(**usual | given), wire.Investigation)
                for given in investigations
            ],
        )

    def count_all(self, question):
        request = wire.CountCasesRequest(out=next(self._keys), question=question)
        self.counted = self.service.count_cases(request, no_progress)
        return [Counts.load(self.store.path(key)) for key in self.counted.counts_keys]

    def count(self, study=None, comparison=None, **investigation):
        return self.count_all(self.question(investigation, study=study, comparison=comparison))[0]

    def extract(self, study=None, comparison=None, **investigation):
        question = self.question(investigation, study=study, comparison=comparison)
        request = wire.WriteExtractRequest(out=next(self._keys), question=question)
        return self.service.write_extract(request, no_progress).extracts[0]

    def table(self, name):
        return self.store.read_frame(self.counted.tables[name])

    def _select(self, area):
        name, ids = (area, self.ids[area]) if isinstance(area, str) else area
        areas = pd.DataFrame({"area": self.ids[name].get_indexer(ids), "area_id": list(ids)})
        areas = areas.assign(
            band_id=np.arange(len(ids)) + 1,
            site=None,
            site_group=None,
            distance_km=np.nan,
            exposure=np.nan,
        )
        key = self.store.write_frame(next(self._keys), areas)
        return common_pb2.Selection(level=list(self.ids).index(name), areas=len(ids), areas_key=key)


def observed_and_expected(counts, areas):
    """(areas, sexes) each, by indirect standardisation."""
    people = counts.comparison_population
    rates = np.divide(counts.comparison_cases, people, out=np.zeros_like(people), where=people > 0)
    observed, expected = np.zeros((2, areas, len(counts.sex)))
    np.add.at(observed, counts.cell_area, counts.cases.sum(axis=2))
    np.add.at(expected, counts.cell_area, (counts.population * rates[counts.cell_profile]).sum(2))
    return observed, expected


def text(rows):
    """A CSV file from rows separated by semicolons."""
    return "\n".join(row.strip() for row in rows.split(";")) + "\n"


PEOPLE = "ward,year,sex,age,population;" + ";".join(
    f"{ward},{year},{sex},{age},100"
    for ward in ("01", "02", "03", "04")
    for year in (2001, 2002)
    for sex in "MF"
    for age in ("0-39", "40-64", "65+")
)
CASES = "ward,year,sex,age,icd,cases; 01,2001,M,70,C34,1; 03,2002,F,50,C50,2"


def load(extraction, people=PEOPLE, cases=CASES, covariates=None, *, strata=(), **options):
    """Load tables given as `text`. `options` are the case table's, and `of_people` the other's."""
    of_people = options.pop("of_people", {})
    files = {"people.csv": text(people), "cases.csv": text(cases)}
    specs = []
    for number, (rows, spec) in enumerate(covariates or ()):
        files[f"covariates{number}.csv"] = text(rows)
        specs.append({"file": f"covariates{number}.csv", "level": "ward", **spec})
    usual = {"name": "people", "file": "people.csv", "level": "ward"}
    return extraction.load(
        files,
        population=[usual | {"strata": strata} | of_people],
        cases=[usual | {"name": "cases", "file": "cases.csv", "population": "people"} | options],
        covariates=specs,
    )


def said(reply):
    return "\n".join(reply.warnings)
