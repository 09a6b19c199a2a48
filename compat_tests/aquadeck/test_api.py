"""`run`, `explain` and `example`, from Python and from the command line."""

import csv
import io
import json
import subprocess
import sys

import pytest

import aquadeck
from compat_tests.support import FIXTURES, ROOT, command

DECK = aquadeck.example("watspec")


def test_a_deck_is_a_path_a_text_bytes_or_an_open_file(tmp_path):
    (path := tmp_path / "deck").write_text(DECK)
    sources = [path, str(path), DECK.encode(), io.BytesIO(DECK.encode()), io.StringIO(DECK)]
    assert all(aquadeck.run(source).results == aquadeck.run(DECK).results for source in sources)


def test_the_json_is_as_documented():
    ran = command("run", "-", "--format", "json", stdin=DECK)
    document = json.loads(ran.stdout)
    sea, gypsum_water = document["results"]
    assert (ran.exit_code, ran.stderr) == (0, "")
    assert [document[key] for key in ("schema", "program", "edition", "corrected")] == [
        1,
        "watspec",
        "1977",
        [],
    ]
    assert (sea["status"], sea["basis"], round(sea["ionic_strength"], 5)) == ("converged", "mol/kg", 0.66321)
    assert round(sea["species"]["Ca+2"]["concentration"], 6) == 0.008935
    assert round(sea["saturation_indices"]["Calcite"], 2) == -0.10
    assert gypsum_water["pe"] is None
    assert "Halite" not in gypsum_water["saturation_indices"]


def test_csv_and_dataframe_hold_the_same_numbers():
    run = aquadeck.run(DECK)
    rows = list(csv.DictReader(io.StringIO(command("run", "-", "--format", "csv", stdin=DECK).stdout)))
    frame = run.to_dataframe()
    assert list(frame.columns) == list(rows[0])
    calcite = [result.saturation_indices["Calcite"] for result in run]
    assert [float(row["si:Calcite"]) for row in rows] == list(frame["si:Calcite"]) == calcite
    assert rows[1]["pe"] == ""


def test_carriage_control_becomes_form_feeds():
    plain, controlled = (aquadeck.run(DECK).printout(carriage_control=keep) for keep in (False, True))
    assert controlled.startswith("1 ***** SAMPLE NUMBER   1\n")
    assert plain.startswith(" ***** SAMPLE NUMBER   1\n")
    assert plain.count("\f ***** SAMPLE NUMBER   2") == plain.count("\f") == 1


def test_results_print_as_tables():
    run = aquadeck.run(DECK)
    assert "WATSPEC, edition 1977" in repr(run)
    assert "Calcite" in repr(run[0])
    assert "<table>" in run._repr_html_()
    assert "Ca+2" in run[0]._repr_html_()


def test_a_quirk_that_matters_is_one_line_on_standard_error():
    ran = command("run", FIXTURES / "watspec" / "case-3-ammonium-silica.deck")
    (line,) = [line for line in ran.stderr.splitlines() if "--fix ammonium-sulphate" in line]
    assert "samples 1, 2, 3, 5" in line
    assert (ran.exit_code, "--fix" in ran.stdout) == (0, False)


def test_a_rejected_sample_exits_1():
    assert command("run", FIXTURES / "watspec" / "case-4-acid-rejected.deck").exit_code == 1


def test_an_error_shows_the_card_with_carets():
    ran = command("run", "-", stdin=DECK.replace(" 7.5", " 7,5"))
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert ran.stderr.splitlines()[1:] == [
        "       10.   7,5   10.   50. 483.5   10.  550.   2.5   30.",
        "          ^^^^^^",
    ]
    assert "card 2, columns 7-12 (pH): expected a number (F6.0), found '7,5'" in ran.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "no-such-deck"], "cannot be read"),
        (["run", "-", "--fix", "typo"], "choose from kept-constants"),
        (["run", "-", "--edition", "2001"], "choose from 1977"),
        (["run", "-", "--database", "x"], "takes no --database"),
        (["run", "-", "--encoding", "x"], "unknown encoding"),
        (["run", "-", "--side-files"], "needs -o"),
        (["example", "typo"], "choose from"),
    ],
)
def test_a_wrong_call_exits_2(arguments, message):
    ran = command(*arguments, stdin=DECK)
    assert (ran.exit_code, message in ran.stderr) == (2, True)


def test_explain_names_the_fields_and_lists_every_fault():
    ran = command("explain", "-", stdin=DECK.replace(" 7.5", " 7,5").replace(" 12.5", " 12,5"))
    lines = [" ".join(line.split()) for line in ran.stdout.splitlines()]
    assert "25-30 Na, mmol/L 483.5" in lines
    assert "27-36 concentration, mmol/L [Br] 0.8" in lines
    assert (ran.exit_code, lines[-1]) == (2, "2 errors, 0 warnings")


def test_every_example_is_listed():
    assert sorted(aquadeck.examples()) == sorted(
        path.stem for path in (ROOT / "aquadeck" / "examples").iterdir()
    )
    assert [line.split()[0] for line in command("example").stdout.splitlines()] == list(aquadeck.examples())


def test_a_program_without_an_example_of_its_name_gives_its_first():
    assert aquadeck.example("PHRQPITZ") == aquadeck.example("phrqpitz-brine")


def test_every_public_name_exists():
    assert all(hasattr(aquadeck, name) for name in aquadeck.__all__)
    assert {"run", "Run", "__version__"} < set(dir(aquadeck))


def test_a_file_that_hides_one_of_our_packages_is_named(tmp_path):
    (tmp_path / "models.py").touch()
    script = f"import sys; sys.path.append({str(ROOT)!r}); import aquadeck"
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "models.py hides aquadeck's own package 'models'" in ran.stderr


def test_a_run_imports_nothing_heavy():
    script = "import aquadeck, sys; aquadeck.run(aquadeck.example('watspec')).printout(); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True
    ).stdout.split()
    assert "numpy" in modules
    assert not {"scipy", "matplotlib", "pandas", "jinja2", "openpyxl", "rich"} & set(modules)


def test_the_extension_of_the_output_chooses_the_format(tmp_path):
    deck = aquadeck.example("watspec")
    for name, options, start in (
        ("a.json", [], "{"),
        ("b.csv", [], "program,"),
        ("c.csv", ["--format", "json"], "{"),
    ):
        command("run", "-", *options, "-o", tmp_path / name, stdin=deck)
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)
    assert command("translate", "-", "--to", "csv", "-o", tmp_path / "d.xlsx", stdin=deck).exit_code == 2
    assert not (tmp_path / "d.xlsx").exists()


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([1, 2], {}, "expected a path, a file, bytes or text, found a list"),
        (aquadeck.example("watspec"), {"sigma": ["Ca=5%"]}, "sigma must map names"),
        (aquadeck.example("watspec"), {"sigma": {"Eh": 20}}, "expected volts"),
        ("\n" + aquadeck.example("wateqf"), {}, "starts with a blank card"),
    ],
    ids=["list", "sigma", "millivolts", "blank card"],
)
def test_a_mistaken_call_is_named(source, options, message):
    with pytest.raises(aquadeck.AquadeckError, match=message):
        aquadeck.run(source, **options)
