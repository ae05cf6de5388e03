"""Graduation from neighbouring ages: moving averages and Van Broekhoven's quadratics.

Age 0 is unlike its neighbours, so it keeps its rate and enters no window.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial

from mortality_xl.core.errors import MortalityError
from mortality_xl.core.tables import Curve, Floats

WEIGHTS = {
    "seven_term": (-30, 45, 90, 105, 90, 45, -30),
    "schaertlin": (-1, 0, 2, 8, 9, 8, 2, 0, -1),
    "wittstein": (1, 2, 3, 4, 5, 4, 3, 2, 1),
}

_BROEKHOVEN_WINDOW = 11


def _after_infancy(rates: Curve, window: int) -> int:
    start = int(rates.ages[0] == 0)
    if len(rates.ages) - start < window:
        raise MortalityError(f"this method needs at least {window} ages above 0. Give more ages.")
    return start


def moving_average(rates: Curve, weights: Sequence[float]) -> Floats:
    """The weights are scaled to add up to 1. An age without a full window keeps its rate."""
    if len(weights) % 2 == 0 or sum(weights) <= 0:
        raise MortalityError("give an odd number of weights, with a sum above 0.", "options")
    start, reach = _after_infancy(rates, len(weights)), len(weights) // 2
    smoothed = rates.values.copy()
    inner = np.correlate(rates.values[start:], np.divide(weights, sum(weights)))
    smoothed[start + reach : len(smoothed) - reach] = inner
    return smoothed


def van_broekhoven(qx: Curve) -> Floats:
    """A quadratic in ln(-ln(1 - q)) over 11 ages. Near an edge it takes the nearest 11."""
    start = _after_infancy(qx, _BROEKHOVEN_WINDOW)
    undefined = ((qx.values == 0) | (qx.values == 1)) & (qx.ages > 0)
    if undefined.any():
        raise MortalityError(
            f"q at {qx.place(undefined)} is {qx.values[undefined][0]:g}, which van_broekhoven "
            "cannot transform. Use whittaker_henderson on deaths and exposure, or narrow the ages."
        )
    transformed = np.log(-np.log1p(-qx.values[start:]))
    windows = np.lib.stride_tricks.sliding_window_view(transformed, _BROEKHOVEN_WINDOW)
    quadratics = polynomial.polyfit(np.arange(_BROEKHOVEN_WINDOW), windows.T, 2)
    position = np.arange(len(transformed))
    window = np.clip(position - _BROEKHOVEN_WINDOW // 2, 0, len(windows) - 1)
    fitted = polynomial.polyval(position - window, quadratics[:, window], tensor=False)
    return np.concatenate([qx.values[:start], -np.expm1(-np.exp(fitted))])
