"""Scans in space and time by brute force: the window, the score and the null models."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from smallarea_simulation.scan.data import Counts, Expected, Places, ScanData


@dataclass
class Town:
    """Arrays of shape (places, days), on a lattice where many distances are equal."""

    points: np.ndarray
    cases: np.ndarray
    people: np.ndarray

    def data(self, model):
        place, day = np.indices(self.cases.shape).reshape(2, -1)

        def rows(counts):
            return Counts(place, day, np.zeros_like(day), counts.ravel().astype(float))

        ids = np.array([f"p{number:03}" for number in range(len(self.points))], object)
        period = (0, self.cases.shape[1] - 1)
        data = ScanData(Places(ids, self.points, cartesian=True), rows(self.cases), period)
        if model == "bernoulli":
            return replace(data, controls=rows(self.people - self.cases))
        return replace(data, population=Expected(place, day, day, self.people.ravel() * 1.0))

    def weight(self, model):
        if model == "permutation":
            return np.outer(self.cases.sum(axis=1), self.cases.sum(axis=0)) / self.cases.sum()
        return self.people * (1 if model == "bernoulli" else self.cases.sum() / self.people.sum())


def town(seed, cases, places=24, days=8):
    random = np.random.default_rng(seed)
    points = np.column_stack(np.divmod(random.choice(64, places, replace=False), 8)).astype(float)
    # From empty places to a few that hold most of the people.
    sizes = random.lognormal(0, 1.6, (places, 1)) * (random.random((places, 1)) > 0.1)
    shares = sizes * random.uniform(0.5, 1.5, (places, days))
    people = random.poisson(shares / shares.sum() * cases * 4)
    return Town(points, plain_bernoulli(people, cases, random), people)


def plain_poisson(expected, cases, random):
    return random.multinomial(cases, expected.ravel() / expected.sum()).reshape(expected.shape)


def plain_bernoulli(people, cases, random):
    cell_of_person = np.repeat(np.arange(people.size), people.ravel())
    picked = random.permutation(cell_of_person)[:cases]
    return np.bincount(picked, minlength=people.size).reshape(people.shape)


def plain_permutation(cases, random):
    place, day = np.divmod(np.repeat(np.arange(cases.size), cases.ravel()), cases.shape[1])
    shuffled = np.zeros_like(cases)
    np.add.at(shuffled, (place, random.permutation(day)), 1)
    return shuffled


def plain_circles(points, size, options):
    """Each as the list of its places. At one distance, the lesser coordinates are first."""
    if options.analysis == "temporal" or options.include_temporal:
        yield list(range(len(points)))
    for centre in points if options.analysis != "temporal" else ():
        distance = np.hypot(*(points - centre).T)
        order = sorted(range(len(points)), key=lambda at: (round(distance[at], 9), *points[at]))
        for count in range(1, len(points) + 1):
            fits = size[order[:count]].sum() <= options.max_share * size.sum() * (1 + 1e-9)
            if fits and distance[order[count - 1]] <= (options.max_radius or np.inf):
                yield order[:count]


def plain_runs(days, options):
    if options.analysis == "spatial" or options.include_spatial:
        yield 0, days
    longest = options.max_duration or int(days * options.max_duration_share)
    for start in range(days) if options.analysis != "spatial" else ():
        for end in range(start + options.min_duration, min(start + longest, days) + 1):
            if end == days or not options.prospective:
                yield start, end


def plain_score(c, weight, cases, total, options):
    """Kulldorff (1997). 0 for a window that does not count."""

    def fit(some, of):
        return xlogy(some, some / of) + xlogy(of - some, 1 - some / of)

    e = weight * cases / total
    with np.errstate(divide="ignore", invalid="ignore"):
        score = xlogy(c, c / e) + xlogy(cases - c, (cases - c) / (cases - e))
        if options.model == "bernoulli":
            score = fit(c, weight) + fit(cases - c, total - weight) - fit(cases, total)
        risk = c / e if options.model == "permutation" else c / e * (cases - e) / (cases - c)
    high = (c > e) & (c >= options.min_cases) & (risk >= (options.min_relative_risk or 0))
    low = (c < e) & (c >= options.min_cases_low) & (risk <= (options.max_relative_risk or 1))
    counts = {"high": high, "low": low, "both": high | low}[options.direction]
    return np.where(counts & (e > 0), score, 0)


def plain_maxima(place, cases, options):
    """The best score of each set of `cases`, which has shape (sets, places, days)."""
    weight, best = place.weight(options.model), np.zeros(len(cases))
    runs = list(plain_runs(weight.shape[1], options))
    during = np.array(
        [[start <= day < end for start, end in runs] for day in range(weight.shape[1])]
    )
    for circle in plain_circles(place.points, weight.sum(axis=1), options):
        held, weighed = cases[:, circle].sum(axis=1) @ during, weight[circle].sum(axis=0) @ during
        if len(circle) == len(weight):
            held, weighed = held[:, ~during.all(axis=0)], weighed[~during.all(axis=0)]
        scores = plain_score(held, weighed, place.cases.sum(), weight.sum(), options)
        best = np.maximum(best, scores.max(axis=1))
    return best
