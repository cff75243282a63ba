"""The build fetches a Node only if the machine has none that Vite and ESLint accept."""

import runpy
from pathlib import Path

import pytest

WEB = Path(__file__).parents[3] / "web"


@pytest.fixture
def needs_wheel(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("SMALLAREA_SKIP_CLIENT", raising=False)

    def on_a_machine_with(**programs):
        for name, printed in programs.items():
            (tmp_path / name).write_text(f"#!/bin/sh\necho {printed}\n")
            (tmp_path / name).chmod(0o755)
        return bool(runpy.run_path(str(WEB / "build_hook.py"))["requirements"]())

    return on_a_machine_with


@pytest.mark.parametrize("version", ["v20.19.0", "v22.13.1", "v24.0.0", "v26.10.0"])
def test_a_node_that_is_new_enough_is_used(needs_wheel, version):
    assert not needs_wheel(node=version, npm="11.0.0")


@pytest.mark.parametrize("version", ["v18.20.4", "v20.9.0", "v22.12.0", "v23.11.0", "broken"])
def test_any_other_node_is_passed_over(needs_wheel, version):
    assert needs_wheel(node=version, npm="11.0.0")


def test_node_and_npm_are_both_needed(needs_wheel):
    assert needs_wheel()
    assert needs_wheel(node="v24.0.0")


def test_a_build_without_the_client_needs_no_node(needs_wheel, monkeypatch):
    monkeypatch.setenv("SMALLAREA_SKIP_CLIENT", "1")
    assert not needs_wheel()
