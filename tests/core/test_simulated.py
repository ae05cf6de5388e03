import numpy as np
import pytest

from mortality_xl.core import simulated


@pytest.mark.parametrize(("sex", "czech"), [("male", (67.5, 76.3)), ("female", (75.4, 82.1))])
def test_life_expectancy_is_at_czech_levels(sex, czech):
    deaths, exposure = simulated.population(sex)
    rates = (deaths.values / exposure.values)[:, [0, -1]]
    assert np.exp(-rates.cumsum(axis=0)).sum(axis=0) + 0.5 == pytest.approx(czech, abs=0.4)


def test_the_seed_decides_the_sample():
    first, again, other = (simulated.portfolio("male", seed).deaths for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
