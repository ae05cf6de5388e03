"""Deaths and exposure from the reference files, as blocks."""

from functools import cache

import numpy as np

from tests.support.blocks import surface
from tests.support.shared import hmd_matrix, span


def count_rows(deaths, exposure, first_age=0):
    pairs = zip(
        np.asarray(deaths, float).tolist(), np.asarray(exposure, float).tolist(), strict=True
    )
    return [
        ["age", "deaths", "exposure"],
        *([age, *pair] for age, pair in enumerate(pairs, first_age)),
    ]


@cache
def _matrices(population, sex, ages, years):
    return [
        hmd_matrix(population, content, sex, ages, years) for content in ("Deaths", "Exposures")
    ]


def yearly_counts(population, sex, ages, years):
    """A curve of counts for each year."""
    deaths, exposure = _matrices(population, sex, ages, years)
    return {
        year: count_rows(deaths[:, i], exposure[:, i], ages[0])
        for i, year in enumerate(span(years))
    }


def count_blocks(population, sex, ages, years):
    """Deaths and exposure as two surfaces."""
    matrices = _matrices(population, sex, tuple(ages), tuple(years))
    return [
        surface(kind, one, ages[0], years[0])
        for kind, one in zip(("deaths", "exposure"), matrices, strict=True)
    ]
