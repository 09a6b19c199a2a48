"""Random ARCHEM problems."""

from hypothesis import strategies as st

from compat_tests.support import decimals, punched
from models.archem.options import FLAGGED, IONS, LAB_TEMPERATURE_C, MEASURES, UEQ_MEASURES, ArchemSample
from models.core.problem import Job, Problem, Redox, Water

_TEXT = st.text("ABZaé09 '\",/*-", max_size=17).map(str.rstrip)


@st.composite
def waters(draw):
    """Dilute waters, on which the corrected program converges."""
    measures = draw(st.sampled_from([MEASURES, UEQ_MEASURES]))
    totals = draw(st.dictionaries(st.sampled_from(IONS), decimals(0, 20, 2)))
    totals |= {"Al": draw(decimals(50, 900, 0)), "Alkalinity": draw(punched(1e-4, 1e-3))}
    totals |= {"PO4": draw(decimals(0, 0.1, 3)), "DOC": draw(decimals(0, 9, 1))}
    in_field, temperature_c = draw(st.booleans()), draw(decimals(0, 30, 1))
    options = ArchemSample(
        date=draw(_TEXT),
        uses_field_data=in_field,
        unused_ph=draw(st.none() | decimals(3, 9, 2)),
        unused_temperature_c=None if in_field else temperature_c,
        field_conductance_us_cm=draw(st.none() | punched(5, 500)),
        lab_conductance_us_cm=draw(st.none() | punched(5, 500)),
        organic_aluminium_ug_l=draw(st.none() | decimals(0, 40, 1)),
        speciates_aluminium=draw(st.sampled_from([True, False, None])),
        fluoride_is_total=draw(st.booleans()),
        flags=(draw(st.sampled_from([None, 0.0, 3.0])),) + (1.0,) * (len(FLAGGED) - 1),
    )
    return Water(
        draw(_TEXT),
        temperature_c if in_field else LAB_TEMPERATURE_C,
        draw(decimals(3, 8.5, 2)),
        None,
        Redox(oxygen_mg_l=draw(st.none() | decimals(0, 12, 1))),
        totals,
        measures,
        options,
    )


def problem_of(waters):
    return Problem("archem", (Job(tuple(waters)),))


def problems():
    return st.lists(waters(), min_size=1, max_size=3).map(problem_of)
