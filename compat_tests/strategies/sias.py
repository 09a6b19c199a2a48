"""Random SIAS problems."""

from hypothesis import strategies as st

from compat_tests.support import decimals, punched
from models.core.problem import Job, Problem, Water
from models.core.steps import PhScan
from models.core.system import ChemicalSystem, Component, Constant, Species
from models.core.units import Measure, Unit
from models.sias.options import LIGANDS, METALS, JobCards, Ligand, SpeciesCard

_TEXT = st.text("ABC(2)-, é", min_size=1, max_size=20).map(lambda text: f"{text}.")


@st.composite
def species(draw, number, components, metals):
    """Up to hexamers, on which the original swings, and up to constants on which it crawls."""
    counts = draw(st.dictionaries(st.sampled_from(components), st.integers(1, 6), min_size=1, max_size=3))
    protons = draw(st.integers(-3, 3))
    log_beta = 2 * sum(counts.values()) + 6 * protons + draw(decimals(-8, 12, 2))
    return Species(
        f"S{number}",
        f"S{number}",
        number,
        formed_from=counts | ({"H+": protons} if protons else {}),
        constant=Constant(round(log_beta, 2)),
        options=SpeciesCard(draw(st.integers(0, metals))),
    )


@st.composite
def jobs(draw):
    ligands, metals = draw(st.sampled_from([0, 1, 2, 8, 9])), draw(st.sampled_from([1, 2, 3, 10]))
    names = [*LIGANDS[:ligands], *METALS[:metals]]
    components = [Component(n, int(n[1:]), options=Ligand() if n in LIGANDS else None) for n in names]
    complexes = [draw(species(n + 1, names, metals)) for n in range(draw(st.integers(1, 5)))]
    totals, title = {name: draw(punched(1e-7, 0.1)) for name in names}, draw(_TEXT)
    return Job(
        (Water(title, totals=totals, measures=dict.fromkeys(names, Measure(Unit.MOL_PER_L))),),
        title,
        ChemicalSystem("", tuple(components), tuple(complexes)),
        (PhScan(tuple(draw(st.lists(decimals(1, 12, 2), min_size=1, max_size=3)))),),
        JobCards(tuple(draw(st.lists(_TEXT, max_size=5)))),
    )


def problem_of(jobs):
    return Problem("sias", tuple(jobs))


def problems():
    return st.lists(jobs(), min_size=1, max_size=2).map(problem_of)
