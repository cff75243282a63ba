"""Runs the installed command as a user would."""

import io
import os
import subprocess
import sys
import warnings

import pytest

from smallarea._cli import main


def smallarea(*arguments, env=None, cwd=None, ok=True, stdin=""):
    """Run the command and check that it succeeded or, with ok=False, failed with a message."""
    done = subprocess.run(
        [sys.executable, "-m", "smallarea", *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in (env or {}).items()},
        cwd=cwd,
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stderr
    return done


def invoke(*arguments, env=None, cwd=None, ok=True, stdin=""):
    """As `smallarea`, but in this process, which saves the seconds that its imports take."""
    stdout, stderr = io.StringIO(), io.StringIO()
    with (
        pytest.MonkeyPatch.context() as patch,
        warnings.catch_warnings(),
        pytest.raises(SystemExit) as ended,
    ):
        patch.chdir(cwd or ".")
        for name, value in (env or {}).items():
            patch.setenv(name, str(value))
        patch.setattr(sys, "argv", ["smallarea", *map(str, arguments)])
        patch.setattr(sys, "stdin", io.StringIO(stdin))
        patch.setattr(sys, "stdout", stdout)
        patch.setattr(sys, "stderr", stderr)
        main()
    status = ended.value.code
    assert (status == 0) == ok, stderr.getvalue()
    return subprocess.CompletedProcess(arguments, status, stdout.getvalue(), stderr.getvalue())
