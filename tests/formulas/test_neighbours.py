import numpy as np
import pytest
from scipy.optimize import minimize

from mortality_xl import call
from tests.support.blocks import body, column, failure, records

AGES, YEARS = np.arange(70, 91), np.arange(1990, 2000)


def counts(rates, exposure=1000.0, axis="year"):
    rows = [[axis, "age", "deaths", "exposure"]]
    for (row, col), rate in np.ndenumerate(rates):
        rows.append([int(YEARS[col]), int(AGES[row]), float(rate * exposure), exposure])
    return rows


def populations(count, seed=1):
    random = np.random.RandomState(seed)
    trend = 0.03 * np.exp(0.1 * (AGES[:, None] - 70) - 0.02 * (YEARS - 1990))
    return trend * np.exp(
        random.normal(0, 0.2, (count, 1, 1)) + random.normal(0, 0.1, (count, *trend.shape))
    )


def gathered(rates, **settings):
    names = ",".join(f"land {n}" for n in range(len(rates)))
    return call("NEIGHBOURS", names, *(counts(one, **settings) for one in rates))


@pytest.mark.parametrize("axis", ["year", "cohort"])
def test_planted_weights_are_recovered(axis):
    others, planted = populations(4), [0.5, 0, 0.2, 0.3]
    home = counts(np.tensordot(planted, others, 1), axis=axis)
    rows = call("CREDIBLE_RATES", home, gathered(others, axis=axis), "weights")
    assert column(rows, "country") == [f"land {n}" for n in range(4)]
    assert column(rows, "weight") == pytest.approx(planted, abs=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_weights_are_the_best_on_the_simplex(seed):
    home, *others = populations(6, seed)
    weights = column(call("CREDIBLE_RATES", counts(home), gathered(others), "weights"), "weight")
    assert min(weights) >= 0 and sum(weights) == pytest.approx(1, abs=1e-14)
    best = minimize(
        lambda w: ((np.tensordot(w, others, 1) - home) ** 2).sum(),
        np.full(5, 0.2),
        bounds=[(0, 1)] * 5,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-14,
    )
    assert weights == pytest.approx(best.x, abs=1e-5)


def test_credible_rates_follow_the_exposures():
    home, other = populations(2)
    rows = records(call("CREDIBLE_RATES", counts(home), counts(other, 3000.0)))
    for row, ours, theirs in zip(rows, home.T.flat, other.T.flat, strict=True):
        rate = ours / 4 + 3 * theirs / 4
        found = [row[name] for name in ("credibility", "mx", "deaths", "effective_exposure")]
        assert found == pytest.approx([0.25, rate, 1000 * rate, 4000])


def test_without_neighbours_nothing_changes():
    home = counts(populations(1)[0])
    assert sorted(row[:4] for row in call("CREDIBLE_RATES", home)[1:]) == sorted(home[1:])


def test_a_cell_without_exposure_rests_on_the_others():
    home, first, second = populations(3)
    own, other = counts(home), counts(first)
    own[1][2:] = other[2][2:] = [0.0, 0.0]
    rows = records(call("CREDIBLE_RATES", own, call("NEIGHBOURS", "a,b", other, counts(second))))
    assert (rows[0]["credibility"], rows[0]["deaths"], rows[0]["home_mx"]) == (0, 0, None)
    assert rows[len(AGES)]["neighbours_mx"] == pytest.approx(second[0, 1])


def test_the_period_form_feeds_lee_carter():
    home, other = populations(2)
    credible = call("CREDIBLE_RATES", counts(home), counts(other))
    mean = counts((home + other) / 2)
    expected = body(call("LEECARTER_FORECAST", mean, mean, 5))
    assert body(call("LEECARTER_FORECAST", credible, credible, 5)) == pytest.approx(expected)


def test_any_number_of_neighbours_in_either_layout():
    home, *others = populations(9)
    nested = call("NEIGHBOURS", "land 6, land 7", gathered(others[:6]), *map(counts, others[6:]))
    long = [["country", *counts(home)[0]]]
    long += [[f"land {n}", *row] for n, one in enumerate(others) for row in counts(one)[1:]]
    weights = call("CREDIBLE_RATES", counts(home), nested, "weights")
    assert len(weights) == 9 and weights == call("CREDIBLE_RATES", counts(home), long, "weights")


def test_a_blank_neighbour_takes_its_name_with_it():
    table = counts(populations(1)[0])
    rows = call("NEIGHBOURS", "a, b, c", table, [[None]], table)
    assert [row[1] for row in rows if row[0] == "country"] == ["a", "c"]


def test_mismatches_name_the_neighbour():
    home, other = populations(2)
    short = call("NEIGHBOURS", "Ruritania", counts(other[:, :5]))
    message = failure("CREDIBLE_RATES", counts(home), short)
    assert "Ruritania" in message and "last_year" in message
    assert "by cohort" in failure("CREDIBLE_RATES", counts(home), counts(other, axis="cohort"))
    twice = call("NEIGHBOURS", "a, a", counts(home), counts(other))
    assert "a is there twice" in failure("CREDIBLE_RATES", counts(home), twice)
    assert "no name" in failure("NEIGHBOURS", "a", counts(home), counts(other))
