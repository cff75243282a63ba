"""Runs the installed command as a user would."""

import os
import subprocess
import sys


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
