"""Counts that a crosswalk has shared out are fractions, whose digits tell an old area's count."""

from support.towns import Town, run


def test_a_restricted_reader_cannot_tell_which_share_was_added(tmp_path):
    def shown(old_cases):
        """An old area gives a tenth of its cases to the first area, and the rest to the second."""
        counts = [20 + 0.1 * old_cases, 0.9 * old_cases, *[1, 2, 3] * 4, 15, 60, 70]
        town = Town.of("disease_mapping", [[[count]] for count in counts], 1000)
        (folder := tmp_path / str(old_cases)).mkdir()
        return run(town, folder)[1]["results"]

    for results in (shown(1), shown(4)):
        assert results["masked"].tolist()[:2] == [False, True]
        assert results["observed"][0] == 20
        assert not abs(results["relative_risk"][0] * results["expected"][0] - 20) > 0.2
