import pytest

import smallarea
from smallarea._demo.country import write_country


@pytest.fixture(scope="session")
def country(tmp_path_factory):
    """A small demo country's files, and the truth about it."""
    return write_country(tmp_path_factory.mktemp("country"), areas=150)


@pytest.fixture(scope="session")
def client(tmp_path_factory, country):
    """A client of embedded services that have loaded `country`."""
    with smallarea.connect(home=tmp_path_factory.mktemp("stored")) as client:
        client.load(country.dataset)
        yield client
