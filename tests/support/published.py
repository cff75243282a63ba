"""Loads files of any name and format, and gives back what was stored in plain terms."""

import io
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

import pandas as pd

from smallarea_common.dataset.definition import CaseSpec, PopulationSpec
from smallarea_common.progress import no_progress
from smallarea_common.reading import Problems, UserFile
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.dataset import load_tables
from smallarea_extraction.tables import CountTable

COUNTIES = ("01001", "01003")


@dataclass
class Stored:
    table: CountTable
    ids: tuple[str, ...]
    said: str

    def by(self, *keys):
        """Sums by any of area (its id), year, sex (1 or 2) and age (the group's lower limit)."""
        rows = pd.read_parquet(self.table.file)
        rows["area"] = [self.ids[at] for at in rows["area"]]
        rows["age"] = [self.table.age_groups[at] if at >= 0 else -1 for at in rows["age"]]
        return rows.groupby(list(keys))["count"].sum().to_dict()

    @property
    def doubts(self):
        return " ".join(doubt.text for doubt in self.table.doubts)


def saved(folder, contents):
    folder, files = Path(mkdtemp(dir=folder)), {}
    for number, (name, content) in enumerate(contents.items()):
        files[name] = UserFile(folder / str(number), name)
        files[name].path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder, files


def _load(folder, contents, ids, people, cases):
    folder, files = saved(folder, contents)
    load = load_tables(
        [PopulationSpec(name="people", level="area", **people)],
        [CaseSpec(name="cases", level="area", population="people", **one) for one in cases],
        [],
        [Level("area", pd.Index(ids))],
        files,
        folder,
        Problems(),
        no_progress,
    )
    said = "\n".join(load.warnings)
    return [Stored(table, ids, said) for table in (*load.population, *load.cases)]


def people_in(folder, contents, ids=COUNTIES, **keys):
    """All the files, stacked, as a population."""
    return _load(folder, contents, ids, {"file": list(contents)} | keys, [])[0]


def both_in(folder, contents, ids=COUNTIES, of_people=None, **keys):
    """All the files as a population and as its cases. `keys` are those of the cases."""
    file = {"file": list(contents)}
    return _load(folder, contents, ids, file | (of_people or {}), [file | keys])


def lines(*rows, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def workbook(sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as book:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    return content.getvalue()
