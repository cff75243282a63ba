"""The typed client of the HTTP API."""

import io
import secrets
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar
from urllib.parse import quote

from smallarea._http import Http
from smallarea._paths import File, path_of
from smallarea._types import Dataset, StudyStatus
from smallarea._warn import warn
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.fingerprint import fingerprint, sha256_of
from smallarea_common.model import validated
from smallarea_common.progress import Progress, no_progress, part_of
from smallarea_common.replies import Code, ExportStatus, JobStatus
from smallarea_common.study.map_options import MapOptions

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

J = TypeVar("J", bound=JobStatus)

_WAIT_SECONDS = 600
_MAP_FORMATS = {".jpg": "jpeg", ".tif": "geotiff", ".tiff": "geotiff"}


class Client:
    """Loads data, runs studies and fetches their results. Get one from `smallarea.connect`.

    Failures are raised as SmallAreaError, and warnings as SmallAreaWarning. A `progress` function
    is called with the share done, from 0 to 1, and what is being done.
    """

    def __init__(self, _http: Http, _close: Callable[[], None]) -> None:
        self._http = _http
        self._close = _close

    def close(self) -> None:
        """Stop any services that this client started. Unfinished studies resume next time."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def load(
        self, dataset: File, *, reuse: bool = False, progress: Progress = no_progress
    ) -> Dataset:
        """Load a dataset.toml as a new version. With `reuse`, not if the same files are loaded."""
        from smallarea._dataset_file import read_dataset

        described = read_dataset(path_of(dataset))
        if reuse:
            digests = {name: sha256_of(path) for name, path in described.files.items()}
            same = self._http.get("/datasets", fingerprint=fingerprint(described.spec, digests))
            if same.json():
                return _concluded(Dataset.model_validate(same.json()[-1]))
        body = described.spec.model_dump(mode="json", exclude_defaults=True)
        body["uploads"] = self._http.upload(described.files, part_of(progress, 0, 0.15))
        path = f"/datasets/{self._http.send('POST', '/datasets', json=body).json()['id']}"
        try:
            return self._follow(path, Dataset, part_of(progress, 0.15, 1))
        except KeyboardInterrupt:
            self._http.send("DELETE", path)
            raise

    def datasets(self) -> list[Dataset]:
        """Every load, oldest first."""
        return [Dataset.model_validate(one) for one in self._http.get("/datasets").json()]

    def delete_dataset(self, dataset_id: int) -> None:
        self._http.send("DELETE", f"/datasets/{dataset_id}")

    def boundaries(self, dataset_id: int, level: str) -> "gpd.GeoDataFrame":
        """One level's areas: area_id, label and geometry."""
        import geopandas as gpd

        reply = self._http.get(f"/datasets/{dataset_id}/boundaries", level=level)
        return _unstamped(gpd.read_parquet(io.BytesIO(reply.content)))

    def codes(
        self,
        query: str = "",
        *,
        parent: str = "",
        system: Literal["icd10", "icd9", "icdo3", "seer", "iccc"] = "icd10",
        limit: int = 100,
    ) -> list[Code]:
        """Search by code or words. With no query: the children of `parent`, or the chapters."""
        reply = self._http.get("/codes", query=query, parent=parent, system=system, limit=limit)
        return [Code.model_validate(one) for one in reply.json()]

    def submit(
        self,
        study: File | Mapping[str, Any],
        *,
        dataset: Dataset | None = None,
        pool_sexes: bool = False,
        project: str | None = None,
        idempotency_key: str | None = None,
    ) -> StudyStatus:
        """Start a study: a file of ours, one saved by the RIF, or a dict. Does not wait.

        With `dataset`, the study uses that load of its geography, whichever version it names.
        With `project`, that project's members can see it.
        """
        from smallarea._study_file import read_study

        if dataset is not None and not isinstance(dataset, Dataset):
            raise SmallAreaError(
                f"dataset must be what client.load returns, not {type(dataset).__name__}."
            )
        read = read_study(study)
        body = read.study.model_dump(mode="json", exclude_defaults=True)
        if dataset and read.study.geography:
            if dataset.name.casefold() != read.study.geography.casefold():
                raise SmallAreaError(
                    f"The study is of the geography {read.study.geography!r}, but the dataset "
                    f"is of {dataset.name!r}."
                )
            body["dataset_version"] = dataset.version
        if project:
            body["project"] = project
        if pool_sexes:
            body["pool_sexes"] = True
        body["uploads"] = self._http.upload(read.files, no_progress)
        headers = {"Idempotency-Key": quote(idempotency_key or secrets.token_hex(16))}
        reply = self._http.send("POST", "/studies", repeatable=True, json=body, headers=headers)
        return StudyStatus.model_validate(reply.json())

    def wait(self, study_id: int, *, progress: Progress = no_progress) -> StudyStatus:
        """Wait until a study is in S. If it ends in F, raise its error, with its trace."""
        return self._follow(_study(study_id), StudyStatus, progress)

    def run(
        self,
        study: File | Mapping[str, Any],
        *,
        dataset: Dataset | None = None,
        pool_sexes: bool = False,
        project: str | None = None,
        progress: Progress = no_progress,
    ) -> StudyStatus:
        """Submit a study and wait for it. An interrupt cancels it."""
        accepted = self.submit(study, dataset=dataset, pool_sexes=pool_sexes, project=project)
        try:
            return self.wait(accepted.id, progress=progress)
        except KeyboardInterrupt:
            if not self.status(accepted.id).finished:
                self.cancel(accepted.id)
            raise

    def status(self, study_id: int) -> StudyStatus:
        return StudyStatus.model_validate(self._http.get(_study(study_id)).json())

    def studies(self, *, limit: int = 100, before: int | None = None) -> list[StudyStatus]:
        """The newest studies, or the newest with an id below `before`."""
        reply = self._http.get("/studies", limit=limit, before=before)
        return [StudyStatus.model_validate(one) for one in reply.json()]

    def cancel(self, study_id: int) -> StudyStatus:
        reply = self._http.send("POST", f"{_study(study_id)}/cancel", repeatable=True)
        return StudyStatus.model_validate(reply.json())

    def delete(self, study_id: int) -> None:
        self._http.send("DELETE", _study(study_id))

    def results(self, study_id: int, table: str = "results") -> "pd.DataFrame":
        """One of the tables that the study's status lists."""
        import pandas as pd

        reply = self._http.get(_table_path(study_id, table), format="parquet")
        return _unstamped(pd.read_parquet(io.BytesIO(reply.content)))

    def geo_results(self, study_id: int) -> "gpd.GeoDataFrame":
        """A disease map's results with their areas' shapes, or a filter's with its grid points."""
        import geopandas as gpd

        from smallarea_common.study.types import DISEASE_MAP, SPATIAL_FILTER

        status, results = self.status(study_id), self.results(study_id)
        if status.type == SPATIAL_FILTER.name:
            points = gpd.points_from_xy(results["Longitude"], results["Latitude"])
            return gpd.GeoDataFrame(results, geometry=points, crs="EPSG:4326")
        if status.type != DISEASE_MAP.name or status.dataset_id is None:
            raise SmallAreaError(
                f"The results of a {status.type} are not by area. Its export holds its shapes."
            )
        level = self._http.get(f"{_study(study_id)}/definition").json()["study_area"]["level"]
        shapes = self.boundaries(status.dataset_id, level)
        return gpd.GeoDataFrame(results.merge(shapes, on="area_id"), crs=shapes.crs)

    def map(self, study_id: int, out: File, **options: Any) -> Path:
        """Draw a map in the format that `out` ends with. docs/exports.md lists the options."""
        ending = Path(out).suffix.lower()
        options = {"format": _MAP_FORMATS.get(ending, ending[1:] or None)} | options
        query = _map_options(options)
        return self._http.download(f"{_study(study_id)}/map", path_of(out), **query)

    def save(self, study_id: int, folder: File, *, progress: Progress = no_progress) -> Path:
        """Write each table as CSV, with map.png and report.html. Returns the report's path."""
        folder = path_of(folder)
        for table in self.status(study_id).tables:
            progress(0, f"Writing {table}.csv")
            self._http.download(_table_path(study_id, table), folder / f"{_safe(table)}.csv")
        progress(0.2, "Drawing the map")
        self.map(study_id, folder / "map.png")
        progress(0.5, "Writing the report")
        return self._http.download(f"{_study(study_id)}/report", folder / "report.html")

    def _findings(self, study_id: int) -> list[str]:
        """The report's headlines, each under a line that says what was counted."""
        lines = []
        for outcome in self._http.get(f"{_study(study_id)}/summary").json()["outcomes"]:
            if name := outcome["investigation"]:
                lines.append(f"{name} · {outcome['about']}")
            lines.append(f"  {outcome['headline']}")
        return lines

    def export(
        self,
        study_id: int,
        out: File,
        *,
        detail_metres: float | None = None,
        progress: Progress = no_progress,
        **map_options: Any,
    ) -> Path:
        """Write the ZIP that holds everything about a study. It takes the options of `map`."""
        body = {"map": _map_options(map_options), "detail_metres": detail_metres}
        started = self._http.send("POST", f"{_study(study_id)}/exports", json=body)
        path = f"{_study(study_id)}/exports/{started.json()['id']}"
        self._follow(path, ExportStatus, progress)
        return self._http.download(f"{path}/zip", path_of(out))

    def _follow(self, path: str, status: type[J], progress: Progress) -> J:
        start = time.monotonic()
        job = status.model_validate(self._http.get(path).json())
        answered = time.monotonic()
        while not job.finished:
            progress(job.progress, job.activity)
            time.sleep(min(1, 0.03 + (time.monotonic() - start) / 30))
            try:
                job = status.model_validate(self._http.get(path).json())
                answered = time.monotonic()
            except SmallAreaError as error:
                # The job outlives an outage of the gateway or its database, so its wait does too.
                if (
                    error.kind is not Kind.UNAVAILABLE
                    or time.monotonic() - answered > _WAIT_SECONDS
                ):
                    raise
                job = job.model_copy(update={"activity": f"{error.message} Trying again."})
        return _concluded(job)


def _concluded(job: J) -> J:
    warn(*job.warnings)
    if job.error is not None:
        raise SmallAreaError(job.error, Kind.INVALID, job.trace)
    return job


def _map_options(options: Mapping[str, Any]) -> dict[str, Any]:
    chosen = validated(MapOptions, options, "The map's options")
    return chosen.model_dump(mode="json", exclude_defaults=True)


def _study(study_id: int) -> str:
    if isinstance(study_id, JobStatus):
        raise SmallAreaError(f"Give the study's id, not its status: study.id is {study_id.id}.")
    return f"/studies/{study_id}"


def _table_path(study_id: int, table: str) -> str:
    return f"{_study(study_id)}/tables/{_safe(table)}"


def _safe(name: str) -> str:
    return quote(name, safe="")


def _unstamped(frame: Any) -> Any:
    frame.attrs = {}
    return frame
