import json
import math

import numpy as np
import pytest

import aquadeck
from aquadeck.registry import program_named
from aquadeck.registry.phreeqe import default_database, wateqf_database
from compat_tests.support import FIXTURES, ROOT
from legacy_io.cards.deck import read_deck
from legacy_io.cards.reading import Reading
from legacy_io.phreeqe.deck import read_database
from legacy_io.phreeqe.writing import write_database
from models.core.data import read_table
from models.core.names import charge_of, elements_of
from models.core.quirks import Settings
from models.equilibrium.thermodynamics import expressions
from models.equilibrium.thermodynamics import log_k as log_k_at
from models.phreeqe import database

DEFAULT, WATEQF = default_database(), wateqf_database()
RELEASE = FIXTURES / "release-0.1.0"
NETPATH_DATABASE = ROOT.parent / "shared/reference/phreeqe/public/db.dat"


@pytest.mark.parametrize("system", [DEFAULT, WATEQF], ids=["default", "wateqf"])
def test_the_reactions_balance(system):
    formulas = {species.name: species.name for species in system.species}
    formulas["H2CO3"] = "CO2" if system is DEFAULT else "H2CO3"
    reactions = [(formulas[entry.name], entry.formed_from) for entry in system.species if entry.formed_from]
    reactions += [(phase.formula, phase.dissolves_to) for phase in system.phases]
    assert len(reactions) == (124 + 105 if system is DEFAULT else 87 + 102)
    for formula, terms in reactions:
        excess = {"charge": -charge_of(formula), **{key: -n for key, n in elements_of(formula).items()}}
        for part, count in terms.items():
            for key, n in {"charge": charge_of(part), **elements_of(formulas[part])}.items():
                excess[key] = excess.get(key, 0) + count * n
        # WATEQF rounds the calcium of its montmorillonite.
        assert max(map(abs, excess.values())) < (0.005 if formula.startswith("Ca0.167") else 1e-9), formula


def test_every_name_of_the_release_is_kept_and_every_entry_has_a_source():
    for kind in ("species", "phases"):
        old, new = ({entry.name: entry for entry in getattr(system, kind)} for system in (WATEQF, DEFAULT))
        assert old.keys() <= new.keys()
        assert [name for name in old if old[name].label != new[name].label] == ["FeH2PO4+2"] * (
            kind == "species"
        )
        assert all(row["source"] for row in read_table(database.__file__, f"database_{kind}.tsv"))
    assert WATEQF.components == DEFAULT.components
    numbers = {species.name: str(species.number) for species in WATEQF.species}
    listed = [row["wateqf_number"] for row in database.species_rows()]
    assert listed == [numbers.get(species.name, "") for species in DEFAULT.species]


@pytest.mark.skipif(not NETPATH_DATABASE.exists(), reason="NETPATH's database is no part of the project")
def test_the_figures_are_netpaths_but_for_two_mistyped_enthalpies():
    theirs = read_database(Reading(read_deck(NETPATH_DATABASE)))
    ours = {species.number: species for species in DEFAULT.species}
    phases = {
        row["other_label"] or row["label"]: phase
        for row, phase in zip(database.phase_rows(), DEFAULT.phases, strict=True)
    }
    pairs = [(species, ours[species.number]) for species in theirs.species if not 23 <= species.number <= 30]
    for species, own in pairs:
        for key in ("charge", "ion_size_angstrom", "b_kg_mol"):
            assert getattr(species, key) == getattr(own, key), own.name
        for key in ("valence", "alkalinity_eq", "gamma_formula"):
            assert getattr(species.options, key) == getattr(own.options, key), own.name
    pairs += [(phase, phases[phase.label.upper()]) for phase in theirs.phases]
    assert len(pairs) == 133 + 51
    # Ours forms the species of sulphide and ammonium from sulphate and nitrate.
    reformed = {"S-2", "H2S", "NH3", "NH4SO4-", "Fe(HS)2", "Fe(HS)3-"}
    assert {own.name for entry, own in pairs if entry.constant != own.constant} == reformed | {
        "MgOH+",
        "Goethite",
    }


def test_sulphide_species_keep_their_constants_when_formed_from_sulphate():
    species = {entry.name: entry.constant for entry in DEFAULT.species}
    log_k = log_k_at(expressions([species[name] for name in ("HS-", "H2S", "Fe(HS)2")]), np.array([60.0]))[0]
    kelvin = 333.15
    assert log_k[1] - log_k[0] == pytest.approx(-11.17 + 0.02386 * kelvin + 3279 / kelvin)
    assert log_k[2] - 2 * log_k[0] == pytest.approx(8.95)


def test_the_database_is_named_and_can_be_listed_and_read_back():
    deck = aquadeck.example("phreeqe")
    for given, name in ((None, "aquadeck's default"), ("wateqf", "wateqf")):
        run = aquadeck.run(deck, database=given)
        assert json.loads(run.to_json())["database"].startswith(name)
        assert f"DATABASE: {name}" in run.printout()
    listing = aquadeck.run(deck.replace("000000000", "100000000")).printout()
    assert "".join(f"{card:80}\n" for card in write_database(DEFAULT).splitlines()) in listing
    read_back = aquadeck.run(deck, database=write_database(DEFAULT))
    assert not read_back.warnings
    assert read_back[0].saturation_indices["CALCITE"] == pytest.approx(
        aquadeck.run(deck)[0].saturation_indices["Calcite"], abs=1e-4
    )


