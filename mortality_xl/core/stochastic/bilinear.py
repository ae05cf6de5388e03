"""Newton's method for a(x) + b(x) k(t) alone: the engine's fast path for Lee-Carter.

Each age's 2 x 2 block for (a, b) is eliminated, so a step solves one system in k.
"""

import numpy as np
from scipy.linalg.lapack import dposv

from mortality_xl.core.stochastic.likelihoods import Local, Objective
from mortality_xl.core.tables import Floats

Terms = tuple[Floats, Floats, Floats]

_MOST_STEPS = 200
_LAST_SCORING_STEP = 1e-8


def maximise_bilinear(objective: Objective, start: Terms, last_step: float) -> Terms | None:
    """a, b and k in no particular normalisation, or None if there is no convergence."""
    ax, bx, kt = start
    predictor = _predictor(ax, bx, kt)
    with np.errstate(all="ignore"):
        local = objective.at(predictor)
        for _ in range(_MOST_STEPS):
            found = _step(bx, kt, local)
            if found is None:
                return None
            (step_a, step_b, step_k), is_newton = found
            small_enough = last_step if is_newton else _LAST_SCORING_STEP
            for halvings in range(40):
                length = 0.5**halvings
                terms = ax + length * step_a, bx + length * step_b, kt + length * step_k
                moved = _predictor(*terms)
                if halvings == 0 and np.abs(moved - predictor).max() < small_enough:
                    return terms
                trial = objective.at(moved)
                if trial.is_no_worse_than(local):
                    break
            else:
                return None
            (ax, bx, kt), predictor, local = terms, moved, trial
    return None


def _predictor(ax: Floats, bx: Floats, kt: Floats) -> Floats:
    return np.asarray(np.array([ax, bx]).T @ np.array([np.ones(len(kt)), kt]))


def _step(bx: Floats, kt: Floats, local: Local) -> tuple[Terms, bool] | None:
    """The step, and whether it is Newton's: Fisher scoring stands in where that is not concave."""
    _, weight, residual = local
    powers = np.array([np.ones(len(kt)), kt, kt**2])
    info_a, first, second = powers @ weight.T
    score_a, moment = powers[:2] @ residual.T
    # Centring k at each age's weighted mean makes that age's 2 x 2 block diagonal.
    centre = first / info_a
    roots = np.sqrt([info_a, second - centre * first])
    scores = (np.array([score_a, moment - centre * score_a]) / roots).ravel()
    info_k, score_k = bx**2 @ weight, bx @ residual

    # Shifting or scaling k changes no rate; a stiff penalty on both keeps the system regular.
    shape = kt - kt.mean()
    gauge = np.array([powers[0] / np.sqrt(len(kt)), shape / np.sqrt(shape @ shape)])
    own = (100 * info_k.mean() * gauge.T) @ gauge + np.diag(info_k)

    cross = np.empty((2, *weight.shape))
    np.multiply(weight, (bx / roots[0])[:, None], out=cross[0])
    scoring = weight * _predictor(-centre * bx / roots[1], bx / roots[1], kt)
    flat = cross.reshape(-1, len(kt))
    for is_newton in (True, False):
        cross[1] = scoring - residual / roots[1][:, None] if is_newton else scoring
        _, step_k, failed = dposv(own - flat.T @ flat, score_k - scores @ flat)
        step_a, step_b = (scores - flat @ step_k).reshape(2, -1) / roots
        if not failed and np.isfinite(step_b).all():
            return (step_a - centre * step_b, step_b, step_k), is_newton
    return None
