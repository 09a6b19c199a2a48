import math
import random

import numpy as np
import pytest

from models.core.analysis import Analysis, measure_of, pe_of_oxygen, tidy_array
from models.core.makeup import makeup_of
from models.core.units import Unit


@pytest.mark.parametrize(("temperature_c", "pe"), [(25, 13.594), (5, 15.358), (60, 11.018)])
def test_the_pe_of_oxygen_falls_as_water_warms(temperature_c, pe):
    """By hand, for 8 mg/L at pH 7: 21.495 - 7 - 0.9005, and 7312 K times the change of 1/T."""
    assert pe_of_oxygen(8, 7, temperature_c) == pytest.approx(pe, abs=1e-3)
    assert pe_of_oxygen(8, 7, temperature_c, sato=True) == pytest.approx(3.484, abs=1e-3)


@pytest.mark.parametrize(
    "totals", [{"Fe": 3000}, {"Fe": 3000, "Fe(II)": 1000}, {"Fe(II)": 1000, "Fe(III)": 2000}]
)
def test_iron_weighs_once(totals):
    measures = {name: measure_of(name, Unit.MG_PER_L) for name in totals}
    assert Analysis(1, "", 25, 3, totals, measures).water_kg_l == pytest.approx(0.997)


@pytest.mark.parametrize(
    ("formula", "makeup"),
    [
        ("Ag(NO2)2-", {"Ag": 1, "NO2": 2}),
        ("CuFulvate", {"Cu": 1, "Fulvate": 1}),
        ("CuS4S5-3", {"Cu": 1, "H2S": 2}),
        ("FeS2", {"Fe": 1, "H2S": 2}),
    ],
)
def test_makeup(formula, makeup):
    assert makeup_of(formula) == makeup


def test_an_array_is_tidied_as_its_values_are():
    draw = random.Random(13)
    values = [0.0, -0.0, 5e-324, 1.7e308, math.inf, 0.1 + 0.2, 9.9999999999999995, 999.99999999995]
    for _ in range(3000):  # with ties in the 14th digit, and near ones
        digits = str(draw.randrange(10**12, 10**13)) + draw.choice(["", "5", "4999", "5001", "123"])
        values.append(float(f"{draw.choice('+-')}0.{digits}e{draw.randint(-14, 16)}"))
    assert list(map(repr, tidy_array(np.array(values)).tolist())) == [
        repr(float(f"{v:.13g}")) for v in values
    ]
