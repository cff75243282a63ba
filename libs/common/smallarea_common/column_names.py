"""What the name of a column in a table of places says that it holds.

GIS programs and censuses have too many names to list, such as COORD_X, INTPTLON10 and Lng, so a
name is judged by its words, and by whether another name is its twin on the other axis.
"""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum, auto


class Holds(Enum):
    LATITUDE = auto()
    LONGITUDE = auto()
    Y = auto()
    X = auto()
    """In degrees, or on a grid."""
    NORTHING = auto()
    EASTING = auto()
    """On a grid."""
    OBSERVED = auto()
    EXPECTED = auto()
    POPULATION = auto()
    OTHER_AMOUNT = auto()
    """Such as a rate, which must not pass for a count."""
    MILES = auto()
    CLASS = auto()
    ID = auto()
    LABEL = auto()


DEGREES = (Holds.LATITUDE, Holds.LONGITUDE)
PLANE = (Holds.Y, Holds.X)
GRID = (Holds.NORTHING, Holds.EASTING)

_OF_PLACES = (
    r"(?:[ck]oord[a-z]*|coor?|point|pt|intpt|centroid|cent(?:er|re)?|cen|ctr|cntr|mid|inside|pos"
    r"|position|loc|location|geo|gps|map|wgs|nad|dd|dec|decimal|deg|degrees|mean|pwc|[0-9]++| )"
)
_OF_GRIDS = r"(?:utm|bng|os|osgb|grid|proj|m|km|metres|meters|ft|feet)"


def _axis(own: str, others: str = _OF_PLACES) -> str:
    """The whole name is `own` and words for places, whether or not they are run together."""
    return rf"^{others}{{0,8}}(?:{own}){others}{{0,8}}$"


def _word(words: str) -> str:
    return rf"\b(?:{words})\b"


_ANY_PLACE = f"(?:{_OF_PLACES}|{_OF_GRIDS})"
# The first that matches decides, so "expected cases" are expected and a "case rate" is no count.
_SIGNS = (
    (Holds.LATITUDE, _word("lat|lat+itud(?:e|ine)?|breite(?:ngrad)?|breedte(?:graad)?")),
    (
        Holds.LONGITUDE,
        _word("lon|lng|long$|longt?itud(?:e|ine)?|lae?nge(?:ngrad)?|lengte(?:graad)?"),
    ),
    (Holds.LATITUDE, "纬度|緯度|широта"),
    (Holds.LONGITUDE, "经度|經度|経度|долгота"),
    (Holds.LATITUDE, _axis("lat|latitude")),
    (Holds.LONGITUDE, _axis("long?|lng|longitude")),
    (Holds.Y, _axis("y")),
    (Holds.X, _axis("x")),
    (Holds.NORTHING, _word("northings?|hochwert") + "|" + _axis("y|no?rth|northing", _ANY_PLACE)),
    (Holds.EASTING, _word("eastings?|rechtswert") + "|" + _axis("x|east|easting", _ANY_PLACE)),
    (Holds.ID, r"\b(?:id|no|nr)$|" + _word("fid|oid|objectid|geoid|fips|recordid|gridid")),
    (Holds.OTHER_AMOUNT, _word("rate|ratio|smr|sir|rr|percent|pct|density|km|per [0-9]+")),
    (Holds.OBSERVED, r"exp ?h ?1\b"),
    (Holds.EXPECTED, _word("n?exp|exph|expect[a-z]*|erwartet[a-z]*|esperad[oa]s|attendus|^e$")),
    (Holds.POPULATION, _word("(?:tot|total)?pop(?:n|tot|total|ulation)?|at ?risk|denominator")),
    (Holds.POPULATION, _word("person ?years|pyears|pyrs?|einwohner|poblacion|habitante?s")),
    (Holds.OBSERVED, _word("n?obs|observ(?:ed|[ae]d?[oa]?s)[a-z]*|(?:n|num)?cases?|^o$")),
    (Holds.OBSERVED, _word("deaths|events|^status$|beobachtet[a-z]*|fae?lle|casos|cas")),
    (Holds.POPULATION, _word("persons|people|residents|inhabitants")),
    (Holds.OTHER_AMOUNT, _word("controls")),
    (Holds.MILES, _word("radius|miles")),
    (Holds.CLASS, _word("class")),
    (Holds.LABEL, r"^(?:year|date|age|age group|sex|gender)$|\bname$"),
)
_TWINS = (
    (DEGREES, "lat", ("lon", "long", "lng")),
    (GRID, "north", ("east",)),
    (GRID, " n", (" e",)),
    (PLANE, "y", ("x",)),
)
_LONGEST_NAME = 64


def held(name: str) -> Holds | None:
    """What a name says by itself, if anything."""
    words = _words(name)
    return next((holds for holds, sign in _SIGNS if re.search(sign, words)), None)


def held_by(names: Sequence[str]) -> list[Holds | None]:
    """As `held`, but names that differ only by an axis, as gkx and gky do, are coordinates too."""
    found = [held(name) for name in names]
    unknown = {_words(name): at for at, name in enumerate(names) if found[at] is None}
    for words, at in unknown.items():
        for (north, east), own, others in _TWINS:
            for match in re.finditer(own, words):
                for other in others:
                    twin = unknown.get(words[: match.start()] + other + words[match.end() :])
                    if twin is not None:
                        found[at], found[twin] = north, east
    return found


def names_a_place(names: Sequence[str]) -> bool:
    """Whether there is a pair of coordinates among them."""
    found = set(map(held, names))
    return any(found.issuperset(pair) for pair in (DEGREES, PLANE, GRID))


def _words(name: str) -> str:
    """In lower case, without accents, and with one space between words: 'PointX_1' is 3 words."""
    letters = unicodedata.normalize("NFKD", name[:_LONGEST_NAME])
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W\d_]+", plain)).lower()
