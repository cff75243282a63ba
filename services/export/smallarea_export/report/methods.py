"""A study's methods, worded to be pasted into a paper."""

from collections.abc import Iterator
from importlib.metadata import version

from smallarea_common.errors import counted
from smallarea_common.study.case_flow import Fate
from smallarea_common.study.definition import Investigation, Study
from smallarea_common.study.options import GammaPrior, ScanOptions
from smallarea_export import wording
from smallarea_export.basis import adjustment, basis_of
from smallarea_export.finished import Finished
from smallarea_export.report.band_tests import allows_for_dispersion, is_dispersed, tests_run
from smallarea_export.view import rows_for, sexes_of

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
    bases = [basis_of(finished, item) for item in study.investigations]
    pooled = ", with years pooled," * any(len(basis.years) > 1 for basis in bases)
    how = f"{pooled} from the overall rate"
    if any(one.age_groups > 1 or len(one.sexes) > 1 or one.covariates for one in bases):
        how = f" by indirect standardisation{pooled} from the stratum-specific rates"
    yield f"Expected counts were calculated{how} of a comparison area made up of {compared}."
    if study.pool_sexes and any(len(basis.sexes) > 1 for basis in bases):
        yield "For both sexes together, the rates were those of all persons, not of each sex."
    if len(loss := finished.table("covariate_loss")) and loss["areas_missing"].any():
        yield "People with no value of a covariate were left out, with their cases."
    if study.kind.takes_records:
        yield "Each area's counts were placed at its centroid."
        return
    yield (
        "Relative risk was the ratio of observed to expected cases, with exact Poisson 95% "
        "confidence limits below 100 cases and log-normal limits from 100."
    )
    if study.rates:
        standard = _STANDARDS.get(study.rates.standard or "", "a standard population of our own")
        if all(basis.age_groups == 1 for basis in bases):
            yield "With one age group, the directly standardised rates equal the crude rates."
        elif finished.disclosure or finished.table("rates")["direct_rate"].notna().any():
            yield (
                f"Rates were directly standardised for age to {standard}, with Dobson's limits, "
                "where there were at least 10 cases."
            )
        else:
            yield "No directly standardised rate is given, since none would rest on 10 cases."


def _outcome(finished: Finished, item: Investigation) -> str:
    codes = f"the code{'s' * (len(item.codes) > 1)} {wording.joined(item.codes, 30)}"
    basis, genders = basis_of(finished, item), sexes_of(finished, item)[-1]
    which = f"the records in “{item.cases}”" + f" with {codes}" * ("%" not in item.codes)
    adjusted = " but ".join(adjustment(finished, basis, genders))
    counting = f"counted {which} ({wording.who_and_when(basis, genders).lower()})"
    counting += f", and was {adjusted}" * bool(adjusted)
    return f"The outcome “{item.name}” {counting}.{_losses(finished, item)}"


def _losses(finished: Finished, item: Investigation) -> str:
    flow = rows_for(finished.table("case_flow"), item.name)
    if flow.empty:
        return ""
    lost = flow[(flow["outcome"] == "lost") & (flow["study_or_comparison"] == "S")]
    reasons = [
        f"{Fate.of(reason).title.lower()} ({wording.count(cases)})"
        for reason, cases in lost.groupby("reason", sort=False)["cases"].sum().items()
        if cases
    ]
    lead = " Cases that may have belonged to it were left out for these reasons"
    return f"{lead}: {'; '.join(reasons)}." if reasons else ""


def _mapping(finished: Finished) -> Iterator[str]:
    study = finished.study
    if len(finished.study_areas) > 1:
        yield (
            "Risks were smoothed by the Poisson–gamma empirical Bayes method of Clayton and Kaldor "
            "(1987)."
        )
    if not study.smoothing:
        return
    apart = ", for each sex and for both together," * (finished.results["genders"].nunique() > 1)
    yield f"We also fitted{apart} a Bayesian Poisson model with {_MODELS[study.smoothing]}."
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
    choice = finished.study.study_area
    assert choice
    bands = finished.study_areas["band_id"].nunique()
    if (radii := [f"{radius:g}" for radius in choice.radii_km]) and not choice.areas:
        whose = f"the centroids of their “{choice.select_at}”" if choice.select_at else ""
        yield (
            f"Areas were assigned by {whose or 'their centroids'} to "
            f"{'bands' if len(radii) > 1 else 'a band'} that reached {wording.joined(radii)} km "
            "from the nearest source."
        )
    elif len(finished.study_areas) > 1:
        yield f"Areas were grouped into {counted(bands, 'band')}."
    is_current = allows_for_dispersion(finished)
    if tests := tests_run(finished):
        exposure = finished.results[finished.results["areas"] > 0]["exposure"]
        scale = "mean exposure" if exposure.notna().all() and exposure.nunique() > 1 else ""
        yield (
            "With expected counts scaled to the observed total, we tested the bands for "
            f"homogeneity and for linear trend in {scale or 'band number'} by χ² tests, and for "
            "risk falling away from the first band by Stone's test, with "
            f"{_monte_carlo(finished.study)}."
        )
        if is_current and (finished.disclosure or is_dispersed(finished.table("homogeneity"))):
            yield (
                "Where the areas of a band varied more than Poisson counts would, the χ² "
                "statistics were divided by the areas' Pearson dispersion and referred to the F "
                "distribution, and the normal deviate of Stone's p-value by its square root. "
                "The dispersion was raised where areas differed greatly in size."
            )
        yield f"A Bonferroni correction allowed for the {tests} tests."
    if len(finished.table("meta_analysis")):
        pooling = "a Poisson model with a normal random effect, with profile likelihood limits"
        yield (
            "Each area counted once, for its nearest site, and the sites' relative risks were "
            f"pooled by {pooling if is_current else 'the method of DerSimonian and Laird'}."
        )


def _filter(finished: Finished) -> Iterator[str]:
    options = finished.study.filter
    assert options
    yield (
        "Ratios of observed to expected cases were estimated by spatial filtering at "
        f"{counted(len(finished.results), 'grid point')}, in circles of "
        f"{'at least ' * bool(options.adaptive)}{wording.filter_size(options)}, with weights of "
        "4, 2 and 1 falling from the centre. Unweighted ratios were a second analysis."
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
