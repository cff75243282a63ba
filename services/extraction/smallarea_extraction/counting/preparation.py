"""What the load did to the counts that an investigation took, for its methods."""

from collections.abc import Iterator

from smallarea_common.errors import counted
from smallarea_common.spans import filled_years
from smallarea_common.study.basis import Statement
from smallarea_extraction.counting.flow import Flow


def preparation(flow: Flow) -> Iterator[Statement]:
    plan = flow.plan
    inside = flow.rows("S") >= 0
    if shared := flow.shared[inside].sum():
        how = "shared out by a crosswalk from areas whose boundaries later changed"
        yield Statement(
            text=f"Of the {counted(flow.usable[:, inside].sum(), 'case')} counted in the study "
            f"area, {f'{shared:,.1f}'.removesuffix('.0')} were {how}.",
            open_text=f"Some cases may have been {how}.",
        )
    given = plan.question.population.given_years
    if given and (what := filled_years(given, plan.years)):
        yield Statement(text=f"The population {what}.", open_text=f"The population {what}.")
