import numpy as np
import pytest

from mortality_xl import call
from tests.support.blocks import body, column, failure, surface
from tests.support.counts import count_blocks


def czech():
    return count_blocks("CZE", "female", (60, 95), (1980, 2019))


def simulate(output, options="", model="lc", counts=None, horizon=35):
    return call("MORTALITY_SIMULATION", model, *(counts or czech()), horizon, output, options)


@pytest.mark.parametrize(
    ("model", "options"),
    [("lc", "index=1,1,0"), ("cbd", "jump_off=observed"), ("m7", ""), ("rh", "")],
)
def test_simulated_rates_agree_with_the_closed_form_quantiles(model, options):
    central, high = (
        body(call("MORTALITY_FORECAST", model, *czech(), 12, f"{options}; quantile={p}"))
        for p in (0.5, 0.9)
    )
    simulated = body(simulate("rates", f"{options}; quantile=0.9; paths=20000", model, horizon=12))
    np.testing.assert_allclose(np.log(simulated / central), np.log(high / central), rtol=0.04)


def test_without_noise_every_path_is_the_central_forecast():
    ages = np.arange(60, 101)[:, None]
    deaths = 1e4 * np.exp(-10 + 0.095 * ages - np.arange(8) * (110 - ages) / 2000)
    counts = surface("deaths", deaths), surface("exposure", np.full(deaths.shape, 1e4))
    forecast = call("LEECARTER_FORECAST", *counts, 40)
    for options in ("", "term=10"):
        found = dict(
            simulate(
                "annuity", f"interest=3%; start_year=2010; {options}", counts=counts, horizon=40
            )
        )
        assert found["quantile_0.995"] == pytest.approx(
            call("ANNUITY", forecast, 65, 0.03, f"start_year=2010; {options}")
        )
    cohort = dict(simulate("cohort_expectancy", "age=70", counts=counts))
    assert cohort["mean"] == pytest.approx(call("LIFE_EXPECTANCY", forecast, 70, "start_year=2008"))
    period = simulate("period_expectancy", counts=counts)
    assert column(period, "quantile_0.005")[-1] == pytest.approx(
        call("LIFE_EXPECTANCY", forecast, 65, "year=2042")
    )


def test_period_expectancy_falls_with_k_so_its_quantile_is_known():
    low_rates = call("LEECARTER_FORECAST", *czech(), 20, "quantile=0.025")
    found = simulate("period_expectancy", "paths=20000", horizon=20)
    assert column(found, "quantile_0.975")[-1] == pytest.approx(
        call("LIFE_EXPECTANCY", low_rates, 65, "year=2039"), abs=0.05
    )


@pytest.mark.parametrize("model", ["lc", "cbd", "apc"])
def test_each_source_of_uncertainty_widens_the_limits(model):
    counts = count_blocks("ISL", "male", (60, 90), (1980, 2018))
    spreads = [
        dict(simulate("annuity", f"interest=2%; term=25; {options}", model, counts))[
            "standard_deviation"
        ]
        for options in ("uncertainty=process", "", "uncertainty=parameters; samples=30")
    ]
    assert spreads == sorted(spreads)


def test_the_seed_decides():
    first, again, other = (
        simulate("annuity", f"interest=0; paths=50; seed={seed}")[1] for seed in (7, 7, 8)
    )
    assert first == again != other


def test_final_age_carries_cbd_on_along_its_own_line():
    kt = body(call("MORTALITY_FIT", "cbd", *czech(), "period"))
    level, slope = kt[-1] + (kt[-1] - kt[0]) / 39
    qx = 1 / (1 + np.exp(-level - slope * (np.arange(90, 121) - 77.5)))
    found = simulate("period_expectancy", "age=90; final_age=120; paths=20000", "cbd", horizon=1)
    assert column(found, "quantile_0.5")[0] == pytest.approx(
        np.cumprod(1 - qx).sum() + 0.5, rel=2e-3
    )


@pytest.mark.parametrize(
    ("horizon", "options", "words"),
    [
        (10, "interest=0", "Give a horizon of 31"),
        (35, "", "interest=2%"),
        (35, "interest=0; last_age=75", "set final_age=120"),
        (35, "interest=0; samples=9", "samples has no effect with uncertainty drift"),
        (300, "interest=0; paths=100000", "limited to"),
    ],
)
def test_refuses(horizon, options, words):
    assert words in failure("MORTALITY_SIMULATION", "lc", *czech(), horizon, "annuity", options)
