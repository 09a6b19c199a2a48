import pytest

from models.core.analysis import Analysis, measure_of, pe_of_oxygen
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
