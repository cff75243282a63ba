"""Which rows of a table of outside rates, by their codes, add up to an investigation's outcome."""

from collections.abc import Sequence

from smallarea_common.codes import CodeRange, parse_code, system_of
from smallarea_common.errors import SmallAreaError, listing, quote
from smallarea_common.study.case_flow import Fate
from smallarea_extraction.counting.matching import Match, label_fates
from smallarea_extraction.counting.question import Question
from smallarea_extraction.diagnoses import is_code
from smallarea_extraction.tables import read_labels


def codes_taken(question: Question, labels: Sequence[str], match: Match) -> list[str]:
    """Of the rates' `labels`."""
    assert question.rates
    of_cases = read_labels(question.cases.file)
    counted = {
        of_cases.codes[place]
        for places in match.places.values()
        for place in (range(len(of_cases.codes)) if places is None else places)
    }
    asked, table = question.investigation.codes, f"rates {quote(question.rates.name)}"
    held = listing([label.removeprefix("?") for label in labels])
    if "%" in asked:
        if len(labels) == 1:
            return list(labels)
        if not of_cases.code_columns:
            raise SmallAreaError(
                f"{table} are of several causes ({held}), and table {quote(question.cases.name)} "
                "has no codes to choose among them. Load only the rates of its cause, with where."
            )
        fates = [Fate.COUNTED if is_code(label) else Fate.OTHER_CODES for label in labels]
    else:
        fates = label_fates([label.removeprefix("?") for label in labels], asked)
    taken = [label for label, fate in zip(labels, fates, strict=True) if fate is Fate.COUNTED]
    if not taken:
        raise SmallAreaError(
            f"{table} have no rows for {listing(asked)}, or only rows that take in other causes "
            f"too. They are of {held}. Make the study's codes those of whole rows."
        )
    if not all(map(is_code, taken)):
        # A row that is named for its group says nothing of which codes it holds.
        return [label for label in taken if not is_code(label)]
    taken = _widest(taken, table)
    systems = set(map(system_of, taken))
    # A wide range may run over codes that do not exist, so only its cases can show a gap.
    ranges = [code for code in map(parse_code, asked) if isinstance(code, CodeRange)]
    wanted = {*counted, *(code.first for code in ranges if code.first == code.last)}
    if missing := [
        code
        for code in sorted(filter(is_code, wanted))
        if system_of(code) in systems and not any(_overlap(code, label) for label in taken)
    ]:
        raise SmallAreaError(
            f"{table} have no rate for {listing(missing)}, which the study counts. Add rows for "
            f"them, or narrow the study's codes to {listing(taken)}."
        )
    return taken


def _widest(labels: Sequence[str], table: str) -> list[str]:
    """Without the parts of a code or a range that has a row itself."""
    kept: list[str] = []
    for label in sorted(sorted(labels, key=lambda one: _ends(one)[1], reverse=True), key=_start):
        if not kept or not _overlap(label, kept[-1]):
            kept.append(label)
        elif _ends(label)[1] > _ends(kept[-1])[1]:
            raise SmallAreaError(
                f"{table} have rows for {quote(kept[-1])} and for {quote(label)}, which overlap, "
                "so they cannot be added. Load one of them only, with where."
            )
    return kept


def _ends(label: str) -> tuple[str, str]:
    """In the order of text, all the codes that it holds lie between them."""
    return _start(label), label.rpartition("-")[2] + "~"


def _start(label: str) -> str:
    return label.partition("-")[0]


def _overlap(one: str, other: str) -> bool:
    return _start(one) <= _ends(other)[1] and _start(other) <= _ends(one)[1]
