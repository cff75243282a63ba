"""Makes what is generated and never committed, whenever the package is built or installed."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Hatch takes one hook of our own for a wheel, so this one runs the others.
_HOOKS = ("protos/build_hook.py", "services/gateway/web/build_hook.py")


class Hook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        for hook in _HOOKS:
            runpy.run_path(str(root / hook))["build"](root)
