"""Lepeltier's method: his worked figures, seeded samples of known laws, and the command."""

import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest, norm

import aquadeck
from aquadeck.tasks.survey.classes import Values, classes_of
from aquadeck.tasks.survey.lines import channel
from compat_tests.aquadeck.tasks import survey_example
from compat_tests.support import command

TABLE = aquadeck.example("survey")


def table_of(**columns):
    rows = zip(*columns.values(), strict=True)
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in rows)]) + "\n"


def population_of(values, **options):
    return aquadeck.survey(table_of(Cu=list(values)), "Cu", **options).populations[0]


def lognormal(background, deviation, count, seed=1):
    return background * 10 ** (deviation * np.random.default_rng(seed).standard_normal(count))


def heights(count):
    """A sample of the normal law that has no scatter."""
    return norm.ppf((np.arange(count) + 0.5) / count)


def test_lepeltiers_copper():
    copper = population_of(9.2 * (21 / 9.2) ** heights(5000))
    figures = (copper.geometric_deviation, copper.coefficient_of_deviation)
    assert [round(figure, 2) for figure in figures] == [2.28, 0.36]
    assert (round(copper.background, 1), round(copper.relative_deviation_percent, 1)) == (9.2, 3.9)
    # He rounds the square of 21 / 9.2 to 5.2, and so has 47.8 for 47.9.
    assert copper.threshold == pytest.approx(47.8, abs=0.2)
    assert (copper.shape, copper.outside_channel) == ("straight", 0)
    assert len(copper.anomalous) / 5000 == pytest.approx(0.0228, abs=3e-4)


def test_lepeltiers_classes():
    classes = population_of([1.2, 1.5, 1.5, 2, 2, 2, 2.5, 3, 4, 4], interval=0.1).classes
    assert [round(entry.lower_limit, 2) for entry in classes] == [1.17, 1.48, 1.86, 2.34, 2.95, 3.72]
    assert [entry.count for entry in classes] == [1, 2, 3, 1, 1, 2]
    assert [entry.cumulative_percent for entry in classes] == [100, 90, 70, 40, 30, 20]
    zinc = population_of(np.clip(48 * 2.7 ** (heights(989) / 2), 10, 230))
    assert (zinc.interval, len(zinc.classes)) == (0.1, 14)


def test_the_channel_is_the_exact_binomial_interval():
    low, high = channel(np.array([0.16, 0.5]), 200)
    for n, above in enumerate((32, 100)):
        assert (low[n], high[n]) == pytest.approx(tuple(binomtest(above, 200).proportion_ci()))


@pytest.mark.parametrize("limits", [[0], [7], [14], [3, 12]], ids=str)
def test_a_lognormal_law_is_recovered_whatever_lies_below_detection(limits):
    pairs = list(zip(lognormal(9.2, 0.36, 6000), np.resize(limits, 6000), strict=True))
    found = population_of(f"<{limit}" if value < limit else value for value, limit in pairs)
    assert (found.count, found.below_detection) == (6000, sum(value < limit for value, limit in pairs))
    assert found.shape == "straight"
    assert (found.background, found.coefficient_of_deviation) == pytest.approx((9.2, 0.36), rel=0.08)
    assert any("below the lowest point" in warning for warning in found.warnings) == (limits == [14])


def test_two_populations_are_split():
    found = population_of([*lognormal(9.2, 0.2, 4800), *lognormal(150, 0.15, 1200, seed=2)])
    assert found.shape == "two populations"
    assert 30 < found.threshold < 60
    assert len(found.anomalous) == pytest.approx(1200, rel=0.01)
    for part, law in zip(found.parts, [(9.2, 0.2), (150, 0.15)], strict=True):
        assert (part.background, part.coefficient_of_deviation) == pytest.approx(law, rel=0.06)


@pytest.mark.parametrize(
    ("bend", "meaning", "threshold"),
    [
        (1, "excess of high values", 10**1.27),  # at the break
        (2.5, "excess of high values", 10**1.47),  # the break lies beyond 2.5 %, so as usual
        (-1, "excess of low values", 10**1.47),
    ],
)
def test_a_break_is_read_by_lepeltiers_rules(bend, meaning, threshold):
    z = heights(4000)
    beyond = np.where(z / bend > 1, z - bend, 0)
    steeper = 0.6 if bend > 0 else 0.4
    found = population_of(10 ** (1.07 + 0.2 * z + steeper * beyond), interval=0.1)
    (entry,) = found.breaks
    assert (found.shape, entry.meaning) == ("broken", meaning)
    assert entry.value == pytest.approx(10 ** (1.07 + 0.2 * bend))
    figures = (found.background, found.coefficient_of_deviation, found.threshold)
    assert figures == pytest.approx((10**1.07, 0.2, threshold), rel=0.01)


