"""Loads one table of cases and its population without a service, and reads back what was stored."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pandas as pd

from smallarea_common.dataset.definition import CaseSpec, PopulationSpec
from smallarea_common.progress import no_progress
from smallarea_common.reading import Problems, UserFile
from smallarea_extraction.hierarchy import Level
from smallarea_extraction.loading.dataset import load_tables
from smallarea_extraction.tables import CountTable
from support.extraction import text

WARDS = [f"W{number}" for number in range(1, 7)]
LEVELS = [
    Level("district", pd.Index(["D1", "D2"])),
    Level("ward", pd.Index(WARDS), (np.repeat([0, 1], 3),)),
]
PEOPLE = "ward,pop;" + ";".join(f"{ward},{1000 * n}" for n, ward in enumerate(WARDS, 1))


@dataclass
class Loaded:
    people: CountTable
    cases: CountTable
    said: str

    @property
    def topics(self):
        return [doubt.topic for doubt in self.people.doubts + self.cases.doubts]


def load(folder, cases="ward,cases; W1,1", people=PEOPLE, of_people=None, **options):
    """A table is a frame or `text`. `options` are the cases', and `of_people` the population's."""
    folder, files = Path(mkdtemp(dir=folder)), {}
    for name, rows in (("people.csv", people), ("cases.csv", cases)):
        (folder / name).write_text(
            text(rows) if isinstance(rows, str) else rows.to_csv(index=False)
        )
        files[name] = UserFile(folder / name, name)
    load = load_tables(
        [PopulationSpec(name="people", file="people.csv", level="ward", **of_people or {})],
        [CaseSpec(name="cases", file="cases.csv", level="ward", population="people", **options)],
        [],
        LEVELS,
        files,
        folder,
        Problems(),
        no_progress,
    )
    return Loaded(load.population[0], load.cases[0], "\n".join(load.warnings))


def left_out(table):
    return pd.read_parquet(table.left_out)


def fates(table):
    return left_out(table).groupby("fate")["count"].sum().to_dict()
