"""Fit one old-age law to thousands of samples at once, by Newton's method on Poisson deaths.

Each law is link^-1(level + slope u) + constant, with u the age or its logarithm, standardised.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mortality_xl.core.tables import Floats, Ints

OldAgeLaw = Literal["kannisto", "kannisto_makeham", "gompertz", "makeham", "weibull"]

_MOST_STEPS = 200
# In units of the parameters' standard errors, squared.
_LAST_DECREMENT = 1e-10
# Beyond this the rates are a step from 0 to 1, which the likelihood approaches for ever.
_STEEPEST = 15.0


@dataclass(frozen=True, eq=False)
class BatchedLaw:
    """Parameters have a row each for level, slope and any constant, and a column per sample."""

    name: OldAgeLaw
    ages: Ints

    @property
    def has_constant(self) -> bool:
        return self.name.endswith("makeham")

    @property
    def _is_logistic(self) -> bool:
        return self.name.startswith("kannisto")

    def _scale(self, ages: Ints) -> Floats:
        return np.asarray(np.log(ages + 0.5) if self.name == "weibull" else ages + 0.5)

    def _terms(self, ages: Ints) -> Floats:
        own = self._scale(self.ages)
        return np.column_stack([np.ones(len(ages)), (self._scale(ages) - own.mean()) / own.std()])

    def _rising(self, terms: Floats, parameters: Floats) -> Floats:
        odds = np.exp(terms @ parameters[:2])
        return np.asarray(odds / (1 + odds) if self._is_logistic else odds)

    def rates(self, ages: Ints, parameters: Floats) -> Floats:
        """By age and sample."""
        rising = self._rising(self._terms(ages), parameters)
        return rising + parameters[2] if self.has_constant else rising

    def usual_parameters(self, parameters: Floats) -> Floats:
        """a, b and any c, as in the law's equation."""
        own = self._scale(self.ages)
        b = parameters[1] / own.std()
        return np.array([np.exp(parameters[0] - b * own.mean()), b, *parameters[2:]])

    def fit(self, deaths: Floats, exposure: Floats, start: Floats | None = None) -> Floats:
        """`deaths` are by age and sample. A sample that does not converge gets NaN."""
        if start is None:
            mean = np.clip(deaths.sum() / deaths.shape[1] / exposure.sum(), 1e-9, 0.5)
            start = np.array([np.log(mean), 0.5, 0.0][: 2 + self.has_constant])
        terms, exposure = self._terms(self.ages), exposure[:, None]
        found = np.full((len(start), deaths.shape[1]), np.nan)
        active = np.arange(deaths.shape[1])
        parameters = start[:, None].repeat(len(active), axis=1)
        with np.errstate(all="ignore"):
            for _ in range(_MOST_STEPS):
                step, decrement = self._step(terms, parameters, deaths, exposure)
                parameters = self._advance(parameters, step, decrement, deaths, exposure)
                done = decrement < _LAST_DECREMENT
                found[:, active[done]] = parameters[:, done]
                going = ~done & (np.abs(parameters[1]) < _STEEPEST)
                if not going.any():
                    break
                if not going.all():
                    active, parameters, deaths = (
                        active[going],
                        parameters[:, going],
                        deaths[:, going],
                    )
        return found

    def _step(
        self, terms: Floats, parameters: Floats, deaths: Floats, exposure: Floats
    ) -> tuple[Floats, Floats]:
        """Fisher scoring's step, which is Newton's in expectation, and its squared length."""
        rising = self._rising(terms, parameters)
        rates = rising + parameters[2] if self.has_constant else rising
        slope = rising * (1 - rising) if self._is_logistic else rising
        residual, weight = deaths / rates - exposure, exposure / rates
        score = terms.T @ (residual * slope)
        weighted = weight * slope
        aa, ab, bb = (terms[:, 1] ** np.arange(3)[:, None]) @ (weighted * slope)

        def solve(first: Floats, second: Floats) -> Floats:
            solved = np.array([bb * first - ab * second, aa * second - ab * first])
            return np.asarray(solved / (aa * bb - ab**2))

        step = solve(*score)
        if self.has_constant:
            cross = terms.T @ weighted
            shift, own = solve(*cross), residual.sum(axis=0)
            free = (own - (cross * step).sum(axis=0)) / (weight.sum(0) - (cross * shift).sum(0))
            change = np.maximum(free, -parameters[2])
            step, score = np.vstack([step - shift * change, change]), np.vstack([score, own])
        return step, (score * step).sum(axis=0)

    def _advance(
        self, parameters: Floats, step: Floats, decrement: Floats, deaths: Floats, exposure: Floats
    ) -> Floats:
        """Halve a step until it gains enough. A short one without a constant is always safe."""

        def likelihood(at: Floats, samples: Ints) -> Floats:
            rates = self.rates(self.ages, at)
            return np.asarray((deaths[:, samples] * np.log(rates) - exposure * rates).sum(axis=0))

        is_long = np.abs(step[:2]).max(axis=0) > 0.2
        doubtful = np.flatnonzero((is_long | self.has_constant) & (decrement > 1e-7))
        moved, base = parameters + step, likelihood(parameters[:, doubtful], doubtful)
        for halvings in range(1, 40):
            wanted = base + 0.5**halvings * decrement[doubtful] / 4
            poor = ~(likelihood(moved[:, doubtful], doubtful) >= wanted)
            if not poor.any():
                break
            doubtful, base = doubtful[poor], base[poor]
            moved[:, doubtful] = parameters[:, doubtful] + 0.5**halvings * step[:, doubtful]
        return moved
