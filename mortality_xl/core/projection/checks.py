"""Find where a projection misbehaves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mortality_xl.core.tables import Flags, Floats, Surface

# Below this relative size a difference is rounding.
_NOISE = 1e-12


@dataclass(frozen=True)
class Anomaly:
    """A run of years at one age. `largest` is the worst relative excess within it."""

    check: str
    age: int
    first_year: int
    last_year: int
    largest: float


def find_anomalies(surface: Surface) -> list[Anomaly]:
    """Rates that rise from the year before, and ages that overtake the next older one.

    An age that starts above the next, as in childhood, has not crossed.
    """
    rates = surface.values
    over_older = _excess(rates[:-1], rates[1:])
    crossed = (over_older > _NOISE) & (over_older[:, :1] <= _NOISE)
    rise = np.pad(_excess(rates[:, 1:], rates[:, :-1]), ((0, 0), (1, 0)))
    return [
        *_runs("above the next age", surface, crossed, over_older),
        *_runs("rate rises", surface, rise > _NOISE, rise),
    ]


def _excess(rates: Floats, others: Floats) -> Floats:
    """A rate above a zero counts as 100% too high."""
    excess = (rates > 0).astype(np.float64)
    np.divide(rates - others, others, out=excess, where=others > 0)
    return excess


def _runs(check: str, surface: Surface, flagged: Flags, size: Floats) -> Iterator[Anomaly]:
    edges = np.diff(np.pad(flagged.astype(int), ((0, 0), (1, 1))))
    for (row, start), (_, end) in zip(np.argwhere(edges > 0), np.argwhere(edges < 0), strict=True):
        first, last = surface.years[[start, end - 1]].tolist()
        yield Anomaly(check, int(surface.ages[row]), first, last, float(size[row, start:end].max()))
