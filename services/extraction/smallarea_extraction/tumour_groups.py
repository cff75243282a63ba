"""Browses and searches the named groups of ICD-O-3, as `Taxonomy` does the codes of ICD-10."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from smallarea_common.errors import Kind, SmallAreaError
from smallarea_common.oncology.axes import MORPHOLOGIES, SITES, morphology_range, site_range
from smallarea_common.oncology.groups import Group, group_named, groups_of, name_key, unknown_group
from smallarea_extraction.diagnoses import INVALID

# Everyday words for what the groups' names say in medical ones, or do not say at all.
_EVERYDAY = {"bowel": "colon", "colorectal": "colonrectum", "womb": "uter", "cervical": "cervix"}
_UNSAID = ("cancer", "")


@dataclass(frozen=True)
class GroupTerm:
    code: str
    """As a study would write it."""
    title: str
    parent: bool


class TumourGroups:
    def __init__(self, schemes: Sequence[str]) -> None:
        self._schemes = schemes
        self._groups = [group for scheme in schemes for group in groups_of(scheme)]

    def has_children(self, term: GroupTerm) -> bool:
        return term.parent

    def children(self, parent: str) -> list[GroupTerm]:
        """The widest groups, if `parent` is blank."""
        if not parent:
            return [_term(group) for group in self._groups if not group.depth]
        if group := self._named(parent):
            return list(map(_term, group.children))
        error = unknown_group(self._schemes[0], parent.rpartition(":")[2])
        raise SmallAreaError(error.message, Kind.NOT_FOUND)

    def search(self, query: str) -> list[GroupTerm]:
        """The groups whose name has all the words, or that list a site or a morphology."""
        code = query.upper()
        sites, morphologies = site_range(code), morphology_range(code.partition("/")[0])
        if sites or morphologies:
            return [_term(one) for one in self._groups if _lists(one, sites, morphologies)]
        words = [name_key(word) for word in re.findall(r"\w+", query.rpartition(":")[2])]
        words = [_EVERYDAY.get(word, word) for word in words if word not in _UNSAID]
        found = [
            group
            for group in self._groups
            if all(word in name_key(group.names[0]) for word in words)
        ]
        return list(map(_term, dict.fromkeys(filter(None, [self._named(query), *found]))))

    def knows(self, code: str) -> bool:
        """Whether a stored tumour has no part that the load found invalid."""
        return INVALID not in code

    def _named(self, code: str) -> Group | None:
        prefix, _, name = code.rpartition(":")
        schemes = (one for one in self._schemes if prefix.strip().lower() in ("", one))
        return next(filter(None, (group_named(scheme, name) for scheme in schemes)), None)


def _term(group: Group) -> GroupTerm:
    return GroupTerm(group.code, group.names[0], bool(group.children))


def _lists(group: Group, sites: range | None, morphologies: range | None) -> bool:
    """A rule that takes every site, or almost every morphology, says nothing about one."""
    for rule in () if group.children else group.rules():
        if sites and 2 * len(rule.sites) < len(SITES) and not rule.sites.isdisjoint(sites):
            return True
        few = 2 * len(rule.morphologies) < len(MORPHOLOGIES)
        if morphologies and few and not rule.morphologies.isdisjoint(morphologies):
            return True
    return False
