"""Invented names for places, and postcodes."""

from itertools import product

import numpy as np

_STARTS = """Ald Ar Bel Bram Bran Cald Car Cor Dal Dor Dun El Esk Fal Fen Gar Glen Hal Har Hol Ing
Kel Kes Lan Lor Lyn Mal Mar Mor Nor Or Os Pel Pen Quen Ral Ros Sel Sor Stan Tal Tor Ul Val Ver
Wen Wyn Yar"""
_MIDDLES = "a en er i o in el is"
_ENDS = """bray brook by combe dale den fell ford garth haven holm hurst mere mouth ness rick stead
stow thorpe vik wald wick worth"""
_LETTERS = "ABDEFGHJLNPQRSTUWXYZ"


def place_names(rng: np.random.Generator, count: int) -> list[str]:
    """All different. The short names come first."""
    names: list[str] = []
    for middles in ([""], _MIDDLES.split()):
        parts = product(_STARTS.split(), middles, _ENDS.split())
        spoken = [a + b + c for a, b, c in parts if (a + b)[-1] != c[0]]
        names += rng.permutation(spoken).tolist()
    names = list(dict.fromkeys(names))
    qualified = (
        f"{word} {name}".lstrip()
        for word in ("", "Upper", "Lower", "Great", "Little", "Old", "New")
        for name in names
    )
    return [name for name, _ in zip(qualified, range(count), strict=False)]


def postcode(district_name: str, district: int, place: int) -> str:
    """The code of a district's `place`th area, both counted from 0."""
    sector, unit = divmod(place, len(_LETTERS) ** 2)
    first, second = divmod(unit, len(_LETTERS))
    outward = f"{district_name[:2].upper()}{district + 1}"
    return f"{outward} {sector + 1}{_LETTERS[first]}{_LETTERS[second]}"
