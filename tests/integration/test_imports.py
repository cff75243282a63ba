"""Threads that import at once. Each case has an interpreter of its own."""

import os
import subprocess
import sys
from textwrap import dedent

import pytest

# As in Dask, the package imports a part of itself, which imports from the package.
PACKAGE = """
    import __main__ as test
    test.package_begun.set()
    # Under the lock, the other thread cannot get that far.
    test.part_begun.wait(0.5)
    SETTING = 7
    from heavy.part import doubled
"""
PART = """
    import __main__ as test
    test.part_begun.set()
    from heavy import SETTING
    doubled = 2 * SETTING
"""
RACE = """
    import importlib, threading
    from concurrent.futures import ThreadPoolExecutor
    from contextlib import nullcontext
    from smallarea._launch import alone, embedded
    from smallarea_common.runtime.settings import Settings

    package_begun, part_begun = threading.Event(), threading.Event()
    with {started}, ThreadPoolExecutor() as threads:
        package = threads.submit(__import__, "heavy")
        package_begun.wait()
        part = threads.submit(importlib.import_module, "heavy.part")
        print(package.result().doubled, part.result().doubled)
"""
LOCKED = "from smallarea_common.runtime import import_lock\nimport_lock.serialise_imports()\n"


@pytest.fixture
def python(tmp_path):
    def run(script, package, part=""):
        (tmp_path / "heavy").mkdir()
        (tmp_path / "heavy/__init__.py").write_text(dedent(package))
        (tmp_path / "heavy/part.py").write_text(dedent(part))
        env = os.environ | {"SMALLAREA_HOME": str(tmp_path / "home")}
        command = [sys.executable, "-c", dedent(script)]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.stdout.strip() or done.stderr

    return run


@pytest.mark.parametrize(
    "started",
    [
        "embedded(Settings(), 'token', dispatch=False)",
        "alone('simulation', Settings(service_token='secret'))",
    ],
    ids=["embedded", "alone"],
)
def test_two_threads_can_enter_a_package_with_circular_imports(python, started):
    assert python(RACE.format(started=started), PACKAGE, PART) == "14 14"


def test_a_package_that_failed_once_is_whole_the_next_time(python):
    package = """
        import __main__ as test
        import heavy.part
        if test.faults.pop():
            raise MemoryError
    """
    script = """
        faults = [False, True]
        try:
            import heavy
        except MemoryError:
            import heavy
        print(heavy.part.heavy is heavy, faults)
    """
    assert python(LOCKED + dedent(script), package, "import heavy") == "True []"


def test_a_module_may_wait_for_a_thread_that_imports(python):
    package = """
        import threading
        thread = threading.Thread(target=__import__, args=["colorsys"])
        thread.start()
        thread.join()
    """
    script = "import_lock._STUCK_SECONDS = 0.1; import heavy, sys; print('colorsys' in sys.modules)"
    assert python(LOCKED + script, package) == "True"
