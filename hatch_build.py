"""Makes what is generated and never committed, whenever the package is built or installed."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Hatch takes one hook of our own for a wheel, so this one runs the others.
_STUBS, _CLIENT = "protos/build_hook.py", "web/build_hook.py"


class Hook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return self._load(_CLIENT)["requirements"]()

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for hook in (_STUBS, _CLIENT):
            self._load(hook)["build"](Path(self.root))

    def _load(self, hook: str) -> dict[str, Any]:
        return runpy.run_path(str(Path(self.root, hook)))
