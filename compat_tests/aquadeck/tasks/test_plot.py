"""`plot` draws the numbers that `run` gives."""

import pytest

import aquadeck
from compat_tests.support import FIXTURES, command


def drawn(example, **options):
    deck = aquadeck.example(example)
    return aquadeck.plot(deck, **options), aquadeck.run(deck, **options)


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_sias_gets_each_species_share_against_ph():
    figure, run = drawn("sias-copper")
    copper = figure.axes[0]
    line = copper.lines[legend(copper).index("free M1")]
    assert list(line.get_xdata()) == [one.ph for one in run]
    assert list(line.get_ydata()) == [one.extra["percent"]["M1"]["M1"] for one in run]


def test_a_titration_gets_its_curve():
    figure, run = drawn("phreeqe-titration")
    steps = [(one.extra["titrant_volume"], one.ph) for one in run if one.extra["step"]]
    assert list(zip(*figure.axes[0].lines[0].get_data(), strict=True)) == steps
    assert len(figure.axes[0].lines) == 1


def test_a_reaction_path_shows_pe_and_what_dissolves():
    figure, run = drawn("phreeqe-pyrite")
    assert legend(figure.axes[0]) == ["pH", "pe"]
    pyrite = figure.axes[2].lines[legend(figure.axes[2]).index("PYRITE")]
    assert pyrite.get_ydata()[-1] == run[-1].extra["dissolved_mol_kg"]["PYRITE"]


def test_archem_gets_bars_as_high_as_its_sums():
    figure, [sample] = drawn("archem")
    bars = figure.axes[0].patches
    for side, own in (("cation", lambda x: x < -0.1), ("anion", lambda x: x > -0.1)):
        height = sum(bar.get_height() for bar in bars if own(bar.get_x()))
        assert height == pytest.approx(1e6 * sample.extra[f"computed_{side}_sum_eq_l"])


def test_a_water_gets_its_indices_with_error_bars():
    figure, [water] = drawn("wateqf", sigma={"pH": 0.1})
    [axes] = figure.axes
    row = [label.get_text() for label in axes.get_yticklabels()].index("Calcite")
    dots, _, [bars] = axes.containers[0]
    assert dots.get_xdata()[row] == water.saturation_indices["Calcite"]
    (low, _), (high, _) = bars.get_segments()[row]
    assert high - low == pytest.approx(2 * water.extra["sigma_propagated"]["Calcite"])


def test_a_table_without_a_program_gets_the_comparison():
    dots, causes = aquadeck.plot(aquadeck.example("river")).axes
    assert legend(dots) == ["WATEQF", "WATSPEC", "PHREEQE", "PHREEQC"]
    assert "known bug" in legend(causes)


@pytest.mark.parametrize(("extension", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_extension_chooses_the_format(tmp_path, extension, start):
    path = tmp_path / f"balance.{extension}"
    assert command("plot", "-", "-o", path, stdin=aquadeck.example("archem")).exit_code == 0
    assert path.read_bytes().startswith(start)


def test_samples_that_are_left_out_are_named(tmp_path):
    deck = aquadeck.example("watspec").replace("99\n", "") * 5 + "99\n"
    ran = command("plot", "-", "-o", tmp_path / "indices.svg", stdin=deck)
    assert "of its 10 samples, the first 7 are drawn" in ran.stderr
    assert legend(aquadeck.plot(deck, samples=[2, 9]).axes[0]) == ["Sample 2", "Sample 9"]


@pytest.mark.parametrize(
    ("deck", "arguments", "message"),
    [
        ("watspec/published", ("-o", "figure.jpg"), "must end in .png, .svg or .pdf"),
        ("watspec/published", ("--sample", "3"), "has no sample 3; it has 2"),
        ("watspec/case-6-failures", ("--sample", "1"), "has nothing to draw: failed"),
        ("sias/published", ("--uncertainty",), "only on the saturation indices"),
    ],
)
def test_what_cannot_be_drawn_gets_its_reason(deck, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = command("plot", FIXTURES / f"{deck}.deck", "-o", "figure.png", *arguments)
    assert ran.exit_code == 2
    assert message in ran.stderr
    assert not list(tmp_path.iterdir())


def test_a_faulty_row_is_passed_when_asked_and_every_title_is_in_the_legend():
    heading, row = aquadeck.example("river").splitlines(keepends=True)
    table = heading + row.replace("8.01", "") + row + row.replace("River", "_River")
    with pytest.raises(aquadeck.InputError, match="expected a pH"):
        aquadeck.plot(table, program="watspec")
    legend = aquadeck.plot(table, program="watspec", keep_going=True).axes[0].get_legend()
    assert [text.get_text().strip() for text in legend.get_texts()] == ["River water", "_River water"]
