"""A folder for each type of study. Nothing outside these folders asks which type a study is.

Each has `words.py`, which is quick to import, and `outputs.py`, which needs the libraries that
draw. `interface.py` says what the two provide.
"""

from importlib import import_module
from typing import cast

from smallarea_common.study.types import CLUSTER_SCAN, DISEASE_MAP, RISK_ANALYSIS, SPATIAL_FILTER
from smallarea_export.finished import Finished
from smallarea_export.study_types.interface import Outputs, Words

_FOLDERS = {
    DISEASE_MAP.name: "disease_map",
    RISK_ANALYSIS.name: "risk_analysis",
    SPATIAL_FILTER.name: "spatial_filter",
    CLUSTER_SCAN.name: "cluster_scan",
}


def words_of(finished: Finished) -> Words:
    return cast(Words, import_module(f".{_FOLDERS[finished.study.type]}.words", __name__).WORDS)


def outputs_of(finished: Finished) -> Outputs:
    module = import_module(f".{_FOLDERS[finished.study.type]}.outputs", __name__)
    return cast(Outputs, module.OUTPUTS)


def import_all() -> None:
    """Ahead of the first call."""
    for folder in _FOLDERS.values():
        for part in ("words", "outputs"):
            import_module(f".{folder}.{part}", __name__)
