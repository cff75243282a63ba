"""Reads `dataset.toml`, and finds the files that it names."""

from dataclasses import dataclass
from pathlib import Path

from smallarea._named_files import find_files
from smallarea._warn import warn
from smallarea_common.dataset.definition import DatasetSpec
from smallarea_common.dataset.text import read_dataset_spec
from smallarea_common.reading import UserFile


@dataclass(frozen=True)
class DatasetFile:
    spec: DatasetSpec
    files: dict[str, Path]


def dataset_path(path: Path) -> Path:
    """A folder stands for the dataset.toml in it."""
    return path / "dataset.toml" if path.is_dir() else path


def read_spec(path: Path) -> DatasetSpec:
    return read_dataset_spec(UserFile.at(path), warn)


def read_dataset(path: Path) -> DatasetFile:
    path = dataset_path(path)
    spec = read_spec(path)
    return DatasetFile(spec, find_files(spec.files(), path.parent, path.name))
