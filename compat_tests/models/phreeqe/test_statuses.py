"""Waters that have a solution get it, and the quick check of `translate` agrees with the run."""

import random

import pytest

import aquadeck
from aquadeck.inputs.loading import load

_IONS = ("Ca", "Mg", "Na", "Cl", "SO4", "Fe", "Al", "SiO2", "B", "NO3")
HEADING = f"pH,Temperature (C),pe,{','.join(f'{ion} (mmol/L)' for ion in _IONS)},Alkalinity (meq/L)\n"
REDUCING = """\
8.1029,61.61,-2.0074,0.0088959,0.0020366,0.079116,0.097219,0.0025352,0.023917,0.0018841,0.089559,0.17072,0.0015067,2.2133
8.3114,24.584,2.5181,0.06943,0.42964,2.4531,0.73595,0.29033,0.077831,0.026161,0.068551,0.009807,1.849,0.26714
8.6863,6.1631,1.9752,0.012869,0.0094776,0.18341,0.12479,0.0047325,0.11461,0.0039237,0.097603,0.031185,0.012086,2.1113
"""


def test_a_dilute_water_whose_pe_reduces_its_nitrate_is_solved():
    results = aquadeck.run(HEADING + REDUCING, program="phreeqe")
    assert [result.status for result in results] == ["converged"] * 3
    for result, row in zip(results, REDUCING.splitlines(), strict=True):
        *_, nitrate, alkalinity = (float(cell) / 1000 for cell in row.split(","))
        assert 2 * result.species["N2"].concentration == pytest.approx(nitrate, rel=0.01)
        assert 0 < result.species["HCO3-"].concentration < alkalinity


@pytest.mark.parametrize("program", ["phreeqe", "wateqf"])
def test_the_check_gives_the_statuses_of_the_run(program):
    draw = random.Random(1980).uniform
    rows = [
        [draw(4, 11), draw(0, 60), draw(-4, 12), *(10 ** draw(-3, 1) for _ in range(len(_IONS) + 1))]
        for _ in range(60)
    ]
    table = HEADING + REDUCING + "".join(",".join(f"{value:.5g}" for value in row) + "\n" for row in rows)
    case = load(aquadeck.translate(table, program).text, {}, False)
    ran = [chunk.outcomes.cause(n) for chunk in case.solve() for n in range(len(chunk))]
    checked = case.program.check(case.problem, case.settings)
    assert [chunk.cause(n) for chunk in checked for n in range(len(chunk))] == ran
    assert 10 < ran.count("converged") < len(ran) - 5
