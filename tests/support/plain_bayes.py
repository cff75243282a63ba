"""HET, CAR and BYM the slow way, with dense matrices and random draws, for maps of a few dozen."""

import itertools

import numpy as np
from scipy.sparse.csgraph import connected_components

from smallarea_statistics.neighbours import Neighbours


def patchy_map(*shapes):
    """A component for each (rows, columns): a grid with one diagonal in every square."""
    pairs, start = [], 0
    for rows, columns in shapes:
        cell = start + np.arange(rows * columns).reshape(rows, columns)
        for a, b in (
            (cell[1:], cell[:-1]),
            (cell.T[1:], cell.T[:-1]),
            (cell[1:, 1:], cell[:-1, :-1]),
        ):
            pairs.append([a.ravel(), b.ravel()])
        start += cell.size
    return Neighbours.from_pairs(start, *np.hstack(pairs))


def laplacian(neighbours):
    links = np.zeros((neighbours.size, neighbours.size))
    links[neighbours.first, neighbours.second] = links[neighbours.second, neighbours.first] = 1
    return np.diag(links.sum(axis=1)) - links


def car_covariance(neighbours):
    """Of u when its precision is 1."""
    structure = laplacian(neighbours)
    covariance = np.eye(neighbours.size)
    count, labels = connected_components(structure != 0)
    for rows in (np.flatnonzero(labels == label) for label in range(count)):
        if rows.size > 1:
            inverse = np.linalg.pinv(structure[np.ix_(rows, rows)], rcond=1e-10, hermitian=True)
            covariance[np.ix_(rows, rows)] = inverse / np.exp(np.log(np.diag(inverse)).mean())
    return covariance


def square_root(covariance):
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(values.clip(0))


class Draws:
    """Importance samples at every point of a fixed grid of log precisions.

    Proposals are Student's t round the mode. A first pass says how many each point deserves.
    """

    def __init__(self, observed, expected, neighbours, model, priors, size=200_000):
        self._observed, self._expected = observed, expected
        self._random = np.random.default_rng(1)
        terms = {"spatial": car_covariance(neighbours), "independent": np.eye(observed.size)}
        terms.pop({"het": "spatial", "car": "independent"}.get(model), None)
        ticks = np.arange(-4, 12, 0.5 if model == "bym" else 0.1)
        grid = np.exp(list(itertools.product(ticks, repeat=len(terms))))
        log_prior = sum(
            getattr(priors, term).shape * np.log(tau) - getattr(priors, term).rate * tau
            for term, tau in zip(terms, grid.T, strict=True)
        )
        covariances = [sum(map(np.divide, terms.values(), taus)) for taus in grid]
        pilot = log_prior + [np.logaddexp.reduce(self._draw(c, 30)[2]) for c in covariances]
        counts = (size * np.exp(pilot - np.logaddexp.reduce(pilot))).round().astype(int)
        parts = [self._draw(covariances[k], counts[k]) for k in np.flatnonzero(counts)]
        self.level, self.eta, log_weights = map(np.concatenate, zip(*parts, strict=True))
        log_weights += log_prior.repeat(counts)
        self.weights = np.exp(log_weights - np.logaddexp.reduce(log_weights))
        self.precision = dict(zip(terms, grid.repeat(counts, axis=0).T, strict=True))

    def _draw(self, covariance, count, freedom=25):
        """η = design·x, where x[0] is flat and the rest are standard normal."""
        observed, expected = self._observed, self._expected
        design = np.column_stack([np.ones(observed.size), square_root(covariance)])
        prior = np.diag(np.arange(observed.size + 1) > 0)
        mode = np.zeros(observed.size + 1)
        for _ in range(100):
            rate = expected * np.exp(design @ mode)
            curvature = design.T * rate @ design + prior
            step = np.linalg.solve(curvature, design.T @ (observed - rate) - prior @ mode)
            mode += step / max(1, np.abs(design @ step).max())
            if np.abs(step).max() < 1e-3:
                break
        root = np.linalg.inv(np.linalg.cholesky(curvature))
        # The likelihood is skewed, which puts the mean below the mode.
        variance = ((root @ design.T) ** 2).sum(axis=0)
        centre = mode - root.T @ root @ design.T @ (rate * variance) / 2
        t = self._random.normal(size=(count, mode.size))
        t /= np.sqrt(self._random.chisquare(freedom, (count, 1)) / freedom)
        x = centre + t @ root
        eta = x @ design.T
        target = eta @ observed - np.exp(eta.clip(max=50)) @ expected - (x[:, 1:] ** 2).sum(1) / 2
        proposal = -(freedom + mode.size) / 2 * np.log1p((t**2).sum(axis=1) / freedom)
        return x[:, 0], eta, target - proposal + np.log(np.diag(root)).sum() - np.log(count)

    def mean(self, values):
        return self.weights @ values

    def sd(self, values):
        return np.sqrt(self.mean((values - self.mean(values)) ** 2))

    def quantiles(self, values, levels=(0.025, 0.975)):
        return np.quantile(values, levels, axis=0, weights=self.weights, method="inverted_cdf")
