"""Tells whether two loads, or two submissions, are of the same thing."""

import hashlib
import json
from collections.abc import Mapping

from pydantic import BaseModel


def fingerprint(description: BaseModel, sha256_by_file: Mapping[str, str]) -> str:
    whole = [description.model_dump(mode="json", exclude_defaults=True), dict(sha256_by_file)]
    return hashlib.sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()
