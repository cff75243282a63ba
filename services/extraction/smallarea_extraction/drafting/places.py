"""Drafts what ties rows to areas without today's ids: postcodes, coordinates and crosswalks."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import combinations

from smallarea_common.column_names import DEGREES, GRID, PLANE, held_by
from smallarea_common.errors import SmallAreaError
from smallarea_common.reading.header import key
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.levels import Link
from smallarea_extraction.drafting.questions import Keys, Question, crs_keys
from smallarea_extraction.drafting.sample import Sample
from smallarea_extraction.loading.columns import recognise, words_of

_POSTCODE = re.compile(r"\b(post ?code|postal code|zip( ?code)?|pcds?|pcode)\b")
_OF_CASES = re.compile(r"case|cancer|death|mortality|inciden|admission|registr|patient|tumou?r")
_OLD = re.compile(r"\b(from|old|source|former)\b")
_NEW = re.compile(r"\b(to|new|target|current)\b")
_WEIGHT = re.compile(r"\b(weight|share|afact|proportion|percent(age)?|wt)\b")
_CROSSWALK = re.compile(r"cross ?walk|look ?up|relation|correspond|concord|\d to \d")
_LABEL = re.compile(r"name|label|nmw?$")


def postcode_column(sample: Sample) -> int | None:
    names = enumerate(sample.table.names)
    named = [at for at, name in names if sample.is_free(at) and _POSTCODE.search(words_of(name))]
    return next(iter(sample.said_to_be("postcode") or named), None)


def coordinates(sample: Sample) -> dict[str, int]:
    """Latitude and longitude, or else x and y, or nothing."""
    held = [
        one if sample.is_free(at) else None for at, one in enumerate(held_by(sample.table.names))
    ]
    for roles, pair in (
        (("latitude", "longitude"), DEGREES),
        (("y", "x"), GRID),
        (("y", "x"), PLANE),
    ):
        places = [
            sample.said_to_be(role) or [at for at, one in enumerate(held) if one is holds]
            for role, holds in zip(roles, pair, strict=True)
        ]
        if all(places):
            return dict(sorted((role, found[0]) for role, found in zip(roles, places, strict=True)))
    return {}


def ask_about_grid(entry: Entry) -> None:
    if "x" in entry.keys.get("columns", {}):
        entry.query(
            Question(
                "grid",
                "Are its x and y in the coordinate system of the boundaries?",
                'If not, add theirs, as in crs = "EPSG:27700".',
                {"Yes": {}},
                example="EPSG:27700",
                typed=crs_keys,
            )
        )


def postcode_directory(
    sample: Sample, link: Link | None, answers: Mapping[str, str]
) -> Entry | None:
    """A table that says where each postcode is, and counts nothing."""
    postcode, place = postcode_column(sample), coordinates(sample)
    if link and link.column != postcode and (not place or sample.said_to_be("area")):
        place = {"area": link.column}
    said = sample.said.holds == "postcodes"
    if postcode is None or not place:
        if said:
            raise SmallAreaError("It needs a column of postcodes, and coordinates or areas' ids.")
        return None
    by_postcode = link is not None and link.column == postcode
    if not said and (
        by_postcode or counts_something(sample) or not sample.tell_rows_apart([postcode])
    ):
        return None
    entry = Entry("postcodes", sample, answers)
    entry.keys["columns"] = {
        r: entry.title(at) for r, at in ({"postcode": postcode} | place).items()
    }
    ask_about_grid(entry)
    return entry


def crosswalk(sample: Sample, link: Link | None, answers: Mapping[str, str]) -> Entry | None:
    """A table of old ids beside new ones."""
    said = sample.said.holds == "crosswalk"
    pair = _old_and_new(sample, link) if link else None
    if link is None or pair is None:
        if said:
            raise SmallAreaError("It needs a column of old ids, and one of the boundaries' ids.")
        return None
    words = [words_of(name) for name in sample.table.names]
    named = [at for at, one in enumerate(words) if sample.is_free(at) and _WEIGHT.search(one)]
    weights = sample.said_to_be("weight") or named
    plainly = weights or len(words) == 2 or _CROSSWALK.search(words_of(sample.file))
    if not said and (not plainly or counts_something(sample)):
        return None
    entry = Entry("crosswalks", sample, answers, link.level)
    places = dict(zip(("from", "to", "weight"), (*pair, *weights), strict=False))
    entry.keys["columns"] = {role: entry.title(place) for role, place in places.items()}
    if not weights and any(_WEIGHT.search(one) for one in words):
        entry.keys["columns"]["weight"] = False
    _ask_until(entry, entry.title(pair[1]))
    return entry


def counts_something(sample: Sample) -> bool:
    """Whether anything says that its rows are of cases or people."""
    if _OF_CASES.search(words_of(sample.file.rpartition("/")[2])):
        return True
    for kind in ("population", "cases"):
        with suppress(SmallAreaError):
            columns = recognise(sample.table, kind)
            if columns.wide or columns.codes or columns.roles.keys() & {"age", "sex", "count"}:
                return True
    return False


def _old_and_new(sample: Sample, link: Link) -> tuple[int, int] | None:
    names = sample.table.names
    ids = [
        at for at, name in enumerate(names) if sample.is_free(at) and not _LABEL.search(key(name))
    ]
    old = sample.said_to_be("from") or [at for at in ids if _OLD.search(words_of(names[at]))]
    new = sample.said_to_be("to") or [at for at in ids if _NEW.search(words_of(names[at]))]
    if old and old[0] != (new or [link.column])[0]:
        return old[0], (new or [link.column])[0]
    # Names such as LSOA11CD and LSOA21CD differ only in their census.
    for pair in combinations(ids[:100], 2):
        if link.column in pair and len({re.sub(r"\d", "", key(names[at])) for at in pair}) == 1:
            first, second = sorted(pair, key=lambda at: _census(names[at]) or 0)
            return first, second
    return None


def _census(name: str) -> int | None:
    years = [int(year) for year in re.findall(r"(?<!\d)((?:19|20)?\d\d)(?!\d)", name)]
    return max((y if y > 99 else y + (2000 if y < 50 else 1900) for y in years), default=None)


def _ask_until(entry: Entry, new: str) -> None:
    last = (_census(new) or _census(entry.sample.file.rpartition("/")[2]) or 2020) - 1

    def until(text: str) -> Keys:
        if not re.fullmatch(r"(19|20)\d\d", text):
            raise ValueError
        return {"until": int(text)}

    entry.query(
        Question(
            "until",
            "Which is the last year in which your tables use the old areas?",
            f"The draft guesses until = {last}. Correct it if need be.",
            {str(last): {"until": last}},
            {"until": last},
            str(last),
            until,
        )
    )
