"""Runs waters in modern PHREEQC with Pitzer's equations."""

from phreeqc import Phreeqc

from compat_tests.support import ROOT

PITZER_2005 = ROOT.parent / "shared/public/pitzer-2005.dat"
NAMES_2005 = {"H2CO3": "CO2", "H3BO3": "B(OH)3", "Starkeyite": "Leonhardite"}


def their_input(waters, species, phases, names):
    """For waters in mol/kg, on the MacInnes scale."""
    lines = [
        "SELECTED_OUTPUT; -reset false; -high_precision",
        f"-activities {' '.join(names.get(name, name) for name in species)}",
        f"-saturation_indices {' '.join(names.get(name, name) for name in phases)}",
    ]
    for water in waters:
        lines += ["SOLUTION 1; units mol/kgw", f"temp {water.temperature_c}; pH {water.ph}"]
        lines += [*(f"{name} {total}" for name, total in water.totals.items()), "END"]
    return "\n".join(lines)


def run(database, text):
    """The rows of the selected output."""
    engine = Phreeqc()
    assert engine.LoadDatabaseString(database) == 0, engine.GetErrorString()
    assert engine.RunString(text) == 0, engine.GetErrorString()
    return list(zip(*engine.GetSelectedOutput().values(), strict=True))
