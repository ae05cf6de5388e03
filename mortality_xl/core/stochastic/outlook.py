"""The future of an index, or of several, as a Gaussian process; and the random walk with drift."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Floats


@dataclass(frozen=True, eq=False)
class Outlook:
    """`mean` has a row per index and a column per step after the last known value.

    A shock with covariance `noise` has the effect `impulse[h]` after h steps. An error in the
    drift has covariance `drift_error`, and at each step the effect `drift_effect`.
    """

    mean: Floats
    noise: Floats
    impulse: Floats
    drift_error: Floats
    drift_effect: Floats

    def variance(self, loadings: Floats) -> Floats:
        """Of each column of `loadings` times the indices (rows), at each step (columns)."""
        noise, drift = (
            ((matrix @ loadings) * loadings).sum(axis=0)
            for matrix in (self.noise, self.drift_error)
        )
        return np.asarray(
            np.outer(noise, (self.impulse**2).cumsum()) + np.outer(drift, self.drift_effect**2)
        )

    def simulate(self, paths: int, random: np.random.RandomState, uncertain_drift: bool) -> Floats:
        """By path, index and step."""
        shocks = _root(self.noise) @ random.standard_normal((paths, *self.mean.shape))
        values = self.mean + shocks @ np.triu(toeplitz(self.impulse))
        errors = _root(self.drift_error) @ random.standard_normal((paths, len(self.mean), 1))
        return np.asarray(values + uncertain_drift * errors * self.drift_effect)


def _root(covariance: Floats) -> Floats:
    """The symmetric square root, which unlike Cholesky's exists for a singular matrix too."""
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)


@dataclass(frozen=True, eq=False)
class RandomWalk:
    """k(t+1) = k(t) + drift + noise, for each index, observed over `elapsed` years."""

    last: Floats
    drift: Floats
    noise: Floats
    elapsed: int

    def outlook(self, steps: int) -> Outlook:
        ahead = np.arange(1.0, steps + 1)
        mean = self.last[:, None] + self.drift[:, None] * ahead
        return Outlook(mean, self.noise, np.ones(steps), self.noise / self.elapsed, ahead)


def fit_random_walk(indices: Floats) -> RandomWalk:
    """A row per index. A year of NaN is skipped, but still counts as elapsed time."""
    known = np.flatnonzero(np.isfinite(indices[0]))
    if len(known) < 3:
        raise MortalityError("a random walk needs at least 3 years of data. Give more years.")
    values, gaps = indices[:, known], np.diff(known)
    drift = (values[:, -1] - values[:, 0]) / gaps.sum()
    shocks = (np.diff(values) - drift[:, None] * gaps) / np.sqrt(gaps)
    return RandomWalk(values[:, -1], drift, shocks @ shocks.T / (len(gaps) - 1), int(gaps.sum()))
