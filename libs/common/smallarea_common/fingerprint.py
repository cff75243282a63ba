"""Tells whether two loads, or two submissions, are of the same thing."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from pydantic import BaseModel


def sha256_of(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def fingerprint(description: BaseModel, sha256_by_file: Mapping[str, str]) -> str:
    whole = [description.model_dump(mode="json", exclude_defaults=True), dict(sha256_by_file)]
    return hashlib.sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()
