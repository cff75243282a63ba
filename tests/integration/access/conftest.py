import shutil

import pytest

import smallarea
from smallarea._launch import embedded
from smallarea_common.runtime.settings import Settings
from support.accounts import Accounts

OWNER = "the-owner-token-of-these-tests"
SECOND_TABLE = """
[[cases]]
name = "sealed"
file = "cancers.csv"
level = "area"
population = "residents"
columns = { code = "icd10" }
"""


@pytest.fixture(scope="session")
def guarded_home(tmp_path_factory):
    return tmp_path_factory.mktemp("guarded")


@pytest.fixture(scope="session")
def accounts(guarded_home, country, tmp_path_factory):
    """A gateway that holds the demo country, with a second table of cases named "sealed"."""
    data = shutil.copytree(country.dataset.parent, tmp_path_factory.mktemp("data") / "country")
    with (data / "dataset.toml").open("a") as described:
        described.write(SECOND_TABLE)
    with embedded(Settings(home=guarded_home, waiting_per_user=3), OWNER) as url:
        with smallarea.connect(url, token=OWNER) as client:
            client.load(data / "dataset.toml")
        yield Accounts(url, OWNER)
