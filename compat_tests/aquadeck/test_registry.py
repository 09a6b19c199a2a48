"""A program needs one entry in the registry, and no edit of any task."""

import ast
import json
import pickle
from collections import Counter

import numpy as np
import pytest

import aquadeck
from aquadeck import registry
from aquadeck.registry.program import Program
from compat_tests.support import ROOT, command
from legacy_io.cards.layout import Layout
from legacy_io.cards.signature import Match
from legacy_io.printout.echo import Echo
from legacy_io.printout.page import Form, Page
from models.core.analysis import Analysis
from models.core.port import Converter
from models.core.problem import Job, Problem, Water, column
from models.core.results import Outcomes, Results
from models.core.sample_groups import groups_of
from models.core.units import Measure, Unit

# GYPSAT, made up: the saturation of gypsum, with no complexes and Guntelberg's activity coefficient.
DECK = "GYPSAT\n      12.5      14.0\n      2.25      3.75\n"
CARD = Layout("analysis card", "2F10.0", {"Ca": "calcium, mmol/L", "SO4": "sulphate, mmol/L"})
MEASURES = dict.fromkeys(CARD.fields, Measure(Unit.MMOL_PER_L))
HEADING = Form("heading", "1GYPSUM SATURATION OF WATER{number:I4}")
INPUT = Form("input", " CALCIUM{Ca:E12.4}  SULPHATE{SO4:E12.4}")
RESULT = Form("result", " COEFFICIENT{gamma:F8.4}  INDEX{index:F8.3}")


def read(reading):
    cards = range(1, len(reading.deck.cards))
    fields = reading.read(CARD, cards, cards)
    waters = [
        Water(
            "",
            25.0,
            7.0,
            totals={name: fields[name][n - 1] for name in MEASURES},
            measures=MEASURES,
            number=n,
        )
        for n in cards
    ]
    return Problem("gypsat", (Job(tuple(waters)),), source=reading)


def solve(problem, _settings):
    waters = problem.waters
    calcium, sulphate = (column(water.totals[name] for water in waters) / 1000 for name in MEASURES)
    root = np.sqrt(2 * (calcium + sulphate))
    gamma = 10 ** (-2 * root / (1 + root))
    yield Results(
        numbers=[water.number for water in waters],
        titles=[f"Water {water.number}" for water in waters],
        outcomes=Outcomes(len(waters)),
        basis="mol/kg",
        temperature_c=column(water.temperature_c for water in waters),
        ph=column(water.ph for water in waters),
        pe=np.full(len(waters), np.nan),
        ionic_strength=root**2,
        totals={"Ca": calcium, "SO4": sulphate},
        concentration={"Ca+2": calcium, "SO4-2": sulphate},
        gamma={"Ca+2": gamma, "SO4-2": gamma},
        saturation_indices={"Gypsum": np.log10(calcium * sulphate * gamma**2) + 4.58},
        phase_reactions={"Gypsum": {"Ca+2": 1, "SO4-2": 1}},
        extra={},
        printed=None,
    )


def page(results):
    page = Page(len(results))
    page.add(HEADING, {"number": results.numbers})
    page.add(INPUT, results.totals)
    page.add(RESULT, {"gamma": results.gamma["Ca+2"], "index": results.saturation_indices["Gypsum"]})
    return page


def to_analyses(_port, problem, _settings):
    return (Analysis(water.number, "", 25.0, 7.0, water.totals, MEASURES) for water in problem.waters)


def from_analyses(_port, samples, _settings):
    for group in groups_of(samples):
        rows = group.by_sample(group.totals_in(MEASURES))
        group.deliver(Water("", 25.0, 7.0, totals=totals, measures=MEASURES) for totals in rows)


GYPSAT = Program(
    name="gypsat",
    citation="made up for this test",
    editions=("first",),
    has_one_job=True,
    read=read,
    write=lambda problem: "GYPSAT\n" + "".join(f"{CARD.punch(water.totals)}\n" for water in problem.waters),
    solve=solve,
    page=page,
    converter=lambda: Converter(to_analyses, from_analyses),
    echo=lambda: Echo(
        headings=("GYPSUM SATURATION OF WATER",),
        forms=(HEADING, INPUT, RESULT),
        is_input=lambda name, _heading: name.form == "input",
        read=lambda _sheets, _system: Problem("gypsat", ()),
        precision="4 digits",
    ),
)


@pytest.fixture
def deck(monkeypatch, tmp_path):
    entry = registry.Entry("gypsat", GYPSAT, lambda deck: Match.BY_KEYWORD * (deck.cards[0] == "GYPSAT"))
    monkeypatch.setattr(registry, "ENTRIES", [*registry.ENTRIES, entry])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "deck").write_text(DECK)
    return tmp_path / "deck"


def test_it_runs_and_is_explained(deck):
    document = json.loads(command("run", deck, "--format", "json").stdout)
    assert document["program"] == "gypsat"
    assert document["results"][0]["saturation_indices"]["Gypsum"] == pytest.approx(0.074, abs=1e-3)
    assert "11-20 sulphate, mmol/L 14" in " ".join(command("explain", deck).stdout.split())


def test_its_page_is_validated(deck):
    printout = aquadeck.run(deck).printout()
    assert command("validate", deck, "-", stdin=printout).exit_code == 0
    assert command("validate", deck, "-", stdin=printout.replace("0.074", "0.291")).exit_code == 1


def test_it_is_translated_both_ways(deck):
    other = command("translate", deck, "--to", "wateqf").stdout
    assert aquadeck.explain(other).program == "wateqf"
    back = command("translate", "-", "--to", "gypsat", stdin=other).stdout
    assert [result.totals for result in aquadeck.run(back)] == [
        result.totals for result in aquadeck.run(deck)
    ]
    [sea] = aquadeck.run(aquadeck.example("seawater"), program="gypsat")
    assert sea.totals["Ca"] == pytest.approx(0.0105, abs=1e-4)


def test_it_is_compared_and_plotted(deck):
    deck.write_text("".join(DECK.splitlines(keepends=True)[:2]))
    ran = command("compare", deck, "--html", "report.html", "--format", "json")
    [gypsum] = [row for row in json.loads(ran.stdout)["results"][0]["quantities"] if row["name"] == "Gypsum"]
    assert gypsum["values"]["gypsat"] == aquadeck.run(deck)[0].saturation_indices["Gypsum"]
    assert "wateqf" in gypsum["values"]
    assert "<td>GYPSAT</td><td>made up for this test</td>" in deck.with_name("report.html").read_text("utf-8")
    assert command("plot", deck, "-o", "indices.png").exit_code == 0
    assert deck.with_name("indices.png").read_bytes().startswith(b"\x89PNG")


def sources(*folders):
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    return {path: ast.parse(path.read_text(encoding="utf-8")) for path in paths}


def test_no_task_names_a_program():
    for path, tree in sources(
        "aquadeck/cli", "aquadeck/tasks", "aquadeck/inputs", "aquadeck/outputs"
    ).items():
        texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        assert not texts & set(registry.names()), path


def test_no_two_classes_share_a_name():
    trees = sources("aquadeck", "legacy_io", "models").values()
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


@pytest.mark.parametrize("program", registry.names())
def test_a_run_can_be_pickled(program):
    for name in ["river", program] if program in registry.deck_names() else ["river"]:
        run = aquadeck.run(aquadeck.example(name), program=program)
        copy = pickle.loads(pickle.dumps(run))
        assert (copy.to_json(), copy.printout(), copy.warnings) == (
            run.to_json(),
            run.printout(),
            run.warnings,
        )
