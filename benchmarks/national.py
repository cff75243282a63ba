"""The whole job on a generated nation, through a running server: `national.py [AREAS]`.

230,000 areas need 12 GB of disk. Each study is timed once, from submission to S.
"""

import re
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from measure import report
from serving import served

import smallarea
from smallarea._demo.country import write_country
from smallarea._demo.truth import Country
from smallarea._study_file import read_study


@contextmanager
def timed(name: str, target: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    report(name, time.perf_counter() - start, target=target)


def measure(client: smallarea.Client, country: Country, folder: Path) -> None:
    trace = client.load(country.dataset).trace
    for step, target in (("Loading boundaries", "600 s"), ("Loading tables", "180 s")):
        report(step, float(re.search(rf"{step} .*: ([\d.]+) s", trace)[1]), target=target)
    studies = {kind: read_study(path).study.model_dump() for kind, path in country.studies.items()}
    mapping = studies["disease_mapping"]
    [lung] = mapping["investigations"]

    with timed("Study with one covariate, empirical Bayes", "15 s"):
        plain = client.run(mapping | {"smoothing": None})
    check_totals(client, plain.id, country.dataset.parent)
    with timed("One map as PNG", "30 s"):
        client.map(plain.id, folder / "map.png")
    with timed("BYM, one sex", "120 s"):
        client.run(mapping | {"investigations": [lung | {"sex": "male"}]})
    with timed(f"Risk analysis round {len(country.sites)} sites", "10 s"):
        client.run(studies["risk_analysis"])
    one_year = {"investigations": [lung | {"years": [country.years[1]] * 2}], "simulations": 9999}
    with timed("Adaptive filter of one year's lung cancers, 9,999 simulations", "45 s"):
        client.run(studies["spatial_filter"] | one_year)
    with timed("Cluster scan, windows up to 0.5%, 999 simulations", "120 s"):
        scan = client.run(studies["cluster_scan"] | {"scan": {"max_share": 0.005}})
    found = set(client.results(scan.id, "members").query("cluster == 1").record_id)
    planted = set(country.cluster.area_ids)
    print(
        f"The first cluster (p = {client.results(scan.id).p_value[0]}) has {len(found)} areas, "
        f"and {len(found & planted)} of the {len(planted)} that were planted."
    )


def check_totals(client: smallarea.Client, study_id: int, data: Path) -> None:
    ours = client.results(study_id).query("genders == 3")[["observed", "population"]].sum()
    direct = duckdb.execute(
        "SELECT (SELECT count(*) FROM read_csv(?) WHERE icd10 LIKE 'C34%'),"
        " (SELECT sum(population) FROM read_csv(?))",
        [str(data / "cancers.csv"), str(data / "population.csv")],
    ).fetchone()
    assert tuple(ours) == direct, (ours, direct)
    print(f"{direct[0]:,} cases and {direct[1]:,} person-years, as in the source files.")


def main(areas: int = 230_000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        country = write_country(Path(folder), areas=areas, sites=100)
        with served() as client:
            measure(client, country, Path(folder))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(f"The server's peak memory: {gigabytes:.1f} GB; target 6 GB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
