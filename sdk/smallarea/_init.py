"""Drafts dataset.toml and a first study for a folder."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from smallarea_common.dataset.draft import DEEPEST, Corrections, sort_files
from smallarea_common.errors import SmallAreaError
from smallarea_common.progress import Progress, part_of
from smallarea_common.reading import UserFile
from smallarea_extraction.facade import about, dataset_text, draft_dataset, overview, study_text
from smallarea_geography.facade import survey_boundaries


@dataclass(frozen=True)
class Drafted:
    dataset: Path
    study: Path | None
    """Written only if nothing is lacking."""
    contents: list[tuple[str, str]]
    """What each file holds, and a line about it."""
    doubts: list[str]
    lacking: list[str]


def init_folder(folder: Path, progress: Progress) -> Drafted:
    """A study that is already there is kept, and ours is numbered."""
    dataset = folder / "dataset.toml"
    if not folder.is_dir():
        raise SmallAreaError(f"There is no folder {folder}. Name the one that holds your files.")
    if dataset.exists():
        raise SmallAreaError(f"{dataset} exists already. Move it away to start again.")
    names, others = sort_files(_paths(folder))
    files = {name: UserFile(folder / name, name) for name in names}
    survey = survey_boundaries(files, part_of(progress, 0, 0.3))
    survey.unused |= others
    name = re.sub(r"\W+", "_", folder.resolve().name).strip("_").lower()[:60]
    corrections = Corrections(name=name or "data")
    draft = draft_dataset(files, survey, corrections, part_of(progress, 0.3, 1))

    _write(dataset, dataset_text(draft))
    study = None
    if not draft.lacking:
        studies = (f"study-{number}.json5" if number > 1 else "study.json5" for number in count(1))
        study = next(folder / name for name in studies if not (folder / name).exists())
        _write(study, study_text(draft))
    contents = [
        ("not used", about(one.file, one.note))
        if one.holds == "unused"
        else (kind, f"{one.file}: {one.note}")
        for one in overview(draft)
        for kind in one.holds.split(" and ")
    ]
    doubts = [about(one.file, one.doubt) for one in draft.asked]
    return Drafted(dataset, study, contents, doubts, draft.lacking)


def _paths(folder: Path) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        place = Path(parent).relative_to(folder)
        deeper = len(place.parts) <= DEEPEST
        folders[:] = [name for name in folders if deeper and not name.startswith(".")]
        yield from ((place / name).as_posix() for name in names if Path(parent, name).is_file())


def _write(path: Path, text: str) -> None:
    with path.open("x", encoding="utf-8", errors="replace") as file:
        file.write(text)
