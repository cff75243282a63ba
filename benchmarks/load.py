"""200 studies from 20 users at once, and how long their status calls take.

The gateway, the five services, PostgreSQL and an S3 server are processes of their own, with the
default settings. Each user has an account and a grant, submits ten studies of the four types, and
asks for the status of the oldest unfinished one twice a second.
"""

import argparse
import sys
import tempfile
import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil
from measure import children_megabytes

from smallarea import SmallAreaWarning
from smallarea._demo.country import write_country

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.accounts import Accounts, ok
from support.backends import postgres_server, s3_server
from support.cluster import TOKEN, Cluster, running_cluster

_ASK_EVERY_SECONDS = 0.5


@dataclass(frozen=True)
class Followed:
    states: list[str]
    status_seconds: list[float]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--studies", type=int, default=10, help="for each user")
    parser.add_argument("--areas", type=int, default=150)
    options = parser.parse_args()
    warnings.simplefilter("ignore", SmallAreaWarning)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "s3").mkdir()
        country = write_country(folder / "country", areas=options.areas)
        with (
            s3_server(folder / "s3") as s3,
            postgres_server() as postgres,
            running_cluster(folder, s3.new_bucket() | postgres.new_database()) as cluster,
        ):
            accounts = Accounts(cluster.url(), TOKEN)
            with cluster.connect() as owner:
                owner.load(country.dataset)
                warmed = [owner.run(study).id for study in country.studies.values()]
            studies = [ok(accounts.owner.get(f"/studies/{one}/definition")) for one in warmed]
            users = [accounts.add(small_counts=True) for _ in range(options.users)]
            _measure_costs(cluster, users[0], studies[0])
            _measure_load(users, studies, options.studies)
    print(f"The largest process: peak {children_megabytes():,.0f} MB")


def _measure_costs(cluster: Cluster, user: httpx.Client, study: dict[str, Any]) -> None:
    gateway = psutil.Process(cluster.parts["gateway"].pid)
    path = f"/studies/{ok(user.post('/studies', json=study))['id']}"
    while not ok(user.get(path))["finished"]:
        time.sleep(0.1)
    start = sum(gateway.cpu_times()[:2])
    time.sleep(5)
    idle = sum(gateway.cpu_times()[:2])
    for _ in range(500):
        ok(user.get(path))
    asked = sum(gateway.cpu_times()[:2])
    print(f"An idle gateway: {(idle - start) / 5:.1%} of a core")
    print(f"A status call: {(asked - idle) / 500 * 1000:.2f} ms of the gateway's CPU", flush=True)


def _measure_load(users: list[httpx.Client], studies: list[dict[str, Any]], each: int) -> None:
    start = time.perf_counter()
    with ThreadPoolExecutor(len(users)) as pool:
        followed = list(pool.map(partial(_use, studies, each), range(len(users)), users))
    seconds = time.perf_counter() - start
    states = Counter(state for one in followed for state in one.states)
    times = 1000 * np.concatenate([one.status_seconds for one in followed])
    median, p95, p99 = np.percentile(times, [50, 95, 99])
    print(
        f"{states['S']} of {states.total()} studies from {len(users)} users in S: {seconds:.0f} s"
    )
    print(
        f"{len(times):,} status calls: median {median:.0f} ms, 95th percentile {p95:.0f} ms "
        f"(target under 100), 99th {p99:.0f} ms"
    )
    if states["S"] != states.total():
        sys.exit("Some studies failed.")


def _use(studies: list[dict[str, Any]], count: int, first: int, user: httpx.Client) -> Followed:
    chosen = (studies[(first + number) % len(studies)] for number in range(count))
    waiting = [ok(user.post("/studies", json=study))["id"] for study in chosen]
    followed = Followed([], [])
    while waiting:
        start = time.perf_counter()
        status = ok(user.get(f"/studies/{waiting[0]}"))
        followed.status_seconds.append(time.perf_counter() - start)
        if status["finished"]:
            followed.states.append(status["state"])
            waiting.pop(0)
        else:
            time.sleep(_ASK_EVERY_SECONDS)
    return followed


if __name__ == "__main__":
    main()
