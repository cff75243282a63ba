import threading

import pytest

from smallarea_extraction.read_ahead import read_ahead


def test_an_error_comes_after_the_items_that_were_made_before_it():
    def items():
        yield from (0, 1, 2)
        raise ValueError("row 4")

    seen = []
    with pytest.raises(ValueError, match="row 4"), read_ahead(items()) as coming:
        seen.extend(coming)
    assert seen == [0, 1, 2]


def test_exactly_one_item_is_made_ahead_and_it_is_finished_when_the_block_ends():
    made, begun = [], threading.Event()

    def items():
        for number in range(10):
            if number == 1:
                begun.set()
            made.append(number)
            yield number

    with read_ahead(items()) as coming:
        assert next(coming) == 0
        assert begun.wait(30)
    assert made == [0, 1]
