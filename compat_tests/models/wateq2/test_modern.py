"""Against PHREEQC, given the reactions as the tables write them. It works out their sums and alkalinities."""

import re

import pytest

from compat_tests.models.wateq2.waters import results_of, seeded_waters
from models.core.data import read_table
from models.core.makeup import makeup_of
from models.wateq2 import constants

phreeqc = pytest.importorskip("phreeqc")

METALS = (*constants.CATIONS.keys() - {"NH4"}, "As")
NAMES = {"SO4": "S(6)", "H2S": "S(-2)", "NO3": "N(5)", "NO2": "N(3)", "NH4": "N(-3)", "PO4": "P"}
NAMES |= {"Fe(II)": "Fe(2)", "Fe(III)": "Fe(3)", "As(III)": "As(3)", "As(V)": "As(5)"}
MASTERS = """\
H H+ -1; H(0) H2 0; H(1) H+ -1; E e- 0; O H2O 0; O(0) O2 0; O(-2) H2O 0
C CO3-2 2; C(4) CO3-2 2; Alkalinity CO3-2 1
S SO4-2 0; S(6) SO4-2 0; S(-2) HS- 1; N NO3- 0; N(5) NO3- 0; N(3) NO2- 0; N(-3) NH4+ 0; P PO4-3 2
Fe(2) Fe+2 0; Fe(3) Fe+3 -2; As H3AsO4 -1; As(5) H3AsO4 -1; As(3) H3AsO3 0"""
# Each state is given a total, so these constants do not matter.
STATES = """\
2 H+ + 2 e- = H2; -log_k -99
2 H2O = O2 + 4 H+ + 4 e-; -log_k -199
SO4-2 + 9 H+ + 8 e- = HS- + 4 H2O; -log_k 33
NO3- + 2 H+ + 2 e- = NO2- + H2O; -log_k 28
NO3- + 10 H+ + 8 e- = NH4+ + 3 H2O; -log_k 119"""
SPECIES = list(constants.species())
MINERALS = [
    row
    for row in read_table(constants.__file__, "minerals.tsv")
    if row["log_k_25c"] and "Na,K" not in row["reaction"]  # PHREEQC cannot add activities
]


def definition(row):
    lines = [f"-log_k {row['log_k_25c']}", f"-delta_h {row['enthalpy_kcal']} kcal", "-no_check"]
    return lines + [f"-analytic {row['analytic']}"] * bool(row["analytic"])


def database():
    masters = re.split("; |\n", MASTERS)
    listed = {master.split()[0] for master in masters} | NAMES.keys()
    masters += [f"{name} {free} 0" for name, free in constants.FREE_SPECIES.items() if name not in listed]
    lines = ["SOLUTION_MASTER_SPECIES", *(f"{master} 1 1" for master in masters), "SOLUTION_SPECIES", STATES]
    for name in ("H+", "e-", "H2O", *constants.FREE_SPECIES.values()):
        if name not in ("HS-", "NO2-", "NH4+"):
            lines.append(f"{name} = {name}")
            if (ion := constants.species().get(name)) and ion.ion_size_angstrom:
                lines.append(f"-gamma {ion.ion_size_angstrom} {ion.b_kg_mol}")
    for row in read_table(constants.__file__, "species.tsv"):
        left, right = row["reaction"].split(" = ")
        products = sorted(right.split(" + "), key=lambda term: term != row["name"])
        lines += [f"{left} = {' + '.join(products)}", *definition(row)]
        if size := constants.species()[row["name"]].ion_size_angstrom:
            lines.append(f"-gamma {size} 0")
        if row["ion_size_angstrom"]:  # a polysulphide
            metal = {"Ag": "AgS(-2)", "Cu": "CuS(-2)"}.get(row["name"][:2], "")
            lines.append(f"-mass_balance {metal}S(-2)")
    lines.append("PHASES")
    for number, row in enumerate(MINERALS):
        lines += [f"Phase{number}", row["reaction"], *definition(row)]
    return "\n".join(lines)


def modern(waters):
    """Each water's molalities and indices."""
    engine = phreeqc.Phreeqc()
    assert engine.LoadDatabaseString(database()) == 0, engine.GetErrorString()
    lines = ["SELECTED_OUTPUT; -reset false; -high_precision", f"-molalities {' '.join(SPECIES)}"]
    lines.append("-saturation_indices " + " ".join(f"Phase{number}" for number in range(len(MINERALS))))
    for water in waters:
        lines += [
            "SOLUTION; -units mol/kgw",
            f"temp {water.temperature_c}; pH {water.ph}; pe {water.redox.pe}",
        ]
        lines += [*(f"{NAMES.get(name, name)} {total}" for name, total in water.totals.items()), "END"]
    assert engine.RunString("\n".join(lines)) == 0, engine.GetErrorString()
    for row in zip(*engine.GetSelectedOutput().values(), strict=True):
        indices = zip(MINERALS, row[len(SPECIES) :], strict=True)
        yield dict(zip(SPECIES, row, strict=False)), {phase["name"]: si for phase, si in indices if si > -999}


def largest_differences(waters):
    """In a species that holds over 1 % of a metal, as a fraction; and in an index. Each with its name."""
    holders = {
        metal: [(n, makeup_of(n)[metal]) for n in SPECIES if metal in makeup_of(n)] for metal in METALS
    }
    species, indices = [], []
    for result, (molality, index) in zip(results_of(waters), modern(waters), strict=True):
        assert result.status == "converged"
        for held in holders.values():
            least = 0.01 * sum(count * molality[name] for name, count in held)
            major = (name for name, count in held if count * molality[name] > least)
            species += [
                (abs(result.species[name].concentration / molality[name] - 1), name) for name in major
            ]
        indices += [(abs(result.saturation_indices[name] - si), name) for name, si in index.items()]
    return max(species), max(indices), len(species), len(indices)


def test_200_waters_agree_with_phreeqc():
    species, index, species_count, index_count = largest_differences(seeded_waters(200))
    assert species_count > 8000
    assert index_count > 50_000
    assert species[0] < 0.02, species
    assert index[0] < 0.02, index
