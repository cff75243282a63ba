"""Bundles the web client into `smallarea_gateway/client`."""

import hashlib
import os
import runpy
import shutil
import subprocess
import tempfile
from pathlib import Path

_NODE = runpy.run_path(str(Path(__file__).with_name("node.py")))
_SOURCES = (
    ".npmrc",
    "index.html",
    "package.json",
    "package-lock.json",
    "tsconfig.json",
    "vite.config.ts",
    "src/**/*",
)


def requirements() -> list[str]:
    return [] if _skipped() else _NODE["wheels"]()


def build(root: Path) -> None:
    web, target = root / "web", root / "services/gateway/smallarea_gateway/client"
    sources = _sources(web)
    stamp, digest = target / ".sources", _digest(web, sources)
    if stamp.exists() and stamp.read_text() == digest:
        return
    if _skipped():
        # An older bundle may not suit this API.
        shutil.rmtree(target, ignore_errors=True)
        return
    # In a copy, because `npm ci` would empty a developer's node_modules.
    with tempfile.TemporaryDirectory() as scratch:
        copy, bundle = Path(scratch).resolve() / "web", Path(scratch).resolve() / "bundle"
        for source in sources:
            (copy / source).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(web / source, copy / source)
        _bundle(copy, bundle)
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(bundle, target)
    stamp.write_text(digest)


def _skipped() -> bool:
    return bool(os.environ.get("SMALLAREA_SKIP_CLIENT"))


def _sources(web: Path) -> list[str]:
    paths = (path for pattern in _SOURCES for path in web.glob(pattern) if path.is_file())
    needed = (path for path in paths if not path.name.endswith((".d.ts", ".test.ts")))
    return sorted(path.relative_to(web).as_posix() for path in needed)


def _digest(web: Path, sources: list[str]) -> str:
    files = [(name, (web / name).read_bytes()) for name in sources]
    return hashlib.sha256(repr(files).encode()).hexdigest()


def _bundle(web: Path, bundle: Path) -> None:
    steps = (
        (
            "npm",
            ["ci", "--omit=dev", "--prefer-offline"],
            "npm could not fetch its packages. It needs to reach an npm registry: behind a proxy "
            "or a mirror, set HTTPS_PROXY or NPM_CONFIG_REGISTRY",
        ),
        (
            "node",
            ["node_modules/vite/bin/vite.js", "build", "--outDir", str(bundle)],
            "Vite could not bundle it",
        ),
    )
    for program, arguments, failure in steps:
        done = _NODE["run"](
            program,
            arguments,
            cwd=web,
            env=os.environ | {"NODE_ENV": "production"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode:
            raise SystemExit(
                f"{done.stdout[-4000:]}\nThe web client was not built: {failure}. To install "
                "everything else without it, set SMALLAREA_SKIP_CLIENT=1."
            )