@pytest.mark.parametrize(
    "name",
    sorted(
        path.name
        for pattern in ("phreeqe*.to-phreeqe", "phreeqe", "[arw]*.to-phreeqe", "seawater.to-phreeqe")
        for path in RELEASE.glob(f"{pattern}.deck")
    ),
)
def test_a_deck_of_the_release_means_the_same_water_with_no_flag(name):
    new, old = (aquadeck.run(RELEASE / name, database=given) for given in (None, "wateqf"))
    for ours, theirs in zip(new, old, strict=True):
        assert ours.status == theirs.status == "converged"
        assert ours.species.keys() >= theirs.species.keys()
        assert ours.saturation_indices.keys() >= theirs.saturation_indices.keys()
        if not ours.extra["step"]:
            given = [element for element in theirs.totals if element != "C"]  # it may follow from alkalinity
            assert [ours.totals[key] for key in given] == [pytest.approx(theirs.totals[key]) for key in given]
            assert (ours.pe, ours.temperature_c) == (theirs.pe, theirs.temperature_c)
    assert any("--database wateqf" in warning for warning in new.warnings) == ("pyrite" in name)


def test_the_releases_card_of_carbon_dioxide_still_holds_its_pressure():
    run = aquadeck.run(RELEASE / "phreeqe-pyrite.deck")
    assert math.log10(run[-1].species["H2CO3"].activity) == pytest.approx(-1.452 - 3.5, abs=1e-9)
    assert "this CO2 gas is taken as species 35 alone; --database wateqf" in run.warnings[0]


@pytest.mark.parametrize("name", ["sias", "sias-copper"])
def test_the_releases_sias_systems_gain_no_species(name):
    text = "".join(
        f"{simulation}END\n"
        for simulation in (RELEASE / f"{name}.to-phreeqe.deck").read_text().split("END\n")[:2]
    )
    new, old = (aquadeck.run(text, database=given) for given in (None, "wateqf"))
    for ours, theirs in zip(new, old, strict=True):
        assert ours.species.keys() == theirs.species.keys()
        for key in theirs.species.keys() - {"OH-", "O2", "H2"}:
            assert ours.species[key].concentration == pytest.approx(
                theirs.species[key].concentration, rel=1e-6
            )
    assert any("--database wateqf" in warning for warning in new.warnings) == (name == "sias")


def test_the_constants_of_wateqf_are_that_programs():
    """Each of WATEQF's reactions follows from ours, from 0 to 100 C."""
    wateqf = program_named("wateqf")
    theirs = wateqf.system(Settings(wateqf.editions[0]))
    temperatures_c = np.array([0.0, 25, 60, 100])

    def log_k(constant):
        return log_k_at(expressions([constant]), temperatures_c)[:, 0]

    ours = {entry.name: log_k(entry.constant) for entry in WATEQF.species}
    sizes = {entry.name: entry.ion_size_angstrom for entry in WATEQF.species}
    pairs = [entry for entry in theirs.species if entry.formed_from and entry.name in ours]
    for entry in pairs:
        implied = ours[entry.name] - sum(count * ours[part] for part, count in entry.formed_from.items())
        # One expression is refitted, and one holds log K of water about WATEQF's 298.16 K.
        tolerance = {"MgHCO3+": 2e-4, "H2BO3-": 4e-4}.get(entry.name, 2e-5)
        assert implied == pytest.approx(log_k(entry.constant), abs=tolerance), entry.name
        assert sizes[entry.name] == entry.ion_size_angstrom or not entry.charge
    minerals = {entry.name: entry for entry in theirs.phases}
    shared = [entry for entry in WATEQF.phases if entry.name in minerals]
    for entry in shared:
        assert log_k(entry.constant) == pytest.approx(log_k(minerals[entry.name].constant), abs=1e-6), (
            entry.name
        )
    assert (len(pairs), len(shared)) == (81, 95)
    assert all(row["source"] for row in read_table(database.__file__, "database_wateqf.tsv"))


def test_an_index_is_doubtful_where_wateqfs_is():
    confidence = {
        row["name"]: row["confidence"]
        for row in read_table(ROOT / "models/wateqf/constants.py", "reactions.tsv")
        if not row["edition"] and row["confidence"] in ("one-source", "disputed", "inferred")
    }
    confidence.pop("CH4(g)", None)  # ours is WATEQ4F's
    assert {entry.name: entry.constant.doubt for entry in WATEQF.phases} == {
        entry.name: confidence.get(entry.name, "") for entry in WATEQF.phases
    }

    deck = aquadeck.example("phreeqe")
    sea = aquadeck.run(deck, database="wateqf")[0]
    doubts = sea.extra["doubtful_constants"]
    assert doubts == {name: confidence[name] for name in sea.saturation_indices.keys() & confidence.keys()}
    assert ("Gypsum" in doubts, "Calcite" in doubts) == (True, False)
    assert "doubtful_constants" not in aquadeck.run(deck, database=database.WATEQF_FILE)[0].extra
