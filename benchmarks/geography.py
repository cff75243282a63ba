"""Loading a generated country's boundaries, and choosing areas in it.

python benchmarks/geography.py [AREAS]     (default 230,000, with 100 or more vertices each)
"""

import sys
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import median_seconds, peak_megabytes, report

from smallarea._demo.country import write_country
from smallarea_common.progress import no_progress
from smallarea_common.settings import Settings
from smallarea_common.store import FolderStore
from smallarea_common.v1 import common_pb2, geography_pb2
from smallarea_geography.service import Service


def load_request(dataset: Path, store: FolderStore) -> geography_pb2.LoadGeographyRequest:
    spec = tomllib.loads(dataset.read_text())["geography"]
    # Parents are left to be found by overlap, which is the slower way.
    levels = [level | {"parent": None} for level in spec["levels"]]
    files = []
    for place, level in enumerate(levels):
        files.append(common_pb2.StoredFile(name=level["file"], key=f"files/{place}"))
        store.put(files[-1].key, dataset.parent / level["file"])
    return geography_pb2.LoadGeographyRequest(
        out="geography", spec={"name": spec["name"], "levels": levels}, files=files
    )


def main(areas: int, folder: Path) -> None:
    # In another process, so that its memory is not counted.
    with ProcessPoolExecutor(1) as pool:
        country = pool.submit(write_country, folder, areas=areas, years=1, sites=100).result()
    store = FolderStore(folder / "store")
    service = Service(store, Settings())
    request = load_request(country.dataset, store)

    start = time.perf_counter()
    geography = service.load_geography(request, no_progress).geography
    report(
        f"Load {areas:,} areas in four levels",
        time.perf_counter() - start,
        megabytes=peak_megabytes(),
        target="a few minutes and 6,000 MB",
    )

    sites = [{"latitude": site.latitude, "longitude": site.longitude} for site in country.sites]
    choices = {
        "Choose every area": ({}, ""),
        "Choose three bands round 100 sites": ({"sources": sites, "radii_km": [2, 5, 25]}, "2 s"),
    }
    for name, (choice, target) in choices.items():
        choose = geography_pb2.SelectAreasRequest(
            out="study", geography=geography, choice={"level": geography.levels[-1].name} | choice
        )
        seconds = median_seconds(lambda choose=choose: service.select_areas(choose, no_progress))
        report(name, seconds, target=target)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 230_000, Path(scratch))
