"""Runs a water through today's PHREEQC, with its own database, where the `phreeqc` extra is installed."""

from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from typing import Any

from aquadeck.registry import phreeqc_ancestor
from aquadeck.tasks.compare.ports import losses, refused
from aquadeck.tasks.compare.speciation import Mineral, Speciation
from legacy_io.phreeqc.export import export_analyses
from models.core.analysis import Analysis

DATABASE = "phreeqc.dat"

# PHREEQC's names, where the ports have others.
_NAMES = {
    "CO2": "H2CO3",
    "K-feldspar": "Adularia",
    "K-mica": "Muscovite",
    "Chlorite(14A)": "Chlorite",
}
# One row: the conditions, then a count and three cells for each species, and the same for the phases.
_REPORT = """\
SELECTED_OUTPUT
-reset false
-high_precision true
USER_PUNCH
10 PUNCH TC, -LA("H+"), -LA("e-"), MU, ACT("H2O")
20 t = SYS("aq", n, name$, type$, moles)
30 PUNCH n
40 FOR i = 1 TO n
50 PUNCH name$(i), MOL(name$(i)), GAMMA(name$(i))
60 NEXT i
70 t = SYS("phases", n, name$, type$, moles)
80 FOR i = 1 TO n
90 PUNCH name$(i), PHASE_FORMULA(name$(i)), SI(name$(i))
100 NEXT i
"""


def is_installed() -> bool:
    return find_spec("phreeqc") is not None


def description() -> dict[str, Any]:
    edition = _engine().GetVersionString()
    return {"citation": "modern PHREEQC (USGS)", "edition": edition, "database": DATABASE, "corrected": []}


def speciations(analyses: Iterable[Analysis]) -> Iterator[Speciation]:
    for analysis in analyses:
        text, _, [converted] = export_analyses(phreeqc_ancestor(), [analysis])
        run = _speciate(text) if converted.job else refused(converted)
        if converted.job and converted.job.waters[0].redox.pe is None:
            run.pe = None  # PHREEQC's default, on which nothing here depends
        run.notes += losses(converted)
        yield run


def _speciate(solution: str) -> Speciation:
    engine = _engine()
    if engine.LoadBuiltInDatabase(DATABASE) or engine.RunString(_REPORT + solution):
        return Speciation("failed", [" ".join(engine.GetErrorString().partition("\n")[0].split())])
    row = [engine.GetSelectedOutputValue(1, n) for n in range(engine.GetSelectedOutputColumnCount())]
    temperature_c, ph, pe, ionic_strength, water_activity, count, *cells = row
    names = [_NAMES.get(name, name) for name in cells[0::3]]
    triples = list(zip(names, cells[1::3], cells[2::3], strict=False))
    species = [triple for triple in triples[: int(count)] if triple[1] > 0]
    phases = {name: Mineral(index, {formula: 1.0}) for name, formula, index in triples[int(count) :]}
    return Speciation(
        "converged",
        [],
        "mol/kg",
        temperature_c,
        ph,
        pe,
        ionic_strength,
        phases["CO2(g)"].index if "CO2(g)" in phases else None,
        water_activity,
        {name: molality for name, molality, _ in species},
        {name: gamma for name, _, gamma in species},
        {name: phase for name, phase in phases.items() if not name.endswith("(g)")},
    )


@cache
def _engine() -> Any:
    import phreeqc

    return phreeqc.Phreeqc()
