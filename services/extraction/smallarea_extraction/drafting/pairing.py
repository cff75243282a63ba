"""Gives each table of cases its population, and asks what depends on the two together."""

from collections.abc import Sequence

from smallarea_common.errors import listing
from smallarea_extraction.drafting.doubts import ask_about_counts, ask_about_years
from smallarea_extraction.drafting.entries import Entry
from smallarea_extraction.drafting.levels import Level
from smallarea_extraction.drafting.questions import Question, question_id
from smallarea_extraction.drafting.toml_text import setting


def pair_and_ask(
    cases: Sequence[Entry], populations: Sequence[Entry], levels: Sequence[Level]
) -> None:
    samples = [entry.sample for entry in cases]
    # One that came with other cases may lack the rows in which those had none.
    apart = [people for people in populations if people.sample not in samples]
    for entry in cases:
        if populations and not entry.is_ready_made:
            own = [people for people in populations if people.sample is entry.sample]
            entry.population = _choose(entry, own, own + apart or populations, levels)
    for people in populations:
        ask_about_counts(people, beside_cases=people not in apart)
        ask_about_years(people, [entry for entry in cases if entry.population is people])
    for entry in cases:
        ask_about_counts(entry)


def _choose(
    cases: Entry, own: list[Entry], rivals: Sequence[Entry], levels: Sequence[Level]
) -> Entry:
    """That of the same file, or the best by ages, then years in common, then level."""

    def fit(people: Entry) -> tuple[bool, int, bool, int]:
        common = (people.years or cases.years) & cases.years
        distance = abs(levels.index(people.at) - levels.index(cases.at))
        return people.has_ages, len(common), bool(people.years), -distance

    highest = max(map(fit, rivals))
    best = {one.name: one for one in own + [rival for rival in rivals if fit(rival) == highest]}
    first, *others = best
    if others:
        cases.query(
            Question(
                "population",
                f"Its population could be any of {listing(best)}. Which is it?",
                f"The draft takes the first. Or write {setting('population', others[0])}.",
                {name: {} for name in best},
            )
        )
    answer = cases.answers.get(question_id(cases.sample.file, "population"), first)
    return best.get(answer, best[first])
