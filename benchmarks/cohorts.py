"""Batched bootstrap refits beside a loop over scipy.optimize: python -m benchmarks.cohorts"""

from functools import partial
from itertools import count

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.data import HMD
from benchmarks.timing import best_times, report
from mortality_xl import call, read
from mortality_xl.core.cohorts.refits import BatchedLaw
from mortality_xl.core.tables import Floats

COHORTS = "sex=male; first_cohort=1886; last_cohort=1901; last_age=90"
REFITS = 16 * 2 * 15_000
LOOPED = 300
AGES = np.arange(70, 91)
TERMS = np.column_stack([np.ones(len(AGES)), (AGES - AGES.mean()) / AGES.std()])


def loss(parameters: Floats, deaths: Floats, exposure: Floats) -> tuple[float, Floats]:
    """With its gradient, and scaled, as the loop would be written with care."""
    rates = expit(TERMS @ parameters)
    value = (exposure * rates - deaths * np.log(rates)).sum()
    return value / deaths.sum(), ((exposure * rates - deaths) * (1 - rates)) @ TERMS / deaths.sum()


def looped(samples: Floats, exposure: Floats, start: Floats) -> Floats:
    return np.array([minimize(loss, start, (one, exposure), jac=True).x for one in samples.T]).T


def main() -> None:
    home, neighbour = (
        call("COHORT_EXPOSURE", read(HMD / f"{name}.Deaths_1x1.txt"), None, COHORTS)
        for name in ("CZE", "DEUTE")
    )
    assert isinstance(home, list)
    credible, seeds = call("CREDIBLE_RATES", home, neighbour), count()
    deaths, exposure = np.array([row[2:4] for row in home[1 : len(AGES) + 1]], dtype=float).T
    law = BatchedLaw("kannisto", AGES)
    start = law.fit(deaths[:, None], exposure)[:, 0]
    samples = np.random.RandomState(1).poisson(deaths[:, None], (len(AGES), LOOPED)).astype(float)
    loop = partial(looped, samples, exposure, start)
    ours, theirs = best_times(
        # A new seed keeps the cache from answering.
        lambda: call("COHORT_EXTRAPOLATION", credible, "summary", f"seed={next(seeds)}"),
        loop,
        rounds=3,
    )
    print(f"{REFITS:,} refits, with their drawing and quantiles: {ours:.2f} s")
    report("Each refit", ours / REFITS, "scipy.optimize.minimize", theirs / LOOPED)
    gap = law.rates(AGES, law.fit(samples, exposure, start)) / law.rates(AGES, loop()) - 1
    print(f"Largest relative difference in the rates: {np.abs(gap).max():.0e}")


if __name__ == "__main__":
    main()
