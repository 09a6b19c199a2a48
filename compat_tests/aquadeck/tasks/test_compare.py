"""`compare`: the programs side by side, and the causes of their differences."""

import csv
import io
import json
import math
import re
from dataclasses import replace
from functools import cache
from statistics import median

import pytest
from hypothesis import given, settings

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.registry import program_named
from aquadeck.tasks.compare import batches, modern, report
from aquadeck.tasks.compare.attribution import RunPair, formula_units
from aquadeck.tasks.compare.ports import speciations_of
from aquadeck.tasks.compare.speciation import dissolution_to
from compat_tests.strategies.watspec import problem_of, waters
from compat_tests.support import FIXTURES, command

SEA, RIVER = aquadeck.example("seawater"), aquadeck.example("river")
IONS = ",".join(f"{ion} (mmol/L)" for ion in ("Ca", "Mg", "Na", "Cl", "SO4"))
HEADER = f"Title,Temperature (C),pH,{IONS},Alkalinity (meq/L)\n"


def table(*titles):
    return HEADER + "".join(f"{title},12.0,7.40,2.00,0.50,1.00,1.00,0.50,4.00\n" for title in titles)


@cache
def compared(source):
    return aquadeck.compare(source).results[0]


def quantity(water, kind, name):
    return next(one for one in water["quantities"] if (one["quantity"], one["name"]) == (kind, name))


def cause(water, mineral, program):
    return next(one for one in water["attribution"] if (one["mineral"], one["program"]) == (mineral, program))


@pytest.mark.parametrize("source", [SEA, RIVER], ids=["sea", "river"])
def test_each_column_is_what_that_program_gives(source):
    water = compared(source)
    assert {one["status"] for one in water["programs"].values()} == {"converged"}
    calcium = quantity(water, "free_ion", "Ca+2")["values"]
    assert list(calcium) == ["wateqf", "watspec", "phreeqe", "archem", "sias", "phreeqc"]
    for program in ("wateqf", "watspec", "phreeqe", "archem"):
        assert calcium[program] == aquadeck.run(source, program=program)[0].species["Ca+2"].concentration
    calcite = quantity(water, "saturation_index", "Calcite")
    assert calcite["spread"] == max(calcite["values"].values()) - min(calcite["values"].values()) < 0.06


def test_disagreement_and_range_are_marked():
    sea, river = compared(SEA), compared(RIVER)
    assert quantity(sea, "saturation_index", "Strontianite")["signs_differ"]
    assert not quantity(sea, "saturation_index", "Calcite")["signs_differ"]
    assert [name for name, one in sea["programs"].items() if one["out_of_range"]] == ["wateqf", "archem"]
    assert not any(one["out_of_range"] for one in river["programs"].values())
    assert "MgSO4" in [one["name"] for one in sea["quantities"] if one["quantity"] == "complex"]


