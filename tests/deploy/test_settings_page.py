import re

from smallarea_common.runtime.settings import Settings
from support.chart import ROOT


def rows():
    page = (ROOT / "docs/settings.md").read_text()
    found = re.findall(r"^\| `SMALLAREA_(\w+)` \|(.*?)\|", page, re.M)
    return {name.lower(): default.strip(" `") for name, default in found}


def test_the_page_lists_every_setting_and_no_other():
    assert set(rows()) == set(Settings.model_fields)


def test_the_page_gives_the_true_defaults():
    for name, field in Settings.model_fields.items():
        if field.default_factory is None:
            assert rows()[name] == ("" if field.default is None else str(field.default)), name
