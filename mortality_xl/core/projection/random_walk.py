"""A random walk with drift, for a period index."""

from dataclasses import dataclass

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Floats


@dataclass(frozen=True)
class RandomWalk:
    """k(t+1) = k(t) + drift + noise, estimated from `steps` yearly changes."""

    drift: float
    deviation: float
    steps: int

    def expected_change(self, horizon: int) -> Floats:
        """The mean of k(T+h) - k(T) for h = 1 ... horizon."""
        return self.drift * np.arange(1.0, horizon + 1)

    def standard_error(self, horizon: int) -> Floats:
        """Its standard deviation, from the noise and from the uncertain drift."""
        ahead = np.arange(1.0, horizon + 1)
        return self.deviation * np.sqrt(ahead + ahead**2 / self.steps)


def fit_random_walk(index: Floats) -> RandomWalk:
    changes = np.diff(index)
    if len(changes) < 2:
        raise MortalityError("a random walk needs at least 3 years of data. Give more years.")
    return RandomWalk(float(changes.mean()), float(changes.std(ddof=1)), len(changes))
