"""An S3 server that loses writes, with or without saying so."""

import random
from itertools import repeat

import pytest

import smallarea
from smallarea._demo.country import write_country
from smallarea._launch import embedded
from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.store import open_store
from support import cli
from support.backends import as_settings
from support.faulty_s3 import cut_short, error, faulty_s3, pretended, unanswered
from support.processes import until

# A part has 5 MB.
TWO_PARTS = random.Random(1).randbytes(5 * 2**20 + 1000)
FAULTS = {
    "late error": error(200, "InternalError"),
    "busy": error(503, "SlowDown"),
    "cut short": cut_short,
    "pretended": pretended,
    "unanswered": unanswered,
}


@pytest.fixture
def proxy(s3):
    with faulty_s3(s3) as proxy:
        yield proxy


@pytest.fixture
def store(proxy):
    return open_store(as_settings(proxy.settings))


def put(store, call):
    content = b"<Error>one part</Error>" if call == "put" else TWO_PARTS
    with store.writing("a/b") as file:
        file.write_bytes(content)
    return content


@pytest.mark.parametrize(
    ("call", "fault"),
    [
        *(("complete", fault) for fault in FAULTS),
        *((call, "late error") for call in ("put", "create", "part")),
        *((call, "pretended") for call in ("put", "part")),
        ("create", "busy"),
    ],
)
def test_a_write_outlives_one_fault(proxy, store, call, fault):
    proxy.faults[call] = iter([FAULTS[fault]])
    content = put(store, call)
    assert not list(proxy.faults[call])
    assert b"".join(store.stream("a/b")) == content


def test_the_parts_are_not_sent_again_for_a_late_error(proxy, store):
    proxy.faults["complete"] = iter([FAULTS["late error"]] * 2)
    put(store, "complete")
    assert (proxy.calls["part"], proxy.calls["complete"]) == (2, 3)


@pytest.mark.parametrize(
    ("call", "fault", "words", "kind"),
    [
        ("complete", FAULTS["late error"], "failed.*InternalError", Kind.UNAVAILABLE),
        ("complete", cut_short, "not answering", Kind.UNAVAILABLE),
        ("put", pretended, "did not keep a/b", Kind.UNAVAILABLE),
        ("put", error(507, "XMinioStorageFull"), "store is full", Kind.FULL),
    ],
)
def test_a_write_that_is_always_lost_is_an_error(proxy, store, call, fault, words, kind):
    proxy.faults[call] = repeat(fault)
    with pytest.raises(SmallAreaError, match=words) as raised:
        put(store, call)
    assert raised.value.kind is kind
    assert store.keys("a") == []
    assert proxy.calls["abort"] == proxy.calls["create"]


def test_a_failed_listing_is_not_an_empty_one(proxy, store):
    proxy.faults["list"] = repeat(FAULTS["late error"])
    with pytest.raises(SmallAreaError, match="InternalError"):
        store.keys("a")


def test_neither_a_load_nor_a_restore_counts_until_its_objects_are_there(
    proxy, store, s3, tmp_path
):
    country = write_country(tmp_path / "country", areas=30, years=1, vertices=4)
    settings = proxy.settings | {"SMALLAREA_HOME": tmp_path / "home"}
    seen = []

    def losing():
        """Every write from the start of the load until it is seen to wait."""
        while not seen:
            yield pretended if client.datasets() else None

    def watch(fraction, activity):
        if "did not keep" in activity and not seen:
            seen.append((client.datasets()[0].version, len(store.keys("uploads"))))

    with embedded(as_settings(settings), "t") as url, smallarea.connect(url, token="t") as client:
        proxy.faults["put"] = losing()
        client.load(country.dataset, progress=watch)
        [(version, sources)] = seen
        assert version is None
        assert sources > 0
        until(lambda: not store.keys("uploads"))
        assert len(client.results(client.run(country.studies["disease_mapping"]).id)) >= 30
    cli.invoke("backup", tmp_path / "backup", env=settings)
    with faulty_s3(s3) as other:
        new = other.settings | {"SMALLAREA_HOME": tmp_path / "new"}
        other.faults["put"] = iter([None, None, *[pretended] * 3])
        failed = cli.invoke("restore", tmp_path / "backup", env=new, ok=False)
        assert "did not keep" in failed.stderr
        cli.invoke("restore", tmp_path / "backup", env=new)
        assert open_store(as_settings(new)).keys("datasets") == store.keys("datasets")
