"""Records what an investigation really did."""

import numpy as np

from smallarea_common.arrays import Floats
from smallarea_common.study.basis import Basis, Conclusion
from smallarea_extraction.counting.flow import Flow
from smallarea_extraction.counting.loss_doubts import loss_doubts
from smallarea_extraction.counting.overlap import Overlap, overlap_doubts


def basis_of(
    flow: Flow,
    people: Floats,
    overlap: Overlap,
    covariates: tuple[str, ...],
    conclusion: Conclusion,
) -> Basis:
    """`people` is (years, units). `covariates` are those that made a difference."""
    plan, question = flow.plan, flow.plan.question
    areas = question.study_area.areas
    whole = float(np.nan_to_num(overlap.of(np.zeros(len(areas), int))[0]))
    return Basis(
        investigation=question.investigation.name,
        years=tuple(filter(None, plan.years)),
        sexes=tuple(plan.sexes),
        ages=(plan.age_lower[0], plan.age_upper[-1]),
        age_groups=len(plan.age_groups),
        covariates=covariates,
        overlap=whole,
        doubts=(
            *loss_doubts(flow, people, conclusion),
            *overlap_doubts(overlap, whole, areas, conclusion, bool(covariates)),
            *question.cases.doubts,
            *question.population.doubts,
        ),
        statements=(*question.cases.statements, *question.population.statements),
    )
