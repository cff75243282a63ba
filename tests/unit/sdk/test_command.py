import subprocess
import sys

import pytest

import smallarea
from support import cli


def test_help_imports_nothing_heavy():
    program = "import sys, smallarea._cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "pandas", "pydantic", "grpc", "httpx"} & set(loaded)


def test_every_public_name_can_be_imported_and_is_documented():
    assert {"connect", "Client", "SmallAreaError"} <= set(smallarea.__all__)
    assert [name for name in smallarea.__all__ if not getattr(smallarea, name).__doc__] == []


@pytest.mark.parametrize(
    ("arguments", "settings", "cause"),
    [
        (["run", "absent.json5", "--out", "out"], {}, "absent.json5"),
        (["service", "geography"], {}, "Set SMALLAREA_SERVICE_TOKEN"),
        (["status"], {"SMALLAREA_PORT": "eighty"}, "SMALLAREA_PORT"),
        (["status"], {"SMALLAREA_URL": "http://127.0.0.1:1"}, "Set SMALLAREA_TOKEN"),
        (["status"], {"SMALLAREA_URL": "127.0.0.1", "SMALLAREA_TOKEN": "t"}, "must look like"),
    ],
)
def test_bad_input_gets_one_paragraph_that_names_the_cause(arguments, settings, cause, tmp_path):
    [line] = cli.smallarea(*arguments, env=settings, cwd=tmp_path, ok=False).stderr.splitlines()
    assert cause in line
