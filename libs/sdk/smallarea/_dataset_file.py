"""Reads `dataset.toml`, and finds the files that it names."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from smallarea._named_files import find_files
from smallarea._warn import warn
from smallarea_common.dataset import DatasetSpec
from smallarea_common.errors import SmallAreaError
from smallarea_common.model import validated
from smallarea_common.reading import UserFile, read_text


@dataclass(frozen=True)
class DatasetFile:
    spec: DatasetSpec
    files: dict[str, Path]


def read_spec(path: Path) -> DatasetSpec:
    text = read_text(UserFile.at(path), warn=warn)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = ""
        if any(mark in text for mark in "“”‘’"):
            hint = " Use straight quotes."
        elif "\\" in text:
            hint = " In a path write / in place of \\."
        raise SmallAreaError(f"{path.name} is not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise SmallAreaError(f"{path.name} is nested far more deeply than a dataset.") from None
    return validated(DatasetSpec, document, path.name)


def read_dataset(path: Path) -> DatasetFile:
    path = path / "dataset.toml" if path.is_dir() else path
    spec = read_spec(path)
    names = spec.boundary_files() + spec.table_files()
    return DatasetFile(spec, find_files(names, path.parent, path.name))
