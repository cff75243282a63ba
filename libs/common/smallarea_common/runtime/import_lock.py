"""Lets one thread at a time import modules.

The services import their libraries on first use, and so do those libraries. Python locks each
module by itself. When two threads enter a package with circular imports, such as Dask, each comes
to wait for the other, and Python then hands one of them a module that is only half run. The
import fails, and what it leaves behind makes every later one fail too.
"""

import os
import sys
import threading
from collections.abc import Callable
from importlib import _bootstrap
from importlib.machinery import SourceFileLoader
from types import ModuleType

# Every import of a new module passes through this function, whether by a statement, by
# `import_module` or from C. No public hook is called before the module's own lock is taken.
_LOADER = "_find_and_load"
_STUCK_SECONDS = 30.0


def serialise_imports() -> None:
    """For the rest of this process. Call it before starting threads that may import."""
    load = getattr(_bootstrap, _LOADER, None)
    if load is not None and not isinstance(load, _OneAtATime):
        setattr(_bootstrap, _LOADER, _OneAtATime(load))


class _OneAtATime:
    def __init__(self, load: Callable[..., ModuleType]) -> None:
        self._load = load
        self._lock = threading.RLock()
        self._begun = 0
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._replace_lock)

    def __call__(self, name: str, *more: object, **named: object) -> ModuleType:
        if name in sys.modules:
            # Python waits for it, if another thread is still running it.
            return self._load(name, *more, **named)
        lock = self._acquire()
        try:
            self._begun += 1
            return self._load_whole(name, *more, **named)
        finally:
            lock.release()

    def _acquire(self) -> "threading.RLock":
        """A thread that has stopped importing may be waiting for this one, so it loses the lock."""
        while True:
            lock, begun = self._lock, self._begun
            if lock.acquire(timeout=_STUCK_SECONDS):
                if lock is self._lock:
                    return lock
                lock.release()
            elif begun == self._begun and lock is self._lock:
                self._replace_lock()

    def _replace_lock(self) -> None:
        self._lock = threading.RLock()

    def _load_whole(self, name: str, *more: object, **named: object) -> ModuleType:
        before = len(sys.modules)
        try:
            return self._load(name, *more, **named)
        except BaseException:
            if name not in sys.modules and len(sys.modules) > before:
                _forget_submodules(name, list(sys.modules)[before:])
            raise


def _forget_submodules(package: str, loaded: list[str]) -> None:
    """Python keeps those of a package that failed, and a second try would not attach them to it.

    Compiled modules stay: many cannot be loaded twice.
    """
    for name in loaded:
        if name.startswith(f"{package}."):
            spec = getattr(sys.modules.get(name), "__spec__", None)
            if isinstance(getattr(spec, "loader", None), SourceFileLoader):
                del sys.modules[name]