@settings(max_examples=max(settings().max_examples // 4, 1))
@given(waters())
def test_the_parts_sum_to_the_difference(water):
    [result] = aquadeck.compare(program_named("watspec").write(problem_of([water]))).results
    assert cause(result, "Calcite", "phreeqc")["parts"]
    for one in result["attribution"]:
        values = quantity(result, "saturation_index", one["mineral"])["values"]
        if one["parts"]:
            assert abs(sum(one["parts"].values()) - values[one["program"]] + values[one["reference"]]) < 1e-6


@pytest.mark.parametrize("mineral", ["Gypsum", "Quartz", "Barite", "Halite"])
def test_the_share_of_the_constant_is_the_difference_in_the_programs_own_constants(mineral):
    """It is found as a remainder, so this is the check that the other parts are right."""
    log_k = {
        program: next(load(SEA, {"program": program}).fixing(corrected=True).solve()).phase_log_k[mineral][0]
        for program in ("wateqf", "watspec")
    }
    found = cause(compared(SEA), mineral, "watspec")["parts"]["equilibrium_constant"]
    assert found == pytest.approx(log_k["wateqf"] - log_k["watspec"], abs=1e-6)


def test_a_bug_is_named_as_the_cause_until_it_is_corrected():
    options = {"programs": "wateqf,phreeqe", "database": "wateqf"}
    parts = cause(aquadeck.compare(SEA, **options).results[0], "Rhodonite", "phreeqe")["parts"]
    assert parts.pop("known_bug") > 9
    assert max(map(abs, parts.values())) < 0.01
    [corrected] = aquadeck.compare(SEA, fix="rhodonite", **options).results
    assert abs(cause(corrected, "Rhodonite", "phreeqe")["difference"]) < 0.01


def changed(run, gamma=1.0, free=1.0, complexed=1.0):
    """The same water with its barium changed, and its index of barite to match."""
    return replace(
        run,
        gamma=run.gamma | {"Ba+2": gamma * run.gamma["Ba+2"]},
        concentration=run.concentration
        | {"Ba+2": free * run.concentration["Ba+2"], "BaSO4": complexed * run.concentration["Ba+2"]},
        indices={"Barite": run.indices["Barite"] + math.log10(gamma * free)},
    )


@pytest.mark.parametrize(
    ("change", "part"),
    [
        ({"gamma": 1.5}, "activity_coefficients"),
        ({"free": 1.5, "complexed": 0.5}, "complexation"),
        ({"free": 1.5, "complexed": 1.5}, "input_conversion"),
    ],
)
def test_one_change_shows_in_one_part(change, part):
    [run] = speciations_of(load(SEA, {"program": "watspec"}))
    parts = RunPair(changed(run, **change), changed(run)).attribute("Barite")._asdict()
    assert parts == pytest.approx(dict.fromkeys(parts, 0) | {part: math.log10(1.5)}, abs=1e-5)


@pytest.mark.parametrize(
    ("mineral", "change", "part", "shift"),
    [
        ("Gypsum", lambda run: {"water_activity": run.water_activity / 10}, "activity_coefficients", -2),
        ("Brucite", lambda run: {"ph": run.ph + 0.5}, "input_conversion", 1),
    ],
)
def test_water_and_ph_enter_with_their_signs(mineral, change, part, shift):
    [run] = speciations_of(load(SEA, {"program": "wateqf"}).fixing(corrected=True))
    other = replace(run, indices={mineral: run.indices[mineral] + shift}, **change(run))
    parts = RunPair(other, run).attribute(mineral)._asdict()
    assert parts == pytest.approx(dict.fromkeys(parts, 0) | {part: shift}, abs=1e-9)


@pytest.mark.parametrize(("salt_mmol_l", "is_outside"), [(80, False), (120, True)])
def test_archem_is_out_of_range_above_an_ionic_strength_of_a_tenth(salt_mmol_l, is_outside):
    source = table("well").replace("1.00,1.00", f"{salt_mmol_l},{salt_mmol_l}")
    [water] = aquadeck.compare(source, programs="archem").results
    assert water["programs"]["archem"]["out_of_range"] is is_outside


def test_the_ion_association_models_are_out_of_range_in_a_brine():
    source = table("brine").replace("1.00,1.00", "5000,5000")
    [water] = aquadeck.compare(source, programs="wateqf,phreeqe,phreeqc").results
    assert [program["out_of_range"] for program in water["programs"].values()] == [True] * 3


def test_a_brine_brings_in_pitzers_equations_and_says_why():
    [water] = aquadeck.compare(table("brine").replace("1.00,1.00", "3000,3000")).results
    assert "Pitzer's equations" in water["programs"]["phrqpitz"]["notes"][0]
    assert "phrqpitz" not in compared(SEA)["programs"]


def test_a_large_set_opens_with_a_summary_and_batches_change_nothing(monkeypatch):
    rows = [f"w{n},12.0,{6 + n / 8},2.00,0.50,1.00,1.00,0.50,4.00\n" for n in range(12)]
    whole = aquadeck.compare(HEADER + "".join(rows), programs="wateqf,archem,watspec,phreeqe")
    summary, _, rest = str(whole).partition("1. w0 (12 C")
    assert summary.startswith("Summary of 12 waters")
    spreads = [quantity(water, "saturation_index", "Gypsum")["spread"] for water in whole.results]
    assert f"Gypsum 12 0 {median(spreads):.2f} {max(spreads):.2f}" in " ".join(summary.split())
    assert "12. w11" in rest
    expected = (True, whole.to_csv(), str(whole))
    monkeypatch.setattr(batches, "BATCH_SIZE", 5)
    monkeypatch.setattr(report, "WATERS_IN_FULL", 1)
    batched = aquadeck.compare(HEADER + "".join(rows), programs="wateqf,archem,watspec,phreeqe")
    assert (batched.ok, batched.to_csv(), str(batched)) == expected
    page = batched.to_html()
    assert page.index("Summary of 12 waters") < page.index("What ran")
    assert page.count('id="water-') == 1


def test_formulas_are_put_on_one_basis():
    half = dissolution_to(("Mg+2", 2), ("H4SiO4", 3), ("OH-", 4))
    assert formula_units(dissolution_to(("Mg4Si6O15(OH)2:6H2O", 1)), half) == 2
    assert formula_units(dissolution_to(("Mg3Si4O10(OH)2", 1)), half) is None


def test_each_sample_is_run_on_its_own():
    deck = FIXTURES / "archem/case-carry.deck"
    case = load(deck, {})
    [job] = case.problem.jobs
    last = case.program.write(replace(case.problem, jobs=(replace(job, waters=job.waters[-1:]),)))
    together, alone = (aquadeck.compare(source, programs="archem").results[-1] for source in (deck, last))
    assert together["quantities"] == alone["quantities"]
    assert aquadeck.run(deck)[-1].species != aquadeck.run(last)[0].species


def test_error_bars_are_those_of_run():
    sigma = {"Ca": 20, "pH": 0.05}
    [water] = aquadeck.compare(SEA, programs=["watspec", "wateqf"], sigma=sigma).results
    own = aquadeck.run(SEA, program="watspec", sigma=sigma)[0].extra["sigma_propagated"]["Calcite"]
    found = quantity(water, "saturation_index", "Calcite")["sigma"]
    assert found["watspec"] == own
    assert found["wateqf"] == pytest.approx(own, rel=0.05)


def test_titles_stay_text_and_the_report_needs_no_other_file(tmp_path):
    ran = command(
        *(
            "compare",
            "-",
            "--programs",
            "watspec,wateqf",
            "--format",
            "csv",
            "--html",
            tmp_path / "report.html",
        ),
        stdin=table("<script>alert(1)</script>", "=1+1 $x^$"),
    )
    assert ran.exit_code == 0
    titles = {row["title"] for row in csv.DictReader(io.StringIO(ran.stdout))}
    assert titles == {"<script>alert(1)</script>", "'=1+1 $x^$"}
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "<script" not in page + aquadeck.compare(table("<script>"), programs="watspec")._repr_html_()
    links = re.findall(r'(?:src|href)="(.{5})', page)
    assert sorted(set(links)) == ["#wate", "data:"]
    assert all(words in page for words in (aquadeck.__version__, "1976", "rebuilt"))


def test_json_and_data_frame_hold_the_results():
    comparison = aquadeck.compare(table("well"), programs="watspec,phreeqe")
    assert json.loads(comparison.to_json(), parse_constant=pytest.fail)["results"] == comparison.results
    calcite = comparison.to_dataframe().query("name == 'Calcite'")
    assert (
        dict(zip(calcite.program, calcite.value, strict=True))
        == (quantity(comparison.results[0], "saturation_index", "Calcite")["values"])
    )


def test_without_phreeqc_the_others_are_compared(monkeypatch):
    monkeypatch.setattr(modern, "is_installed", lambda: False)
    assert aquadeck.compare(table("well")).programs == ["wateqf", "watspec", "phreeqe", "archem", "sias"]
    with pytest.raises(aquadeck.AquadeckError, match="pip install phreeqc"):
        aquadeck.compare(table("well"), programs="phreeqc")


def test_a_water_that_no_program_takes_exits_1():
    ran = command("compare", "-", "--programs", "watspec", stdin=table("well").replace(",4.00", ",0"))
    assert ran.exit_code == 1
    assert "watspec: rejected" in ran.stdout


@pytest.mark.parametrize(
    ("arguments", "source", "message"),
    [
        (("--programs", "wateq4f"), SEA, "unknown program 'wateq4f'"),
        (("--edition", "1977"), SEA, "say with --program"),
        (("--fix", "everything"), SEA, "no program has a quirk"),
        (("--sigma", "Xe=1%"), SEA, "sigma of Xe"),
        ((), aquadeck.example("sias"), "holds no water to compare"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_wrong_call_gets_its_reason(arguments, source, message):
    ran = command("compare", "-", *arguments, stdin=source)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert message in ran.stderr
