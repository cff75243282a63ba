"""What an investigation's codes mean in a table's years of ICD-O-3, or why they cannot be used.

The gateway asks before it accepts a study, and extraction when it counts.
"""

from collections.abc import Mapping, Set
from contextlib import suppress

from smallarea_common.codes import CodeRange, plain_text
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.oncology.selection import Tumours, not_a_site, parse_selection

_SKIN = "C44"


def selections_of(
    codes: Mapping[str, CodeRange | Tumours],
    table: str,
    in_table: Set[str | None],
    in_study: Set[str | None],
) -> tuple[dict[str, Tumours], list[str]]:
    """The codes that choose tumours, and warnings.

    `in_table` and `in_study` are the coding systems of the table's years, and of those asked for.
    """
    written = {text: code for text, code in codes.items() if isinstance(code, Tumours)}
    ranges = {text: code for text, code in codes.items() if isinstance(code, CodeRange)}
    if "icdo3" not in in_study:
        if written and not (ranges and "icdo3" in in_table):
            when = " in these years" * ("icdo3" in in_table)
            raise SmallAreaError(
                f"{quote(next(iter(written)))} chooses tumours by ICD-O-3, but table "
                f"{quote(table)} is not coded in that{when}. Give codes or ranges of the table's "
                'own system, or if it is ICD-O-3 give it coding = [{ system = "icdo3" }].'
            )
        return {}, []
    only = in_table == {"icdo3"}
    bare = {}
    for text, code in ranges.items():
        # Beside other systems, 8140 is ICD-9's 814.0 and M8140 is ICD-10's M81.40.
        if ":" not in text and (only or code.first.startswith("C")):
            with suppress(SmallAreaError):
                bare[text] = parse_selection(plain_text(text).rstrip("%*Xx.-"))
    others = [text for text in ranges if text not in bare]
    if not only and (written or bare):
        # The rest are for the other years, and are a gap only if nothing was written for these.
        others = [] if written else [text for text in others if ranges[text].system != "icd9"]
    if others and in_study == {"icdo3"}:
        when = "" if only else " in these years"
        raise SmallAreaError(
            f"table {quote(table)} is coded in ICD-O-3{when}. {not_a_site(others[0])}"
        )
    warnings = []
    if others and bare:
        warnings.append(
            f"{listing(others)} can find no case in the years of ICD-O-3. {not_a_site(others[0])}"
        )
    if written and bare and "icd10" in in_study:
        warnings.append(
            f"read {listing(bare)} both as ICD-10 and as sites of ICD-O-3, each in its years. "
            "Write icd10: or icdo3: before a code to say which."
        )
    if skin := [text for text in bare if ranges[text].first.startswith(_SKIN)]:
        warnings.append(
            f"read {listing(skin)} as a site of ICD-O-3, which unlike ICD-10's {_SKIN} includes "
            f"melanoma. Write 'icdo3:{_SKIN}' if that is meant, or '{_SKIN} except 8720-8790'."
        )
    return written | bare, warnings
