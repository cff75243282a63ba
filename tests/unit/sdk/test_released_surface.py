"""What has been released can only grow: names, commands, routes, settings, keys and columns."""

import pytest

from support.surface import NEEDS, released, today


@pytest.fixture(scope="module")
def current():
    return today()


def test_nothing_released_is_gone_renamed_moved_or_given_another_default(current):
    assert sorted(fact for fact in released() - current if NEEDS not in fact) == []


def test_nothing_released_needs_more_than_it_did(current):
    earlier = released()
    needs = (fact for fact in current - earlier if NEEDS in fact)
    assert sorted(fact for fact in needs if fact.partition(NEEDS)[0] in earlier) == []
