"""Random WATSPEC problems."""

from hypothesis import strategies as st

from compat_tests.support import decimals, punched
from models.core.problem import Job, Problem, Redox, Water
from models.watspec.options import MEASURES

_REDOX = st.one_of(
    st.fixed_dictionaries(fields).map(lambda values: Redox(**values))
    for fields in (
        {},
        {"eh_v": decimals(-0.3, 0.5, 3)},
        {"calomel_v": decimals(-0.2, 0.25, 3), "zobell_v": st.none() | st.just(0.186)},
        {"minus_log_oxygen_mol_l": decimals(3.5, 6, 2)},
        {"minus_log_sulphide_mol_l": decimals(5, 8, 2)},
    )
)


@st.composite
def waters(draw):
    """Natural waters, on which the corrected program converges."""
    totals = {name: draw(decimals(0.01, 30, 2)) for name in ("Ca", "Mg", "Na", "K", "Cl")}
    totals |= {"Alkalinity": draw(decimals(2, 10, 2)), "SO4": draw(decimals(0.01, 0.9, 2))}
    minors = st.sampled_from(["Al", "Fe", "Sr", "Ba", "Li", "NO3", "Si", "B", "Br", "NH4"])
    totals |= draw(st.dictionaries(minors, punched(1e-5, 1e-2)))
    density = draw(st.none() | decimals(1, 1.03, 3))
    return Water(
        "", draw(decimals(1, 60, 1)), draw(decimals(5.5, 9, 2)), density, draw(_REDOX), totals, MEASURES
    )


def problem_of(waters):
    return Problem("watspec", (Job(tuple(waters)),))


def problems():
    return st.lists(waters(), min_size=1, max_size=4).map(problem_of)