def test_rounding_makes_no_break_and_a_stray_value_moves_no_background():
    assert population_of(np.round(lognormal(9.2, 0.36, 2000))).shape == "straight"
    found = population_of([*lognormal(9.2, 0.36, 500), 9e4])
    assert found.background == pytest.approx(9.2, rel=0.08)
    assert (found.anomalous[0].number, found.anomalous[0].value) == (502, 9e4)


@pytest.mark.parametrize("coefficient", [0.87, -0.11])
def test_the_quadrants_give_the_correlation(coefficient):
    x, y = np.random.default_rng(3).multivariate_normal([1, 2], [[1, coefficient], [coefficient, 1]], 4000).T
    lead = [value if value > 2 else "<2" for value in 10 ** (x / 3)]
    (found,) = aquadeck.survey(table_of(Pb=lead, Zn=10 ** (y / 4)), "Pb", against="Zn").populations
    link = found.correlation
    assert link.alike + link.unlike == 4000
    assert link.coefficient == math.sin(math.pi / 2 * (link.alike - link.unlike) / 4000)
    assert link.coefficient == pytest.approx(coefficient, abs=0.04)


@given(
    st.lists(
        st.tuples(st.floats(1e-300, 1e300) | st.sampled_from([0.0, 1.0, 2.0]), st.booleans()), max_size=25
    )
)
def test_any_values_give_finite_figures_or_an_error(cells):
    try:
        found = aquadeck.survey(
            table_of(Cu=[*"1248", *(f"{'<' * below}{value}" for value, below in cells)]), "Cu"
        )
    except aquadeck.AquadeckError:
        return
    assert json.loads(found.to_json())["populations"][0]["count"] == len(cells) + 4


def test_a_frequency_that_a_detection_limit_hides_is_not_plotted():
    classes = classes_of(
        Values(np.array([3, 3, 3.2, 4, 5]), np.array([True, True, False, False, False])), 0.1
    )
    assert np.isnan(classes.shares[0])
    assert list(classes.shares[1:]) == [0.4, 0.2]


def test_a_sum_under_the_samples_is_no_sample():
    found = aquadeck.survey(TABLE + "Total,,19000,40000\n", "Cu")
    assert (found.populations[0].count, "taken for a summary" in found.warnings[0]) == (400, True)


def test_the_example_is_what_its_seed_gives():
    assert survey_example.table() == TABLE


def test_the_command_gives_json_and_the_diagrams(tmp_path):
    awkward = TABLE.replace("granite", "$\\granite{ <b>$")
    arguments = ("--of", "cu", "--by", "Rock", "--against", "Zn", "--plot", tmp_path / "a.svg")
    ran = command("survey", "-", *arguments, "--format", "json", stdin=awkward)
    document = json.loads(ran.stdout)
    granite, shale = document["populations"]
    assert (ran.exit_code, ran.stderr, document["schema"], document["of"]) == (0, "", 1, "Cu (ppm)")
    assert (granite["shape"], shale["shape"], len(shale["anomalous"])) == ("straight", "two populations", 30)
    assert shale["anomalous"][0] == {"number": 109, "title": "S107", "value": 814.3}
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    assert "<b>" not in aquadeck.survey(awkward, "Cu", by="Rock")._repr_html_()


def test_the_points_stand_at_the_lower_limits_on_a_probability_scale():
    found = aquadeck.survey(TABLE, "Zn")
    limits, placed = found.figure().axes[0].lines[0].get_data()
    classes = found.populations[0].classes[1:]
    assert list(limits) == [entry.lower_limit for entry in classes]
    assert list(100 * norm.cdf(placed)) == pytest.approx([entry.cumulative_percent for entry in classes])


