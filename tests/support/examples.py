"""The named ranges that the formulas' documented examples refer to."""

import ast
import math
from functools import cache

import numpy as np

from mortality_xl.formulas.registry import all_formulas, call
from tests.support.blocks import curve, surface

FORMULAS = list(all_formulas())


@cache
def named_ranges():
    ages = np.arange(101)
    mx = 0.0002 + 0.00003 * np.exp(0.1 * ages)
    rates = mx[:, None] * np.exp(-0.02 * np.arange(6) + 0.01 * np.sin(np.arange(6)))
    portfolio = [
        [sex, age, 2003, duration, age // 10 + duration, 1000.0]
        for sex in ("M", "F")
        for age in (50, 60)
        for duration in range(1, 8)
    ]
    return {
        "old_deaths": _old_deaths(3000, 0.10),
        "north_deaths": _old_deaths(20000, 0.09),
        "south_deaths": _old_deaths(9000, 0.11),
        "rates": curve("mx", mx),
        "trend": curve("improvement", 0.03 - 0.0003 * ages),
        "kt": [["year", "kt"], *([1980 + t, 3 * math.sin(t * t) - 0.5 * t] for t in range(30))],
        "ages": [["age"], [30], [45], [30]],
        "spot": [["term", "rate"], [1, 0.01], [10, 0.02], [50, 0.03]],
        "policies": [
            ["sex", "birth date", "issue date", "exit date", "status"],
            ["M", "1950-03-01", "2000-07-15", "2003-01-10", "death"],
            ["F", 20000, 37000, None, "active"],
        ],
        "deaths": surface("deaths", np.round(rates * 1e5), first_age=0),
        "exposure": surface("exposure", np.full(rates.shape, 1e5), first_age=0),
        "head_counts": surface("population", 1e5 * np.exp(-rates.cumsum(axis=0)), first_age=0),
        "population": surface("mx", rates, first_age=0),
        "portfolio": [["sex", "age", "year", "duration", "deaths", "exposure"], *portfolio],
    }


def _old_deaths(size, slope):
    alive = size * np.exp(-0.04 * np.expm1(slope * np.arange(42)) / slope)
    ripple = 1 + 0.05 * np.sin(size + np.arange(41 * 44) ** 2).reshape(41, 44)
    rows = surface("deaths", -np.diff(alive)[:, None] * ripple, first_age=70, first_year=1960)
    rows[-1][0] = "110+"
    return rows


def example_arguments(name):
    """The values of the arguments in a formula's example."""
    tree = ast.parse(all_formulas()[name].example.removeprefix("="), mode="eval").body
    assert tree.func.id == name
    return [_value(node) for node in tree.args]


def _value(node):
    if isinstance(node, ast.Call):
        return call(node.func.id, *map(_value, node.args))
    return named_ranges()[node.id] if isinstance(node, ast.Name) else ast.literal_eval(node)


def example_rows(name):
    result = call(name, *example_arguments(name))
    return result if isinstance(result, list) else [[result]]
