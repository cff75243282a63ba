import pytest

from smallarea._cli.terminal import occasional_lines, with_time_left
from smallarea_common.progress import TimeLeft, duration


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def messages(share_at, until, whole=True):
    clock = Clock()
    left, said = TimeLeft(whole, clock), {}
    for clock.now in range(until + 1):
        said[clock.now] = left.added_to(share_at(clock.now), "Working")
    return said


def test_steady_work_tells_its_time_left_once_it_is_long():
    said = messages(lambda second: second / 600, 600)
    assert said[4] == said[600] == "Working"
    assert said[60] == "Working: about 9 minutes left"
    assert said[570] == "Working: about 30 seconds left"


def test_a_slow_start_is_forgotten():
    said = messages(lambda second: max(second - 20, 0) / 100, 60, whole=False)
    assert said[60] == "Working: about 60 seconds left in this step"


def test_work_that_has_stopped_moving_promises_nothing():
    assert messages(lambda second: min(second, 10) / 100, 60)[60] == "Working"


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(1, "1 second"), (150, "2 minutes"), (9_000, "2.5 hours"), (1e8, "1,200 days")],
)
def test_a_duration_is_rounded_as_people_would(seconds, words):
    assert duration(seconds) == words


def test_a_log_gets_a_few_lines_of_long_work_and_none_of_short(capsys):
    clock = Clock()
    progress = with_time_left(occasional_lines("Scan", clock), clock)
    for clock.now in range(200):
        progress(clock.now / 300, "Simulating")
    assert capsys.readouterr().err.splitlines()[1:] == [
        "Scan: 20%. Simulating: about 4 minutes left.",
        "Scan: 40%. Simulating: about 3 minutes left.",
    ]


def test_a_gateways_time_left_is_not_told_twice():
    clock, shown = Clock(), []
    progress = with_time_left(lambda _, doing: shown.append(doing), clock)
    for clock.now in range(20):
        progress(clock.now / 100, "Counting: about 2.5 hours left in this step")
    assert set(shown) == {"Counting: about 2.5 hours left in this step"}
