import numpy as np
import pytest

from mortality_xl import call, read
from tests.support.blocks import body, column, curve, failure, surface
from tests.support.counts import count_rows
from tests.support.shared import hmd_path

AGES = np.arange(60, 121)
MX = 1 / (1 + np.exp(11 - 0.11 * (AGES + 0.5)))
QX = MX / (1 + MX / 2)
SHORT = curve("qx", QX[:26], 60)


def test_a_law_continues_its_own_rates_whatever_the_oldest_data():
    exposure = np.where(AGES > 97, 0, 1000)
    for table in (SHORT, count_rows(MX * exposure * np.where(AGES > 90, 3, 1), exposure, 60)):
        assert column(call("CLOSE_TABLE", table, "kannisto"), "qx") == pytest.approx([*QX[:-1], 1])


def test_the_law_takes_over_by_tenths():
    own = MX[:36] * np.where(AGES[:36] > 80, 1.2, 1)
    closed = call(
        "CLOSE_TABLE", curve("mx", own, 60), "kannisto", "fit_to=80; blend_age=88; final_age=100"
    )
    weight = np.clip((AGES[:36] - 83) / 10, 0, 1)
    assert column(closed, "mx")[:36] == pytest.approx((1 - weight) * own + weight * MX[:36])
    assert closed[-1] == [100, 2, 1]


def test_a_plateau():
    qx = column(call("CLOSE_TABLE", SHORT, "plateau", "plateau_q=0.6"), "qx")
    assert qx[:26] == pytest.approx(QX[:26])
    assert qx[35] == pytest.approx(np.sqrt(QX[25] * 0.6))
    assert qx[45:] == pytest.approx([0.6] * 15 + [1])


def test_gompertz_with_a_given_life_expectancy():
    closed = call("CLOSE_TABLE", SHORT, "expectancy", "anchor_age=80; expectancy=6")
    assert column(call("LIFETABLE", closed), "ex")[20] == pytest.approx(6, abs=1e-9)
    growth = np.diff(np.log(-np.log1p(-np.array(column(closed, "qx")[20:45]))))
    assert growth == pytest.approx(growth[0])


def test_an_open_group_is_spread_out_with_its_life_expectancy_kept():
    table = [*curve("mx", MX[:25], 60), ["85+", 0.25]]
    closed = call("CLOSE_TABLE", table, "expectancy")
    assert call("LIFETABLE", closed)[1][-1] == pytest.approx(call("LIFETABLE", table)[1][-1])


def test_each_year_of_a_surface_is_closed():
    closed = call("CLOSE_TABLE", surface("qx", np.outer(QX[:26], [1, 0.8])), "gompertz")
    alone = call("CLOSE_TABLE", curve("qx", 0.8 * QX[:26], 60), "gompertz")
    assert column(closed, 2001) == pytest.approx(column(alone, "qx"))


@pytest.mark.parametrize(
    "method", ["kannisto", "kannisto_makeham", "gompertz", "makeham", "perks", "weibull", "plateau"]
)
def test_czech_rates_with_their_gaps_are_closed(method):
    qx = body(call("CLOSE_TABLE", read(hmd_path("CZE", "Mx")), method, "sex=male; first_year=1990"))
    assert qx.shape == (121, 27)
    assert (np.diff(qx[92:], axis=0) >= 0).all()


@pytest.mark.parametrize(
    ("table", "method", "options", "words"),
    [
        (SHORT, "expectancy", "expectancy=30", "not 30.00"),
        (SHORT[:10], "expectancy", "", "Set expectancy"),
        (SHORT, "plateau", "plateau_q=0.1", "must lie above the anchor"),
        (SHORT, "kannisto", "fit_to=95", "single age of the table"),
        (SHORT, "kannisto", "plateau_q=0.5", "no effect with method kannisto"),
        (
            surface("qx", [[0.1, 0.1], [0.2, 0]]),
            "plateau",
            "",
            "in 2001, q at the anchor age 61 is 0",
        ),
    ],
)
def test_refuses(table, method, options, words):
    assert words in failure("CLOSE_TABLE", table, method, options)
