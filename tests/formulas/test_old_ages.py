import numpy as np
import pytest
from click.testing import CliRunner
from scipy.special import expit

from mortality_xl import call, read
from mortality_xl.hosts.cli.main import cli
from tests.support.blocks import assert_same_cells, column, failure, records
from tests.support.examples import named_ranges
from tests.support.shared import hmd_path, shared

AGES = np.arange(70, 91)
EXPOSURE = 20_000 * np.exp(-0.4 * np.expm1(0.1 * (AGES - 70)))


def logistic(ages):
    return expit(-10.5 + 0.105 * (ages + 0.5))


def cohorts(deaths, exposure=EXPOSURE):
    rows = [["cohort", "age", "deaths", "exposure"]]
    for born, died in enumerate(np.atleast_2d(deaths).tolist(), 1700):
        rows += [
            [born, *cells] for cells in zip(AGES.tolist(), died, exposure.tolist(), strict=True)
        ]
    return rows


def drawn(count, seed=1):
    return np.random.RandomState(seed).poisson(EXPOSURE * logistic(AGES), (count, len(AGES)))


def test_an_exact_logistic_is_continued():
    table = cohorts(EXPOSURE * logistic(AGES))
    rows = call("COHORT_EXTRAPOLATION", table, "rates", "samples=100")
    for name in ("mx", "lower", "upper"):
        assert column(rows, name) == pytest.approx(logistic(np.arange(70, 106)), rel=1e-8)
    (fit,) = records(call("COHORT_EXTRAPOLATION", table, "cohorts", "samples=100"))
    assert (np.log(fit["a"]), fit["b"]) == pytest.approx((-10.5, 0.105))


@pytest.mark.parametrize("law", ["kannisto", "kannisto_makeham", "gompertz", "makeham", "weibull"])
@pytest.mark.parametrize("seed", range(3))
def test_batched_fits_agree_with_the_general_optimiser(law, seed):
    table = cohorts(drawn(1, seed))
    ours = column(call("COHORT_EXTRAPOLATION", table, None, f"law={law}; samples=300"), "mx")
    single = call("GRADUATE", [row[1:] for row in table], law)
    assert ours[: len(AGES)] == pytest.approx(column(single, "mx"), rel=1e-5)


def test_poisson_limits_match_the_delta_method():
    table = cohorts(EXPOSURE * logistic(AGES))
    last = records(call("COHORT_EXTRAPOLATION", table, None, "bootstrap=poisson"))[-1]
    terms, rates = np.vander(AGES, 2), logistic(AGES)
    information = (terms.T * EXPOSURE * rates * (1 - rates) ** 2) @ terms
    spread = 1.96 * np.sqrt([105, 1] @ np.linalg.solve(information, [105, 1]))
    centre = -10.5 + 0.105 * 105.5
    expected = expit(centre + spread) - expit(centre - spread)
    assert last["upper"] - last["lower"] == pytest.approx(expected, rel=0.03)


def test_poisson_limits_of_credible_rates_cover_and_narrow_by_root_two():
    credible = call("CREDIBLE_RATES", cohorts(drawn(300)), cohorts(drawn(300, 2)))
    options = "bootstrap=poisson; samples=400"
    rows = [
        row
        for row in records(call("COHORT_EXTRAPOLATION", credible, None, options))
        if row["age"] == 100
    ]
    assert 0.91 < np.mean([row["lower"] < logistic(100) < row["upper"] for row in rows]) < 0.985
    summary = dict(call("COHORT_EXTRAPOLATION", credible, "summary", options))
    assert summary["narrowing"] == pytest.approx(1 - 0.5**0.5, abs=0.01)


def test_residual_limits_match_a_plain_loop():
    deaths = drawn(1)[0]

    def fit(died):
        return np.array(
            column(call("GRADUATE", [row[1:] for row in cohorts(died)], "kannisto"), "mx")
        )

    fitted, random = fit(deaths), np.random.RandomState(5)
    residuals = (deaths / EXPOSURE - fitted) / np.sqrt(fitted)
    samples = fitted + random.choice(residuals, (300, len(AGES))) * np.sqrt(fitted)
    spread = np.std([fit(EXPOSURE * rates)[-1] for rates in samples])
    at_90 = records(call("COHORT_EXTRAPOLATION", cohorts(deaths)))[20]
    assert at_90["upper"] - at_90["lower"] == pytest.approx(2 * 1.96 * spread, rel=0.12)


def test_a_cohorts_limits_depend_on_the_seed_alone():
    table = cohorts(drawn(3))
    both = call("COHORT_EXTRAPOLATION", table, "cohorts", "samples=200")
    options = "samples=200; first_cohort=1702"
    assert_same_cells(call("COHORT_EXTRAPOLATION", table, "cohorts", options)[1:], both[3:])
    assert call("COHORT_EXTRAPOLATION", table, "cohorts", f"{options}; seed=2")[1] != both[3]


@pytest.mark.parametrize("output", ["rates", "cohorts"])
def test_the_study_is_the_chain(output):
    tables = [named_ranges()[f"{name}_deaths"] for name in ("old", "north", "south")]
    home, *others = (
        call("COHORT_EXPOSURE", one, None, "last_age=90; last_cohort=1894") for one in tables
    )
    credible = call("CREDIBLE_RATES", home, call("NEIGHBOURS", "n,s", *others))
    mixed = call("NEIGHBOURS", "n,s", tables[1], others[1])
    study = call("OLD_AGE_STUDY", tables[0], mixed, output, "samples=200")
    assert_same_cells(study, call("COHORT_EXTRAPOLATION", credible, output, "samples=200"), 1e-9)


def test_without_neighbours_nothing_narrows():
    summary = dict(call("OLD_AGE_STUDY", named_ranges()["old_deaths"], None, None, "samples=200"))
    assert summary["narrowing"] == 0 and summary["source"] == "halved squares"


@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_czech_study_is_one_command(sex):
    files = [
        hmd_path("DEUTE", "Deaths"),
        shared("data/hmd/HUN.Deaths_lexis.txt"),
        hmd_path("SVK", "Deaths"),
    ]
    flags = ["--sex", sex, "--first-cohort", "1886", "--last-cohort", "1901"]
    flags += [word for file in files for word in ("--neighbours", str(file))]
    done = CliRunner().invoke(cli, ["old-age-study", str(hmd_path("CZE", "Deaths")), *flags])
    summary = dict(line.split(",") for line in done.stdout.splitlines())
    assert 0 < float(summary["narrowing"]) < 0.5
    assert sum(float(summary[f"weight {file.name}"]) for file in files) == pytest.approx(1)
    assert summary["source HUN.Deaths_lexis.txt"] == "triangles"


@pytest.mark.parametrize("law", ["kannisto", "kannisto_makeham", "makeham"])
@pytest.mark.parametrize("bootstrap", ["residual", "poisson"])
def test_iceland_converges(law, bootstrap):
    options = f"sex=male; last_cohort=1901; first_cohort=1886; law={law}; bootstrap={bootstrap}"
    options += "; samples=2000"
    rows = records(call("OLD_AGE_STUDY", read(hmd_path("ISL", "Deaths")), None, "rates", options))
    assert all(0 < row["lower"] < row["upper"] for row in rows)


def test_too_little_data_names_the_cohort():
    message = failure("COHORT_EXTRAPOLATION", cohorts((AGES > 87) * 5.0))
    assert "cohort 1700" in message and "first_age" in message
    by_year = [["year", "age", "deaths", "exposure"], *cohorts(drawn(2))[1:]]
    assert "COHORT_EXPOSURE" in failure("COHORT_EXTRAPOLATION", by_year)
