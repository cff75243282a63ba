"""Generates the gRPC stubs into `smallarea_common.v1` whenever the package is built."""

import os
import shutil
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from grpc_tools import protoc


def build(root: Path) -> None:
    target = root / "libs/common/smallarea_common/v1"
    with tempfile.TemporaryDirectory() as scratch:
        _compile(root / "protos", scratch)
        shutil.rmtree(target, ignore_errors=True)
        target.mkdir()
        (target / "__init__.py").touch()
        for stub in Path(scratch, "smallarea/v1").iterdir():
            (target / stub.name).write_text(_rehome(stub.read_text("utf-8")), "utf-8")


def _compile(protos: Path, out: str) -> None:
    # protoc looks for the typing plugins on PATH.
    os.environ["PATH"] += os.pathsep + str(Path(sys.executable).parent)
    arguments = [
        "protoc",
        f"-I{protos}",
        f"-I{files('grpc_tools') / '_proto'}",
        *(f"--{kind}_out={out}" for kind in ("python", "grpc_python", "mypy", "mypy_grpc")),
        *map(str, sorted(protos.rglob("*.proto"))),
    ]
    if protoc.main(arguments) != 0:
        raise RuntimeError("protoc could not compile the files in protos/")


def _rehome(source: str) -> str:
    """Point imports at `smallarea_common.v1`: `smallarea` is the SDK, above the services."""
    return source.replace("from smallarea.v1 import", "from smallarea_common.v1 import")
