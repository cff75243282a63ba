"""The requests by which the web client draws a study's map for the first time."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product

import httpx

from smallarea._home import RunningServer
from smallarea_common.replies import StudyStatus

_MAP_PIXELS = (1920, 1080)
"""More than a map gets of a usual screen, so never fewer tiles than a browser asks for."""
_TILE_PIXELS = 512
_CONNECTIONS = 6
"""As many as a browser opens to one host."""


@dataclass(frozen=True)
class View:
    sent: dict[str, list[int]]
    """The bytes of each reply as it travelled, by kind of request."""

    @property
    def megabytes(self) -> float:
        return sum(map(sum, self.sent.values())) / 1e6

    def parts(self) -> list[str]:
        return [
            f"{kind} {sum(each) / 1e6:.2f} MB in {len(each)}" for kind, each in self.sent.items()
        ]


def fetch_first_view(server: RunningServer, study: StudyStatus, level: str) -> View:
    """In three rounds, each of which needs something from the one before."""
    view = View({})
    of_study, of_dataset = f"/api/v1/studies/{study.id}", f"/api/v1/datasets/{study.dataset_id}"
    with _connected(server) as http, ThreadPoolExecutor(_CONNECTIONS) as pool:

        def fetch(kind: str, path: str, query: dict[str, str] | None = None) -> httpx.Response:
            reply = http.get(path, params=query).raise_for_status()
            view.sent.setdefault(kind, []).append(reply.num_bytes_downloaded)
            return reply

        layers = pool.submit(fetch, "layers", f"{of_study}/layers")
        classes = pool.submit(fetch, "classes", f"{of_study}/classes")
        others = [pool.submit(fetch, "study areas", f"{of_study}/areas", {"of": "study"})]
        investigation = layers.result().json()["defaults"]["investigation"]

        tileset = pool.submit(fetch, "tileset", f"{of_dataset}/tileset", {"level": level})
        others.append(pool.submit(fetch, "areas", f"{of_dataset}/areas", {"level": level}))
        for column in ("area_id", classes.result().json()["field"]):
            query = {"investigation": investigation, "sex": "both", "columns": column}
            path = f"{of_study}/tables/results"
            others.append(pool.submit(fetch, "results", path, query | {"format": "columns"}))

        others += [pool.submit(fetch, "tiles", path) for path in _tiles(tileset.result().json())]
        for each in others:
            each.result()
    return view


def fetch_whole_table(server: RunningServer, study: StudyStatus) -> float:
    """What the table and the charts ask for once the map is coloured, in megabytes."""
    query = {"sex": "both", "format": "columns"}
    with _connected(server) as http:
        reply = http.get(f"/api/v1/studies/{study.id}/tables/results", params=query)
    return reply.raise_for_status().num_bytes_downloaded / 1e6


def _connected(server: RunningServer) -> httpx.Client:
    headers = {"Authorization": f"Bearer {server.token}"}
    return httpx.Client(base_url=server.url, headers=headers, timeout=600, trust_env=False)


def _tiles(tileset: dict) -> Iterator[str]:
    """Those that MapLibre asks for once the whole of the bounds fits the map."""
    west, south, east, north = tileset["bounds"]
    left, right = ((longitude + 180) / 360 for longitude in (west, east))
    top, bottom = (0.5 - math.asinh(math.tan(math.radians(y))) / math.tau for y in (north, south))
    world_pixels = min(_MAP_PIXELS[0] / (right - left), _MAP_PIXELS[1] / (bottom - top))
    zoom = min(int(math.log2(world_pixels / _TILE_PIXELS)), tileset["maxzoom"])

    def across(low: float, high: float) -> range:
        return range(int(low * 2**zoom), int(high * 2**zoom) + 1)

    for x, y in product(across(left, right), across(top, bottom)):
        yield tileset["tiles"][0].format(z=zoom, x=x, y=y)
