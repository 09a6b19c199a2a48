import pytest

import aquadeck
from aquadeck.inputs.conversion import read_waters
from models.core.units import Measure, Unit


def read(source, **options):
    return read_waters(source, options).analyses


def mmol_l(analysis):
    """An alkalinity is in meq/L."""
    return {name: analysis.total_in(name, Measure(Unit.MMOL_PER_L)) for name in analysis.totals}


def holds(analysis, **amounts):
    found = mmol_l(analysis)
    assert {name: found.get(name) for name in amounts} == pytest.approx(amounts, rel=2.5e-3)


def refusal(source, **options):
    with pytest.raises(aquadeck.AquadeckError) as error:
        read(source, **options)
    return str(error.value)


def said(source, **options):
    """All that a run says on standard error."""
    return "\n".join(aquadeck.run(source, program="watspec", **options).warnings)
