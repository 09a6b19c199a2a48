"""Runs a water through today's PHREEQC, with its own database, where the `phreeqc` extra is installed."""

from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from typing import Any

from aquadeck.registry import phreeqc_ancestor
from aquadeck.tasks.compare.ports import losses, refused
from aquadeck.tasks.compare.ranges import range_notes
from aquadeck.tasks.compare.speciation import Speciation, dissolution_to
from legacy_io.phreeqc.export import export_analyses
from legacy_io.phreeqc.input import write_input
from models.core.analysis import Analysis
from models.core.port import ValidRange
from models.core.problem import Problem

DATABASE = "phreeqc.dat"
RANGES = (
    ValidRange("ionic_strength", 0, 1, f"{DATABASE} is an ion-association model, which is not for brines"),
)
_ERRORS_SHOWN = 12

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
    is_loaded = False
    for sample in export_analyses(phreeqc_ancestor(), analyses).samples:
        if not sample.job:
            yield refused(sample)
            continue
        run = _speciate(write_input(Problem("phreeqc", (sample.job,)), None, ()), is_loaded)
        is_loaded = run.converged  # after an error the engine starts afresh
        if sample.job.waters[0].redox.pe is None:
            run.pe = None  # PHREEQC's default, on which nothing here depends
        outside = range_notes(RANGES, run)
        run.notes = outside + run.notes + losses(sample)
        run.is_out_of_range = bool(outside)
        yield run


def _errors(text: str) -> str:
    """The engine lists every balance that is left open, and the cause may come last."""
    lines = (
        " ".join(line.removeprefix("ERROR:").partition("Total:")[0].split()) for line in text.splitlines()
    )
    return "failed: " + " ".join(list(dict.fromkeys(filter(None, lines)))[:_ERRORS_SHOWN])


def _speciate(solution: str, is_loaded: bool) -> Speciation:
    engine = _engine()
    if (not is_loaded and engine.LoadBuiltInDatabase(DATABASE)) or engine.RunString(_REPORT + solution):
        return Speciation("failed", [_errors(engine.GetErrorString())])
    row = [engine.GetSelectedOutputValue(1, n) for n in range(engine.GetSelectedOutputColumnCount())]
    temperature_c, ph, pe, ionic_strength, water_activity, count, *cells = row
    names = [_NAMES.get(name, name) for name in cells[0::3]]
    triples = list(zip(names, cells[1::3], cells[2::3], strict=False))
    species = [triple for triple in triples[: int(count)] if triple[1] > 0]
    phases = triples[int(count) :]
    return Speciation(
        "converged",
        [],
        "mol/kg",
        temperature_c,
        ph,
        pe,
        ionic_strength,
        next((index for name, _, index in phases if name == "CO2(g)"), None),
        water_activity,
        {name: molality for name, molality, _ in species},
        {name: gamma for name, _, gamma in species},
        {name: index for name, _, index in phases if not name.endswith("(g)")},
        {name: dissolution_to((formula, 1.0)) for name, formula, _ in phases},
    )


@cache
def _engine() -> Any:
    import phreeqc

    return phreeqc.Phreeqc()
