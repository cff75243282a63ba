"""The whole job on a generated nation, through one `smallarea serve`, against its targets.

230,000 areas need 12 GB of disk. Each stage is timed once, as a client waits for it. A country of
150 areas goes through the same server first, so no stage includes compiling or importing.
"""

import argparse
import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

from measure import children_megabytes
from national_checks import check_clusters, check_totals
from national_stages import FULL_SIZE, Stage, run_stages
from projection import project
from serving import Served, served

from smallarea._demo.country import write_country
from smallarea._demo.truth import Country

MOST_MEGABYTES = 6000
Result = TypeVar("Result")


@dataclass(frozen=True)
class Measured:
    stages: list[Stage]
    megabytes: float
    """The system's own figure for the server or any process that it started."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", type=int, nargs="*", default=[FULL_SIZE // 10, FULL_SIZE])
    parser.add_argument("--data", type=Path, help="A folder that keeps the generated countries.")
    given = parser.parse_args()
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        sizes = {}
        for areas in sorted(given.areas):
            country = _apart(generated, given.data or Path(scratch), areas)
            sizes[areas] = _apart(measure, country, areas, areas == max(given.areas))
    misses = summarise(sizes)
    print(f"\nAll took {(time.perf_counter() - start) / 60:.1f} minutes.")
    if misses:
        sys.exit(f"Missed: {'; '.join(misses)}.")


def _apart(work: Callable[..., Result], *arguments: object) -> Result:
    """In a new process, whose children's peak memory is then that of this work alone."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def generated(data: Path, areas: int) -> Country:
    folder = data.absolute() / str(areas)
    truth = folder / "country.pickle"
    if not truth.exists():
        print(f"Generating {areas:,} areas in {folder}", flush=True)
        truth.write_bytes(pickle.dumps(write_country(folder, areas=areas, sites=100)))
    return pickle.loads(truth.read_bytes())


def measure(country: Country, areas: int, projecting: bool) -> Measured:
    print(f"\n{areas:,} areas", flush=True)
    with served() as server, tempfile.TemporaryDirectory() as folder:
        warm_up(server, Path(folder))
        run = run_stages(server, country, areas, Path(folder))
        check_totals(server.client, country, run.disease_map)
        check_clusters(server.client, country, run.scan)
    measured = Measured(run.stages, children_megabytes())
    if projecting:
        project(run.simulations)
    return measured


def warm_up(server: Served, folder: Path) -> None:
    country = write_country(folder, areas=150, years=1, name="Warm-up")
    start = time.perf_counter()
    server.client.load(country.dataset)
    for study in country.studies.values():
        server.client.map(server.client.run(study).id, folder / "map.png")
    seconds = time.perf_counter() - start
    print(f"Warm-up on 150 areas, which compiles or loads the kernels: {seconds:.0f} s", flush=True)


def summarise(sizes: dict[int, Measured]) -> list[str]:
    """Prints a Markdown table, and returns the targets that were missed."""
    smallest, largest = min(sizes), max(sizes)
    tenfold = largest == 10 * smallest
    rows, misses = [], []
    for stages in zip(*(measured.stages for measured in sizes.values()), strict=True):
        stage, growth = stages[-1], stages[-1].seconds / stages[0].seconds
        figures = [f"{each.seconds:.1f} s, {each.megabytes / 1000:.1f} GB" for each in stages]
        grown = f"{growth:.1f} (at most {stage.most_growth})" if tenfold else ""
        rows.append([stage.name, *figures, stage.target, grown])
        if not stage.meets_target:
            misses.append(f"the target of '{stage.name}'")
        if tenfold and growth > stage.most_growth:
            misses.append(f"the growth of '{stage.name}'")
    peaks = [f"{measured.megabytes / 1000:.1f} GB" for measured in sizes.values()]
    rows.append(["Peak memory of any process", *peaks, f"{MOST_MEGABYTES / 1000:g} GB", ""])
    if sizes[largest].megabytes > MOST_MEGABYTES:
        misses.append("peak memory")

    titles = ["Stage", *(f"{areas:,} areas" for areas in sizes), "Target", "Growth"]
    print()
    for row in (titles, ["---"] * len(titles), *rows):
        print(f"| {' | '.join(row)} |")
    return misses


if __name__ == "__main__":
    main()
