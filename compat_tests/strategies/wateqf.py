"""Random WATEQF problems."""

from dataclasses import replace

from hypothesis import strategies as st

from compat_tests.support import decimals, punched
from models.core.problem import Job, Problem, Redox, Water
from models.wateqf.options import CARBON, MEASURES, Controls, OptionCard, UnitFlag

_REDOX = st.one_of(
    st.fixed_dictionaries(fields).map(lambda values: Redox(**values))
    for fields in (
        {},
        {"eh_v": decimals(-0.3, 0.8, 3)},
        {"calomel_v": decimals(-0.2, 0.25, 3), "zobell_v": st.none() | st.just(0.186)},
        {"oxygen_mg_l": decimals(0.1, 12, 1)},
    )
)
_MINORS = ("Si", "Fe", "PO4", "Sr", "F", "H2S", "NH4", "Al", "Li", "NO3", "B", "Ba", "Br", "Mn")


@st.composite
def waters(draw, units=(UnitFlag.MEQ_PER_L, UnitFlag.MG_PER_L, UnitFlag.PPM)):
    """Natural waters, on which the corrected program converges."""
    totals = {name: draw(decimals(0.01, 300, 2)) for name in ("Ca", "Mg", "Na", "K", "Cl", "SO4")}
    totals[draw(st.sampled_from(CARBON))] = draw(decimals(30, 300, 1))
    totals |= draw(st.dictionaries(st.sampled_from(_MINORS), punched(1e-4, 0.5)))
    return Water(
        draw(st.sampled_from(["", "WELL 4", "1977", "Río Ñuble"])),
        draw(decimals(1, 60, 1)),
        draw(decimals(5.5, 9, 2)),
        draw(decimals(1, 1.03, 3)),
        draw(_REDOX),
        totals,
        MEASURES[draw(st.sampled_from(units))],
        Controls(unscreened=True, davies=draw(st.booleans())),
    )


def _cards(word, indices):
    numbers = st.tuples(st.integers(1, 193), *[st.integers(1, 193) if indices > 1 else st.just(0)] * 4)
    card = st.builds(OptionCard, st.just(word), numbers, st.tuples(*[st.none() | decimals(-50, 50, 5)] * 5))
    return st.lists(card, max_size=1 if word == "EROR" else 2)


@st.composite
def waters_with_cards(draw):
    water = draw(waters(units=list(UnitFlag)[1:]))
    kinds = (("EROR", 1), ("DELH", 5), ("TABL", 5), ("LOGK", 1))
    controls = replace(
        water.options,
        listed_species=tuple(draw(st.lists(st.integers(1, 115), max_size=20))),
        listed_minerals=tuple(draw(st.lists(st.integers(1, 193), max_size=3))),
        cards=tuple(card for kind in kinds for card in draw(_cards(*kind))),
    )
    return replace(water, options=controls)


def problem_of(waters):
    return Problem("wateqf", (Job(tuple(waters)),))


def problems(waters=waters()):  # noqa: B008 - a strategy is immutable
    return st.lists(waters, min_size=1, max_size=3).map(problem_of)
