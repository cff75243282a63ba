"""What made a study's ZIP, and what is in it."""

import json
import platform
from collections.abc import Iterable
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version

from smallarea_export.files.archive import Member
from smallarea_export.finished import Finished

_SOFTWARE = (
    *("smallarea", "numpy", "scipy", "pandas", "numba", "duckdb"),
    *("shapely", "pyproj", "pyogrio", "matplotlib"),
)


def manifest(finished: Finished, members: Iterable[Member]) -> str:
    study = finished.study
    dataset = {"geography": study.geography, "version": study.dataset_version}
    fields = {
        "format": 1,
        "study": {
            "id": finished.id,
            "name": study.name,
            "type": study.type,
            "finished_at": finished.finished_at,
            "warnings": finished.warnings,
        },
        "dataset": dataset if study.geography else None,
        "seed": study.seed,
        "exported_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "software": {name: version(name) for name in _SOFTWARE}
        | {"python": platform.python_version()},
        "files": [asdict(member) for member in sorted(members, key=lambda each: each.name)],
    }
    return json.dumps(fields, indent=2, ensure_ascii=False) + "\n"
