import pandas as pd
import pytest

from support.extraction import Extraction


@pytest.fixture(scope="module")
def shire(tmp_path_factory):
    """Two districts of two wards each."""
    hierarchy = pd.DataFrame({"district": ["N", "N", "S", "S"], "ward": ["01", "02", "03", "04"]})
    return Extraction(tmp_path_factory.mktemp("shire"), hierarchy)
