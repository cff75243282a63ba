"""A body that is sent in the wrong way is refused with the right way."""

import pytest

FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@pytest.mark.parametrize(
    ("route", "sent", "advice"),
    [
        ("/uploads", {"files": {"file": ("cases.csv", b"area\n1\n")}}, "--data-binary @FILE"),
        ("/grids", {"content": b'{"diseasepop": "a"}', "headers": FORM}, "application/json"),
        ("/studies", {"content": '{"name": "Zoë"}'.encode("utf-16")}, "UTF-8"),
        ("/study-checks", {"content": '{"name": "Zoë"}'.encode("cp1252")}, "UTF-8"),
    ],
)
def test_the_refusal_says_how_to_send_it(accounts, route, sent, advice):
    reply = accounts.owner.post(route, **sent)
    assert reply.status_code == 422 and advice in reply.json()["detail"]
