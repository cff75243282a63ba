import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

# With every library loaded, Python's usual pace spends much of the time looking for garbage.
gc.set_threshold(50_000)
# OpenBLAS's threads spin while they wait for each other, on a core that another test needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

REFERENCE_DATA = Path(
    os.environ.get("SMALLAREA_REFERENCE_DATA") or Path(__file__).parents[2] / "shared" / "data"
).resolve()
SHARING_SERVERS = [
    "tests/browser",
    *(f"tests/integration/{name}" for name in ("access", "faults", "upkeep")),
]


@pytest.fixture(scope="session")
def reference_data():
    if not REFERENCE_DATA.is_dir():
        pytest.skip("no reference data: set SMALLAREA_REFERENCE_DATA (see CONTRIBUTING.md)")
    return REFERENCE_DATA


@pytest.fixture(scope="session", autouse=True)
def _own_settings(tmp_path_factory):
    """Keep the tests away from the developer's own data and servers."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("SMALLAREA_")]:
            patch.delenv(name)
        patch.setenv("SMALLAREA_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    from support.backends import s3_server

    with s3_server(tmp_path_factory.mktemp("s3")) as server:
        yield server


@pytest.fixture(scope="session")
def postgres():
    from support.backends import postgres_server

    with postgres_server() as server:
        yield server


def pytest_make_parametrize_id(val, argname):
    """A file's bytes may hold the time, and the test processes must agree on every name."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """As --dist loadfile, but a folder whose files share costly servers goes to one process."""
    from xdist.scheduler import LoadFileScheduling

    class ByServers(LoadFileScheduling):
        def _split_scope(self, nodeid):
            file = super()._split_scope(nodeid)
            folder = file.rpartition("/")[0]
            return folder if folder in SHARING_SERVERS else file

    return ByServers(config, log) if config.getoption("dist") == "loadfile" else None
