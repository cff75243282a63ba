"""The published groups of tumours that a study can name: `seer:Leukemia`, `iccc:Ia`.

Each classification is a text file here, which cites its source. A line is a group, indented under
its parent, and a deeper indent of ten continues the line. After a colon come its rules, parted by
semicolons. A rule lists sites and morphologies, and takes all of either where it lists none. `!`
takes some away, and a word stands for the list that a `$` line gives it. A rule that lists no
behaviour has the classification's usual ones.
"""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import resources

from smallarea_common.errors import SmallAreaError, quote
from smallarea_common.oncology.axes import (
    MORPHOLOGIES,
    SITES,
    behaviours_of,
    morphology_range,
    site_range,
)

SCHEMES = {
    "seer": "SEER's Site Recode ICD-O-3/WHO 2008",
    "iccc": "the International Classification of Childhood Cancer, third edition (2017 update)",
}

_LINE = re.compile(r"( *)(.+?)(?: \[(\w+)\])?(?:: (.+))?")


@dataclass(frozen=True)
class Rule:
    sites: frozenset[int]
    morphologies: frozenset[int]
    behaviours: frozenset[int]


@dataclass(frozen=True, eq=False)
class Group:
    scheme: str
    names: tuple[str, ...]
    number: str
    """SEER's recode, or the childhood classification's numeral. Blank if it has none."""
    depth: int
    written_rules: tuple[str, ...]
    children: list["Group"] = field(default_factory=list)

    @property
    def code(self) -> str:
        """As a study would write it."""
        return f"{self.scheme}:{self.number if self.scheme == 'iccc' else self.names[0]}"

    def rules(self) -> Iterator[Rule]:
        yield from map(_rule, self.written_rules)
        for child in self.children:
            yield from child.rules()


@cache
def groups_of(scheme: str) -> tuple[Group, ...]:
    """Each parent comes just before its children."""
    text = resources.files(__package__).joinpath(f"{scheme}.txt").read_text(encoding="utf-8")
    lists: dict[str, list[str]] = {}
    groups: list[Group] = []
    for line in text.replace("\n" + " " * 10, " ").splitlines():
        if line.startswith("$"):
            name, _, *words = line[1:].split()
            lists |= {name: words, f"!{name}": [f"!{word}" for word in words]}
        elif not line.startswith("#") and (found := _LINE.fullmatch(line)):
            indent, names, number, written = found.groups("")
            rules = tuple(
                " ".join(one for word in rule.split() for one in lists.get(word, [word]))
                for rule in filter(None, written.split(";"))
            )
            group = Group(scheme, tuple(names.split(" | ")), number, len(indent) // 2, rules)
            if group.depth:
                parent = next(one for one in reversed(groups) if one.depth < group.depth)
                parent.children.append(group)
            groups.append(group)
    return tuple(groups)


def group_named(scheme: str, name: str) -> Group | None:
    """By name or number, whatever the case and punctuation, in British or American spelling."""
    return _by_key(scheme).get(name_key(name))


def unknown_group(scheme: str, name: str) -> SmallAreaError:
    known, key = _by_key(scheme), name_key(name)
    holding = sorted((one for one in known if len(key) > 2 and key in one), key=len)
    near = [known[one] for one in holding or difflib.get_close_matches(key, known, 3, 0.65)]
    offers = [
        quote(group.code, 80) + f" ({group.names[0]})" * (scheme == "iccc")
        for group in sorted(dict.fromkeys(near), key=lambda group: group.depth)[:3]
    ]
    hint = f" Did you mean {' or '.join(offers)}?" if offers else ""
    return SmallAreaError(
        f"There is no group {quote(name)} in {SCHEMES[scheme]}.{hint} "
        f"To search the groups, run: smallarea codes --system {scheme} WORD"
    )


@cache
def _by_key(scheme: str) -> dict[str, Group]:
    return {
        name_key(name): group
        for group in groups_of(scheme)
        for name in (*group.names, group.number, f"{group.number} {group.names[0]}")
        if name
    }


def name_key(name: str) -> str:
    plain = re.sub("[ao]e", "e", name.casefold()).replace("mour", "mor")
    words = re.findall(r"[^\W_]+", plain)
    return "".join(word.removesuffix("s") for word in words if word not in ("and", "the", "of"))


def _rule(text: str) -> Rule:
    def listed(words: list[str], whole: range, of_sites: bool) -> frozenset[int]:
        read = site_range if of_sites else morphology_range
        taken = {number for word in words for number in read(word) or ()}
        left = {number for word in words if word[0] == "!" for number in read(word[1:]) or ()}
        return frozenset(taken or whole) - left

    words = text.split()
    behaviours = frozenset(one for word in words for one in behaviours_of(word) or ())
    return Rule(listed(words, SITES, True), listed(words, MORPHOLOGIES, False), behaviours)