def test_a_deck_a_table_and_the_csv_of_a_run_give_the_same_survey():
    calcium = np.round(lognormal(2, 0.2, 80), 3)
    cards = [f"\n   25.    7.{value:6.3f}    1.    1.    1.    1.    3.    1.\n" for value in calcium]
    deck = "".join(cards) + "99\n"
    others = {f"{name} (mmol/L)": [1] * 80 for name in ("Mg", "Na", "K", "Cl", "SO4")}
    table = table_of(pH=[7] * 80, **{"Ca (mmol/L)": calcium, "Alkalinity (meq/L)": [3] * 80}, **others)
    sources = [(deck, {}), (aquadeck.run(deck).to_csv(), {}), (table, {"program": "watspec"})]
    free = [aquadeck.survey(source, "Ca+2", **options).populations[0] for source, options in sources]
    assert free[0].classes == free[1].classes == free[2].classes
    assert aquadeck.survey(deck, "Ca").populations[0].background == pytest.approx(2e-3, rel=0.1)

    blank, zero = (deck.replace(f"{calcium[0]:6.3f}", cell, 1) for cell in (" " * 6, "    0."))
    blank, zero = (aquadeck.survey(source, "Ca").populations[0] for source in (blank, zero))
    assert (blank.count, blank.missing, zero.count, zero.below_detection) == (79, 1, 80, 1)


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (TABLE, ["--of", "Pb"], "has no column 'Pb'; choose from Sample, Rock, Cu (ppm)"),
        (TABLE, ["--of", "Cu", "--by", "Sample"], "needs 10 detected values"),
        (TABLE, ["--of", "Cu", "--interval", "nan"], "interval must lie between"),
        (TABLE, ["--of", "Cu", "--interval", "1e-5"], "the limit of 1000 classes"),
        (TABLE, ["--of", "Cu", "--plot", "a.gif"], "must end in .png"),
        (
            TABLE.replace(",8.3,", ",-8.3,"),
            ["--of", "Cu"],
            "row 3, column C (Cu (ppm)): expected a value that",
        ),
        (TABLE.replace(",8.3,", ",n.d.,"), ["--of", "Cu"], "write a detection limit as <0.01"),
        (TABLE.replace("Zn (ppm)", "Cu (ppb)"), ["--of", "Cu"], "several columns for 'Cu'"),
        (table_of(Cu=[5] * 60), ["--of", "Cu"], "too few classes"),
        (aquadeck.example("watspec"), ["--of", "si:Calcite"], "logarithms already"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_wrong_call_exits_2(table, arguments, message):
    ran = command("survey", "-", *arguments, stdin=table)
    assert (ran.exit_code, ran.stdout, message in ran.stderr) == (2, "", True)


def wells(count=60):
    rows = [f"W{n},{'AB'[n % 2]},7.5,10,{20 * 1.03**n:.1f},30,3" for n in range(count)]
    return ["Site,Aquifer,pH,Temperature (C),Ca (mg/L),Cl (\u00b5g/L),Alkalinity (meq/L)", *rows]


@pytest.mark.parametrize("program", ["watspec", "phreeqe", "wateqf"])
def test_faulty_rows_and_summaries_leave_the_others_in_their_places(program):
    lines = wells()
    options = {"of": "Ca+2", "by": "Aquifer", "program": program}
    sound = aquadeck.survey("\n".join(lines[:3] + lines[4:]), **options)
    lines[3] = lines[3].replace("7.5", "", 1)
    lines += ["Mean,,7.5,10,50,30,3", "Std dev,,7.5,1,20,1,1"]
    with pytest.raises(aquadeck.InputError, match="row 4: expected a pH"):
        aquadeck.survey("\n".join(lines), **options)
    found = aquadeck.survey("\n".join(lines), keep_going=True, **options)
    assert (found.ok, len(found.faults), [entry.missing for entry in found.populations]) == (False, 1, [1, 0])
    assert [entry.background for entry in found.populations] == [
        entry.background for entry in sound.populations
    ]


def test_a_faulty_cell_is_passed_only_when_asked():
    table = "\n".join(wells()).replace(",20.0,", ",>100,")
    outcome = command("survey", "-", "--of", "Ca", "--keep-going", stdin=table)
    assert (outcome.exit_code, "found '>100'" in outcome.stderr, "background" in outcome.stdout) == (
        2,
        True,
        True,
    )


def test_logarithms_in_a_table_are_refused_or_pointed_out():
    table = "\n".join(wells())
    with pytest.raises(aquadeck.AquadeckError, match="logarithms already"):
        aquadeck.survey(table.replace("Ca (mg/L)", "si:Goethite"), "si:Goethite")
    assert any(
        "pH holds logarithms" in entry for entry in aquadeck.survey(table, "Ca", against="pH").warnings
    )


def test_u_stands_for_micro():
    table = "\n".join(wells()).replace("Ca (mg", "Ca (\u00b5g")
    assert aquadeck.survey(table, "Ca (ug/L)").populations[0].count == 60
