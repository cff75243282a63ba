"""Loading and counting at national size: `python benchmarks/extraction.py [AREAS]`.

230,000 areas make 101 million population rows and 3 million cases, and need 6 GB of disk.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from measure import median_seconds, peak_megabytes, report

from smallarea_common.progress import no_progress
from smallarea_common.settings import Settings
from smallarea_common.store import FolderStore
from smallarea_common.v1 import common_pb2
from smallarea_common.v1 import extraction_pb2 as wire
from smallarea_extraction.database import attach, open_database
from smallarea_extraction.service import Service

YEARS = range(2015, 2025)
LOWERS = [0, 1, 2, 3, 4, *range(5, 90, 5)]
AGES = [f"{lower}-{above - 1}" for lower, above in pairwise(LOWERS)] + ["85+"]
CODES = [f"C{site}.{part}" for site in (15, 16, 18, 34, 43, 50, 67, 71) for part in (0, 1, 2, 9)]
CASES_PER_AREA = 13


def tables(ids: pa.Array) -> Iterator[tuple[str, pa.Table]]:
    random = np.random.default_rng(1)
    sexes, areas = pa.array(["M", "F"]), len(ids)
    area, sex, age = np.indices((areas, 2, len(AGES)), dtype=np.int32).reshape(3, -1)
    for year in YEARS:
        yield "people.csv", pa.table({
            "area": ids.take(area),
            "year": np.full(len(area), year),
            "sex": sexes.take(sex),
            "age": pa.array(AGES).take(age),
            "population": random.integers(1, 15, len(area)),
        })  # fmt: skip
        cases = areas * CASES_PER_AREA // len(YEARS)
        yield "cases.csv", pa.table({
            "area": ids.take(random.integers(areas, size=cases)),
            "year": np.full(cases, year),
            "sex": sexes.take(random.integers(2, size=cases)),
            "age": random.integers(100, size=cases),
            "icd": pa.array(CODES).take(random.integers(len(CODES), size=cases)),
        })  # fmt: skip
    yield "covariates.csv", pa.table({"area": ids, "deprivation": random.normal(size=areas)})


def write_inputs(store: FolderStore, folder: Path, areas: int) -> wire.LoadTablesRequest:
    ids = [f"E{number:08}" for number in range(areas)]
    for name, table in tables(pa.array(ids)):
        with (folder / name).open("ab") as file:
            options = pyarrow.csv.WriteOptions(include_header=not file.tell(), quoting_style="none")
            pyarrow.csv.write_csv(table, file, options)
    request = wire.LoadTablesRequest(out="tables")
    for file in folder.glob("*.csv"):
        store.put(key := f"uploads/{file.name}", file)
        request.files.add(name=file.name, key=key)
    frame = pd.DataFrame({"area": range(areas), "area_id": ids})
    key = store.write_frame("areas.parquet", frame)
    request.geography.levels.add(name="area", areas=areas, areas_key=key)
    request.population.add(name="people", file="people.csv", level="area")
    request.cases.add(name="cases", file="cases.csv", level="area", population="people")
    request.covariates.add(file="covariates.csv", level="area", continuous=["deprivation"])
    return request


def group_by_seconds(population: Path, folder: Path) -> float:
    """The population alone, pooled by SQL and with no covariate."""
    with open_database(folder) as database:
        attach(database, "people", population)
        query = "SELECT area, sex, age, sum(count) FROM people GROUP BY ALL"
        return median_seconds(lambda: database.sql(query).fetchnumpy(), repeats=1, warm_ups=0)


def main(areas: int) -> None:
    store_folder = tempfile.TemporaryDirectory()
    store = FolderStore(Path(store_folder.name))
    service = Service(store, Settings())
    with store_folder, store.scratch() as folder:
        request = write_inputs(store, Path(folder), areas)
        start = time.perf_counter()
        loaded = service.load_tables(request, no_progress).tables
        rows = f"{loaded.population[0].rows:,} population rows and {loaded.cases[0].rows:,} cases"
        seconds = time.perf_counter() - start
        report(f"Load {rows}", seconds, megabytes=peak_megabytes(), target="180 s")

        everywhere = common_pb2.Selection(areas=areas, areas_key="areas.parquet")
        question = wire.Question(
            geography=request.geography,
            tables=loaded,
            study_area=everywhere,
            comparison_area=everywhere,
        )
        question.investigations.add(
            name="lung", cases="cases", codes=["C34"], covariates=["deprivation"]
        )
        count = wire.CountCasesRequest(out="counts", question=question)
        seconds = median_seconds(lambda: service.count_cases(count, no_progress), warm_ups=0)
        megabytes = peak_megabytes()
        baseline = group_by_seconds(store.path(loaded.population[0].key), Path(folder))
        report(
            f"Count {areas:,} areas with one covariate",
            seconds,
            megabytes=megabytes,
            baseline=("GROUP BY of the population alone", baseline),
            target="8 s, 6,000 MB",
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 230_000)
