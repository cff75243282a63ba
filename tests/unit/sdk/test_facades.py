import importlib
import inspect
import pkgutil
import subprocess
import sys
from typing import get_args

import pytest
from typer.main import get_command

import smallarea
from smallarea._cli import app
from smallarea_common.runtime.settings import SERVICES
from smallarea_common.study import defaults
from smallarea_common.study.options import DEFAULTS, Smoothing
from smallarea_common.study.types import STUDY_TYPES

PACKAGES = [f"smallarea_{name}" for name in (*SERVICES, "gateway")]


def loaded_by(program):
    program = f"import sys; {program}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", program], text=True).split())


@pytest.mark.parametrize("package", PACKAGES)
def test_every_name_of_a_facade_exists_and_hides_no_module(package):
    facade = importlib.import_module(f"{package}.facade")
    modules = {one.name for one in pkgutil.iter_modules(sys.modules[package].__path__)}
    # lazy_loader keeps each name on the package, where it would replace a module of that name.
    assert not modules & set(facade.__all__)
    assert [name for name in facade.__all__ if not hasattr(facade, name)] == []


def test_a_facade_imports_nothing_until_it_is_asked():
    assert "numpy" not in loaded_by("import " + ", ".join(f"{name}.facade" for name in PACKAGES))


def test_smoothing_a_table_needs_no_solver_geometry_database_or_server():
    heavy = {"numba", "geopandas", "duckdb", "xarray", "grpc"}
    assert not heavy & loaded_by("from smallarea import smooth")


def test_commands_and_functions_have_the_defaults_of_a_study():
    wanted = {"simulations": DEFAULTS.simulations, "sims": DEFAULTS.simulations}
    wanted |= {"seed": DEFAULTS.seed, "max_share": DEFAULTS.max_share}
    found, commands = [], [get_command(app)]
    for command in commands:
        commands += getattr(command, "commands", {}).values()
        found += command.params
    for name in smallarea.__all__:
        if inspect.isfunction(function := getattr(smallarea, name)):
            found += inspect.signature(function).parameters.values()
    # A default of None leaves the choice to a parameter file.
    found = [one for one in found if one.default is not None]
    assert {(one.name, one.default) for one in found if one.name in wanted} == set(wanted.items())
    for prior in (DEFAULTS.priors.spatial, DEFAULTS.priors.independent):
        assert (prior.shape, prior.rate) == (defaults.PRIOR_SHAPE, defaults.PRIOR_RATE)


def test_commands_offer_the_choices_of_a_study():
    assert get_args(defaults.Smoothing) == get_args(Smoothing)
    from_extracts = {name for name, kind in STUDY_TYPES.items() if not kind.takes_records}
    assert set(get_args(defaults.RerunType)) == from_extracts
