from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from aquadeck.registry.program import Case, Program
from legacy_io.sias import deck, printout
from models.core.port import Converter
from models.sias import quirks, solver

if TYPE_CHECKING:
    from legacy_io.phreeqc.export import Export
    from legacy_io.printout.echo import Echo
    from models.core.analysis import Analysis


def _converter() -> Converter:
    from aquadeck.registry import wateqf, watspec
    from models.sias import convert
    from models.sias.simulations import as_simulations

    def speciated_by(analysis: "Analysis") -> Program:
        """A WATSPEC sample keeps its constants. Any other water gets WATEQF's, which has most species."""
        return watspec.PROGRAM if analysis.origin == watspec.PROGRAM.name else wateqf.PROGRAM

    from_analyses = partial(convert.from_analyses, speciated_by=speciated_by)
    return Converter(convert.to_analyses, from_analyses, to_simulations=as_simulations)


def _to_phreeqc(case: Case, analyses: Sequence["Analysis"], legacy_constants: bool) -> "Export":
    from aquadeck.registry.phreeqe import default_database
    from legacy_io.sias.phreeqc import export_mixtures

    return export_mixtures(case.problem, default_database(), analyses, legacy_constants)


def _echo() -> "Echo":
    from legacy_io.sias.echo import ECHO

    return ECHO


PROGRAM = Program(
    name="sias",
    citation="Fardy and Sylva (1978)",
    editions=("1978",),
    quirks=quirks.QUIRKS,
    read=deck.read,
    write=deck.write,
    solve=solver.solve,
    page=printout.page,
    echo=_echo,
    converter=_converter,
    to_phreeqc=_to_phreeqc,
    figure="distribution",
    comparison_order=50,
    examples={
        "sias": "Fardy and Sylva's (1978) published example: ten metals with lactate and DTPA",
        "sias-copper": "made up: copper and glycine from pH 2 to 13, with constants from minteq.v4.dat",
    },
)
