"""Extrapolate each cohort's law to the highest ages, with bootstrap limits."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mortality_xl.core.cache import cached_by_content
from mortality_xl.core.cohorts.refits import BatchedLaw, OldAgeLaw
from mortality_xl.core.errors import MortalityError
from mortality_xl.core.progress import progress
from mortality_xl.core.tables import Floats, Ints, Surface, read_only
from mortality_xl.core.threads import single_threaded

Bootstrap = Literal["residual", "poisson"]

_FEWEST_AGES = 5
# A batch of this size stays in the processor's cache.
_BATCH = 1000


@dataclass(frozen=True)
class Plan:
    law: OldAgeLaw = "kannisto"
    final_age: int = 105
    bootstrap: Bootstrap = "residual"
    samples: int = 15_000
    confidence: float = 0.95
    seed: int = 1


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """A column per cohort, and a row per age, or per parameter of the law."""

    ages: Ints
    rates: Floats
    lower: Floats
    upper: Floats
    parameters: Floats

    def widths(self, from_age: int) -> Floats:
        """Each cohort's interval widths, summed from that age up."""
        return np.asarray((self.upper - self.lower)[self.ages >= from_age].sum(axis=0))


@cached_by_content(size=8)
@single_threaded
def extrapolate(deaths: Surface, exposure: Surface, effective: Floats, plan: Plan) -> Extrapolation:
    """The tables' `years` are cohorts. The Poisson bootstrap draws on the `effective` exposure."""
    if plan.final_age < deaths.ages[-1]:
        raise MortalityError("final_age is below last_age. Raise it.", "options")
    ages = np.arange(deaths.ages[0], plan.final_age + 1)
    results = []
    for column, cohort in enumerate(deaths.years.tolist()):
        progress("Refitting", column / len(deaths.years))
        lived = exposure.values[:, column] > 0
        counts = (one[lived, column] for one in (deaths.values, exposure.values, effective))
        results.append(
            _one_cohort(cohort, BatchedLaw(plan.law, deaths.ages[lived]), ages, plan, *counts)
        )
    columns = (read_only(np.column_stack(parts)) for parts in zip(*results, strict=True))
    return Extrapolation(read_only(ages, np.int64), *columns)


def _one_cohort(
    cohort: int, law: BatchedLaw, ages: Ints, plan: Plan, *counts: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    deaths, exposure, effective = counts
    cure = "Fit more ages with first_age and last_age, or choose a simpler law."
    if np.count_nonzero(deaths) < _FEWEST_AGES:
        raise MortalityError(f"cohort {cohort} has deaths at under {_FEWEST_AGES} ages. {cure}")
    found = law.fit(deaths[:, None], exposure)
    if np.isnan(found).any():
        raise MortalityError(f"the fit of cohort {cohort} did not converge. {cure}")
    fitted = law.rates(law.ages, found)
    residuals = (deaths / exposure - fitted[:, 0]) / np.sqrt(fitted[:, 0])
    # A stream per cohort keeps its limits the same whichever others are studied with it.
    random = np.random.RandomState([plan.seed, cohort])
    refits = []
    for done in range(0, plan.samples, _BATCH):
        shape = len(deaths), min(_BATCH, plan.samples - done)
        if plan.bootstrap == "residual":
            drawn = np.maximum(fitted + random.choice(residuals, shape) * np.sqrt(fitted), 0)
        else:
            drawn = random.poisson(fitted * effective[:, None], shape) / effective[:, None]
        refits.append(law.fit(drawn * exposure[:, None], exposure, found[:, 0]))
    sampled = np.hstack(refits)
    # Leaving failed samples out would narrow the limits unseen.
    if failed := np.isnan(sampled[0]).sum():
        raise MortalityError(f"{failed} of cohort {cohort}'s refits did not converge. {cure}")
    tail = (1 - plan.confidence) / 2
    lower, upper = np.quantile(law.rates(ages, sampled), [tail, 1 - tail], axis=1)
    return law.rates(ages, found)[:, 0], lower, upper, law.usual_parameters(found[:, 0])
