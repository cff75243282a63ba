"""A study's methods, worded to be pasted into a paper."""

from collections.abc import Iterator
from importlib.metadata import version

from smallarea_common.errors import counted
from smallarea_common.study import GammaPrior, Investigation, ScanOptions, Study
from smallarea_export import wording
from smallarea_export.finished import Finished
from smallarea_export.view import has_both_sexes, sexes_of

_MODELS = {
    "het": "independent normal random effects",
    "car": "intrinsic conditional autoregressive random effects",
    "bym": "both intrinsic conditional autoregressive and independent normal random effects (the "
    "Besag–York–Mollié model)",
}
_STANDARDS = {
    "european2013": "the 2013 European Standard Population",
    "who": "the WHO World Standard Population",
    "us2000": "the 2000 US Standard Population",
}


def methods_of(finished: Finished) -> str:
    study = finished.study
    analysis = {
        "disease_mapping": _mapping,
        "risk_analysis": _risk,
        "spatial_filter": _filter,
        "cluster_scan": _scan,
    }[study.type]
    software = f"The analysis used smallarea {version('smallarea')}."
    return " ".join([*_data(finished), *analysis(finished), software])


def _data(finished: Finished) -> Iterator[str]:
    study = finished.study
    if not study.investigations:
        records = counted(len(finished.records), "geocoded record")
        yield f"We analysed observed and expected counts for {records}."
        return
    studied, compared = (
        f"{counted(len(chosen.areas()), 'area')} at the level “{finished.levels[chosen.level]}”"
        for chosen in (finished.studied, finished.compared)
    )
    yield f"We studied {studied} of {study.geography}."
    yield from (_outcome(finished, item) for item in study.investigations)
    yield (
        "Expected counts were calculated by indirect standardisation, with years pooled, from the "
        f"stratum-specific rates of a comparison area made up of {compared}."
    )
    if study.pool_sexes:
        yield "For both sexes together, the rates were those of all persons, not of each sex."
    if any(item.covariates for item in study.investigations):
        yield "Area-years with no value of a covariate were left out of both cases and population."
    if study.seeks_clusters:
        yield "Each area's counts were placed at its centroid."
        return
    yield (
        "Relative risk was the ratio of observed to expected cases, with exact Poisson 95% "
        "confidence limits below 100 cases and log-normal limits from 100."
    )
    if study.rates:
        standard = _STANDARDS.get(study.rates.standard or "", "a standard population of our own")
        yield (
            f"Rates were directly standardised to {standard}, with Dobson's limits, where there "
            "were at least 10 cases."
        )


def _outcome(finished: Finished, item: Investigation) -> str:
    codes = f"the code{'s' * (len(item.codes) > 1)} {wording.joined(item.codes, 30)}"
    who = wording.who_and_when(item, sexes_of(finished, item)[-1]).lower()
    return (
        f"The outcome “{item.name}” counted the records in “{item.cases}” with "
        f"{'any code' if '%' in item.codes else codes} ({who}), and was adjusted for "
        f"{wording.adjusted_for(item, has_both_sexes(finished, item))}."
    )


def _mapping(finished: Finished) -> Iterator[str]:
    study = finished.study
    yield (
        "Risks were smoothed by the Poisson–gamma empirical Bayes method of Clayton and Kaldor "
        "(1987)."
    )
    if not study.smoothing:
        return
    model = _MODELS[study.smoothing]
    yield f"We also fitted, for each sex separately, a Bayesian Poisson model with {model}."
    priors = []
    if study.smoothing != "het":
        yield (
            "Areas were neighbours if their boundaries touched. Within each connected group of "
            "areas the spatial effects summed to zero, and were scaled so that the geometric mean "
            "of their marginal variances was the inverse of their precision."
        )
        priors.append(f"{_gamma(study.priors.spatial)} for the spatial precision")
    if study.smoothing != "car":
        priors.append(f"{_gamma(study.priors.independent)} for the independent precision")
    yield (
        f"Priors were {wording.joined(['flat for the intercept', *priors])}. The posterior was "
        "approximated deterministically, with numerical integration over the precisions. We "
        "report posterior means, 95% credible limits and exceedance probabilities."
    )


def _risk(finished: Finished) -> Iterator[str]:
    study = finished.study
    assert study.study_area
    bands = counted(finished.study_areas["band_id"].max(), "band")
    if radii := [f"{radius:g}" for radius in study.study_area.radii_km]:
        yield (
            "Areas were assigned by their centroids to bands that reached "
            f"{wording.joined(radii)} km from the nearest source."
        )
    else:
        yield f"Areas were grouped into {bands}."
    yield (
        "With expected counts scaled to the observed total, we tested the bands for homogeneity "
        "and for linear trend in mean exposure (or band number, where exposure was not given) by "
        "χ² tests, and for risk falling away from the first band by Stone's test, with "
        f"{_monte_carlo(study)}. A Bonferroni correction allowed for all these tests."
    )
    if len(finished.table("meta_analysis")):
        yield (
            "Each area counted once, for its nearest site, and the sites' log relative risks were "
            "pooled by DerSimonian and Laird's random-effects method."
        )


def _filter(finished: Finished) -> Iterator[str]:
    options = finished.study.filter
    assert options
    yield (
        "Ratios of observed to expected cases were estimated by spatial filtering at "
        f"{counted(len(finished.results), 'grid point')}, in circles of "
        f"{wording.filter_size(options)}, with weights of 4, 2 and 1 falling from the centre. "
        "Unweighted ratios were a second analysis."
    )
    if options.selective:
        yield "Each filter took only the records in its grid point's class of area."
    total = "expected" if options.external else "observed"
    yield (
        "The family-wise error rate was controlled at 5% by comparing each point's Z score with "
        f"the largest over the grid in {_monte_carlo(finished.study)}, each of which spread the "
        f"{total} total of cases in proportion to the expected counts. Maps were interpolated by "
        "inverse squared distance from the 12 nearest grid points."
    )


def _scan(finished: Finished) -> Iterator[str]:
    share = (finished.study.scan or ScanOptions()).max_share
    yield (
        "We searched for clusters of high risk with Kulldorff's (1997) circular Poisson scan "
        "statistic, using circles that were centred on each location and held up to "
        f"{share * 100:g}% of the expected cases. Clusters that shared no location were reported "
        "in order of likelihood ratio, with p-values from their rank among the largest ratios of "
        f"{_monte_carlo(finished.study)}."
    )


def _gamma(prior: GammaPrior) -> str:
    return f"gamma (shape {prior.shape:g}, rate {prior.rate:g})"


def _monte_carlo(study: Study) -> str:
    return f"{counted(study.simulations, 'Monte Carlo simulation')} (seed {study.seed})"
