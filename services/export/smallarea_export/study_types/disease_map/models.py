"""A disease map's smoothing: its methods, and the table of how BYM2 fitted."""

from collections.abc import Iterator

from smallarea_common.study.defaults import INTERACTION
from smallarea_common.study.definition import Study
from smallarea_common.study.options import GammaPrior, SdPrior
from smallarea_export import wording
from smallarea_export.finished import Finished
from smallarea_export.report.table import Table
from smallarea_export.view import View

_MODELS = {
    "het": "independent normal random effects",
    "car": "intrinsic conditional autoregressive random effects",
    "bym": "both intrinsic conditional autoregressive and independent normal random effects (the "
    "Besag–York–Mollié model)",
    "bym2": "a random effect for each area that mixed a scaled intrinsic conditional "
    "autoregressive effect with an independent normal one (BYM2; Riebler and others, 2016)",
}
_INTERACTIONS = {
    1: "I, independent over areas and periods",
    2: "II, an independent random walk for each area",
    3: "III, an independent spatial pattern for each period",
    4: "IV, a random walk for each area that resembled those of its neighbours",
}
_FIGURES = (
    "percent_change",
    "dic",
    "dic_effective_parameters",
    "waic",
    "waic_effective_parameters",
)


def smoothing_methods(finished: Finished) -> Iterator[str]:
    study = finished.study
    if len(finished.study_areas) > 1:
        yield (
            f"Risks were smoothed{', in each period on its own,' * bool(study.periods)} by the "
            "Poisson–gamma empirical Bayes method of Clayton and Kaldor (1987)."
        )
    if not study.smoothing:
        return
    apart = ", for each sex and for both together," * (finished.results["genders"].nunique() > 1)
    yield f"We also fitted{apart} a Bayesian Poisson model with {_MODELS[study.smoothing]}."
    if study.smoothing != "het":
        variance = "1" if study.smoothing == "bym2" else "the inverse of their precision"
        yield (
            "Areas were neighbours if their boundaries touched. Within each connected group of "
            "areas the spatial effects summed to zero, and were scaled so that the geometric mean "
            f"of their marginal variances was {variance}."
        )
    yield from _of_bym2(study) if study.smoothing == "bym2" else _of_precisions(study)


def _of_precisions(study: Study) -> Iterator[str]:
    priors = ["flat for the intercept"]
    if study.smoothing != "het":
        priors.append(f"{_gamma(study.priors.spatial)} for the spatial precision")
    if study.smoothing != "car":
        priors.append(f"{_gamma(study.priors.independent)} for the independent precision")
    yield f"Priors were {wording.joined(priors)}. {_posterior('precisions')}"


def _of_bym2(study: Study) -> Iterator[str]:
    priors, interaction = study.priors, study.interaction or INTERACTION
    deviations = {"the areas' effects": priors.spatial_sd}
    if study.periods:
        deviations["the random walk"] = priors.temporal_sd
        joint = "no interaction of space and time"
        if interaction != "none":
            deviations["the interaction"] = priors.interaction_sd
            joint = f"an interaction of Knorr-Held's (2000) type {_INTERACTIONS[interaction]}"
        yield f"The model had a scaled first-order random walk over the periods, and {joint}."
    if study.regression:
        yield (
            f"Log risk was linear in {wording.joined(study.regression, 20)}, with any categories "
            "set against the first. To show spatial confounding, we fitted the model again with "
            "all areas independent."
        )
    share = f"beta({priors.spatial_share.a:g}, {priors.spatial_share.b:g})"
    tails = [f"{_tail(prior)} for {name}" for name, prior in deviations.items()]
    if len(set(deviations.values())) == 1:
        tails = [_tail(priors.spatial_sd)]
    yield (
        f"Priors were flat for the intercept{' and the coefficients' * bool(study.regression)}, "
        f"{share.replace('beta(1, 1)', 'uniform')} for the spatial share of the variance, and "
        "penalised-complexity (exponential; Simpson and others, 2017) for each standard deviation "
        f"σ, with {wording.joined(tails)}. {_posterior('hyperparameters')}"
    )
    if study.periods:
        yield (
            "An area's trend was the least-squares slope of its log risk on time, and we report "
            "the posterior probability that it exceeded the mean of all areas' slopes."
        )


def _posterior(integrated: str) -> str:
    return (
        "The posterior was approximated deterministically, with numerical integration over the "
        f"{integrated}. We report posterior means, 95% credible limits and exceedance "
        "probabilities."
    )


def _gamma(prior: GammaPrior) -> str:
    return f"gamma (shape {prior.shape:g}, rate {prior.rate:g})"


def _tail(prior: SdPrior) -> str:
    return f"P(σ > {prior.above:g}) = {prior.probability:g}"


def model_table(finished: Finished, view: View) -> Table:
    """It has no rows unless the model is BYM2."""
    terms, models = (finished.rows(name, **view.at) for name in ("terms", "models"))
    numbers, rows = finished.numbers, []
    if len(terms) and len(models):
        name, mean = map(finished.schema("terms").column, ("term", "mean"))
        for term in terms[terms["covariate"].isna()].itertuples():
            limits = numbers.limits(mean, term.lower95, term.upper95)
            rows.append((numbers(name, term.term), numbers(mean, term.mean), limits))
        model = models.iloc[0]
        for column in (finished.schema("models").column(one) for one in _FIGURES if one in model):
            limits = numbers.limits(column, *model[list(column.limits)]) if column.limits else ""
            rows.append((wording.titled(column), numbers(column, model[column.name]), limits))
    note = (
        "Of two models of the same counts, the one with the lower deviance information criterion "
        "(DIC) and widely applicable information criterion (WAIC) predicts better. A few units "
        "are no reason to change."
    )
    known = tuple(row for row in rows if row[1])
    return Table("The model and its fit", ("Measure", "Estimate", "95% limits"), known, 1, note)
