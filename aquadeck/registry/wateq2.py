from collections.abc import Sequence

from aquadeck.registry.program import Program
from legacy_io.wateq2 import printout
from models.core.analysis import Analysis
from models.core.port import Converter, ValidRange
from models.wateq2 import constants, convert, solver

# What WATEQF has no place for.
_ADDED = {"Ag", "As", "As(III)", "As(V)", "Cd", "Cs", "Cu", "Ni", "Pb", "Rb", "Zn", "Fe(II)", "Fe(III)"}


def _converter() -> Converter:
    return Converter(convert.to_analyses, convert.from_analyses)


def _has_trace_metals(analyses: Sequence[Analysis]) -> bool:
    return any(analysis.totals.get(name) for analysis in analyses for name in _ADDED)


PROGRAM = Program(
    name="wateq2",
    title="WATEQ2 (reconstruction)",
    citation="a reconstruction from Ball, Jenne and Nordstrom (1979)",
    editions=(constants.EDITION,),
    why_no_deck="its layout is in Ball, Jenne and Nordstrom's USGS Water-Resources Investigations 78-116, "
    "which was not found; give it a table, or another program's deck",
    solve=solver.solve,
    page=printout.page,
    converter=_converter,
    system=constants.system,
    ranges=(ValidRange("ionic_strength", 0, 0.5, "its paper trusts the Davies equation up to 0.5"),),
    keeps_oxidation_states=True,
    comparison_order=15,
    is_compared=_has_trace_metals,
    examples={
        "river-metals": "the river water of Nordstrom and others (1979) with its trace metals, as a table",
        "seawater-metals": "the sea water of Nordstrom and others (1979) with its trace metals, as a table",
        "acid-mine": "the Hornet mine's effluent (Nordstrom, Jenne and Ball, 1979), as a table",
    },
)
