import shutil

import pytest
from argon2 import PasswordHasher

import smallarea
from smallarea._launch import embedded
from smallarea_common.runtime.settings import Settings
from smallarea_gateway.access import passwords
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


@pytest.fixture(scope="module", autouse=True)
def _cheap_passwords():
    """These tests make scores of accounts. The browser's and the backups' pay the real cost."""
    cheap = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1, type=passwords._hasher.type)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passwords, "_hasher", cheap)
        yield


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
