"""Newton's method for the Poisson Lee-Carter likelihood.

Each age's 2 x 2 block for (a, b) is eliminated, so a step solves one system in k alone.
"""

import numpy as np

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Floats, Surface

Terms = tuple[Floats, Floats, Floats]

MOST_STEPS = 200
# Judged on the log rates: the likelihood also levels off when a parameter runs away.
SETTLED = 1e-7


def maximise_likelihood(deaths: Surface, exposure: Surface, start: Terms) -> Terms:
    """The a, b and k of greatest likelihood, in no particular normalisation."""
    terms, predictor = start, _predictor(start)
    with np.errstate(all="ignore"):
        expected = exposure.values * np.exp(predictor)
        for _ in range(MOST_STEPS):
            step = _step(terms, deaths.values, expected)
            if step is None:
                break
            if np.abs(_predictor(_moved(terms, step, 1.0)) - predictor).max() < SETTLED:
                return _moved(terms, step, 1.0)
            better = _line_search(terms, step, predictor, deaths.values, expected)
            if better is None:
                break
            terms, predictor = better, _predictor(better)
            expected = exposure.values * np.exp(predictor)
    thinnest = deaths.ages[np.argmin(np.count_nonzero(deaths.values, axis=1))]
    raise MortalityError(
        f"the Poisson fit did not converge: age {thinnest} has too few deaths to fix its trend. "
        "Leave the thinnest ages out with first_age and last_age, or give more years.",
        "deaths",
    )


def _predictor(terms: Terms) -> Floats:
    ax, bx, kt = terms
    return ax[:, None] + bx[:, None] * kt


def _moved(terms: Terms, step: Terms, length: float) -> Terms:
    return terms[0] + length * step[0], terms[1] + length * step[1], terms[2] + length * step[2]


def _line_search(
    terms: Terms, step: Terms, predictor: Floats, deaths: Floats, expected: Floats
) -> Terms | None:
    """Halve the step until the likelihood does not fall."""
    for halvings in range(40):
        trial = _moved(terms, step, 0.5**halvings)
        change = _predictor(trial) - predictor
        # The gain is summed cell by cell: a difference of two totals would drown in rounding.
        if np.sum(deaths * change - expected * np.expm1(change)) > -1e-10:
            return trial
    return None


def _step(terms: Terms, deaths: Floats, expected: Floats) -> Terms | None:
    """The Newton step, or Fisher scoring's where the likelihood is not concave."""
    _, bx, kt = terms
    residual = deaths - expected
    # Centring k at each age's weighted mean makes that age's 2 x 2 block diagonal.
    info_a = expected.sum(axis=1)
    centre = expected @ kt / info_a
    centred = kt - centre[:, None]
    info_b = (expected * centred**2).sum(axis=1)
    score_a, score_b = residual.sum(axis=1), (residual * centred).sum(axis=1)
    info_k = bx**2 @ expected
    cross_a = expected * bx[:, None]

    # Shifting or scaling k changes no rate; a stiff penalty on both keeps the system regular.
    shape = kt - kt.mean()
    gauge = 100 * info_k.mean() * (1 / len(kt) + np.outer(shape, shape) / (shape @ shape))
    without_a = np.diag(info_k) + gauge - cross_a.T @ (cross_a / info_a[:, None])

    for cross_b in (cross_a * centred - residual, cross_a * centred):
        system = without_a - cross_b.T @ (cross_b / info_b[:, None])
        score_k = bx @ residual - (score_a / info_a) @ cross_a - (score_b / info_b) @ cross_b
        try:
            np.linalg.cholesky(system)
            step_k = np.linalg.solve(system, score_k)
        except np.linalg.LinAlgError:
            continue
        step_b = (score_b - cross_b @ step_k) / info_b
        step_a = (score_a - cross_a @ step_k) / info_a - centre * step_b
        if np.isfinite(step_a).all():
            return step_a, step_b, step_k
    return None
