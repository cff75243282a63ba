"""A parameter file's lines, as settings with values of the right kinds."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.reading import UserFile, read_text
from smallarea_simulation.satscan.settings import NAMED, known_name

Choice = TypeVar("Choice")

DIFFERENCES = "docs/differences-from-satscan.md lists what smallarea supports."
_MOST_BYTES = 10**6
_FLAGS = {"y": True, "yes": True, "1": True, "n": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameters:
    file: str
    values: Mapping[str, str]
    """By the names in the table of settings."""

    def text(self, name: str) -> str:
        return self.values.get(name, NAMED[name].default if name in NAMED else "")

    def wrong(self, name: str, why: str) -> SmallAreaError:
        is_set = "is" if name in self.values else "is not given, so it is"
        return SmallAreaError(f"{self.file}: {name} {is_set} {quote(self.text(name))}, but {why}.")

    def flag(self, name: str) -> bool:
        if (flag := _FLAGS.get(self.text(name).casefold() or "n")) is None:
            raise self.wrong(name, "must be y or n")
        return flag

    def number(self, name: str, least: float = -math.inf, most: float = math.inf) -> float:
        try:
            number = float(self.text(name))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.wrong(name, "must be a number")
        if not least <= number <= most:
            raise self.wrong(name, f"must be from {least:,.0f} to {most:,.0f}")
        return number

    def positive(self, name: str, most: float = 1e15) -> float:
        if not 0 < (number := self.number(name)) <= most:
            raise self.wrong(name, "must be above 0" + f" and at most {most:g}" * (most < 1e15))
        return number

    def whole(self, name: str, least: int = 0, most: int = 10**9) -> int:
        if (number := self.number(name, least, most)) % 1:
            raise self.wrong(name, "must be a whole number")
        return int(number)

    def choice(self, name: str, choices: Mapping[int, Choice]) -> Choice:
        """Any other value is refused, in the words of the table of settings."""
        if (number := self.whole(name)) not in choices:
            raise self.wrong(name, f"smallarea cannot run that. It has: {NAMED[name].about}")
        return choices[number]


def read_parameters(file: UserFile) -> Parameters:
    values: dict[str, str] = {}
    unknown = []
    for number, line in enumerate(read_text(file, most_bytes=_MOST_BYTES).split("\n"), 1):
        if line.strip()[:1] in ("", ";", "#", "["):
            continue
        written, equals, value = (part.strip() for part in line.partition("="))
        if written.casefold().endswith("-sourcedelimiter") and line.endswith("=\t"):
            value = "\t"
        if not equals:
            raise SmallAreaError(
                f"{file.name}, line {number}: {quote(line)} is not a setting. A parameter file of "
                "SaTScan 9 or 10 has lines such as CaseFile=cases.cas."
            )
        if (name := known_name(written)) is None:
            unknown.append(written)
        elif _clashes(name, value, values):
            raise SmallAreaError(
                f"{file.name}, line {number}: {name} is {quote(value)}, but was "
                f"{quote(values[name])} earlier. Give it once."
            )
        else:
            values[name] = value or values.get(name, "")
    parameters = Parameters(file.name, values)
    major = parameters.text("Version").partition(".")[0]
    if major and not (major.isdecimal() and int(major) >= 9):
        raise parameters.wrong("Version", "must be 9 or later. Save the file in a newer SaTScan")
    if unknown:
        raise _unknown(file.name, unknown)
    return parameters


def _clashes(name: str, value: str, values: Mapping[str, str]) -> bool:
    read = name in NAMED and NAMED[name].fate != "passed over" and name != "CaseFile2"
    return read and values.get(name, value) != value


def _unknown(file: str, written: list[str]) -> SmallAreaError:
    close = difflib.get_close_matches(written[0], NAMED, n=1, cutoff=0.8)
    hint = f" Did you mean {close[0]}?" if close else ""
    names = ", ".join(quote(name) for name in written[:20])
    return SmallAreaError(
        f"{file}: smallarea does not know the setting {names}, and so cannot tell whether it "
        f"changes the analysis.{hint} Correct or remove it. {DIFFERENCES}"
    )
