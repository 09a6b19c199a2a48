"""Names, the debris of OCR, a scan's doubts, and the marked page."""

import dataclasses
import json
import pickle
import re

import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.tasks.validate.rerun import Rerun
from compat_tests.aquadeck.tasks.pages import checked
from compat_tests.browser import open_page  # noqa: F401
from compat_tests.support import FIXTURES, command
from legacy_io.ocr.transcription import Doubt, LinePosition, Transcription
from models.numerics.machines import MACHINES, Trial

WATSPEC = aquadeck.example("watspec")
CALCIUM = "0.8935E-02"


@pytest.fixture(scope="module")
def page():
    return aquadeck.run(WATSPEC).printout()


def exceptions(validation):
    return [(finding.verdict, finding.quantity) for finding in validation.findings]


@pytest.mark.parametrize("text", sorted((FIXTURES / "ocr").glob("*.txt")), ids=lambda path: path.stem)
def test_a_true_page_agrees_through_other_ocr_programs(text):
    validation = aquadeck.validate(text.with_name(text.name.split("-")[0] + ".deck"), text)
    assert (validation.ok, validation.counts["misread"] > 0) == (True, True)
    assert validation.counts["missing"] < 0.1 * validation.compared


@pytest.mark.parametrize(
    ("read", "verdict"),
    [
        *((text, "misread") for text in ("0:8935E-02", "0.8935\u20ac-02", "0.8935E~02", "0.89358-02")),
        *((text, "misread") for text in ("0.89315E-02", "0.8935E702", "0.89C5E-02", "7.8935E-02")),
        *((text, "different") for text in ("0:9024E-02", "0.90248-02", "0.90124E-02")),
    ],
)
def test_debris_excuses_only_itself(page, read, verdict):
    assert exceptions(checked(WATSPEC, page.replace(CALCIUM, read), "double")) == [(verdict, "molality Ca+2")]


def test_a_time_of_day_is_no_number(page):
    assert checked(WATSPEC, page.replace(CALCIUM, f"{CALCIUM} 10:32:45")).findings == []


@pytest.mark.parametrize("keeps_columns", [True, False])
@pytest.mark.parametrize(
    ("program", "names"),
    [
        ("watspec", ("CASO40", "MGSO40")),
        ("watspec", ("CALCITE ", "DOLOMITE")),
        ("wateqf", (" CASO4 ", " MGSO4 ")),
        ("phreeqe", (" CASO4 ", " MGSO4 ")),
        ("archem", ("ALF2=", "ALF3=")),
        ("sias", ("LA(LACT)2", "CE(LACT)2")),
    ],
)
def test_two_names_that_changed_places_are_a_difference(program, names, keeps_columns):
    deck = aquadeck.example(program)
    text = aquadeck.run(deck).printout()
    assert all(name in text for name in names)
    text = re.sub("|".join(map(re.escape, names)), lambda name: names[name[0] == names[0]], text)
    assert not checked(deck, text if keeps_columns else re.sub(" +", " ", text), "double").ok


@pytest.mark.parametrize(("name", "agrees"), [("GYPSUM  ", False), ("ZIRCON  ", False), ("CALCTTE ", True)])
def test_one_other_name_is_a_difference_and_a_garbled_one_is_not(page, name, agrees):
    assert checked(WATSPEC, page.replace("CALCITE ", name, 1), "double").ok == agrees


def scan_of(text, read, doubted=(), render=None):
    """The first page, as if its calcium were read so, with doubts at these places in it."""
    lines = text.split("\f")[0].replace(CALCIUM, read).split("\n")
    line = next(n for n, text in enumerate(lines, 1) if read in text)
    start = lines[line - 1].index(read) + 1
    doubts = [Doubt(line, start + place, read[place], "3") for place in doubted]
    positions = {n: LinePosition(1, [(1, 5, 16 * n)], 10, 16) for n in range(1, len(lines) + 1)}
    return Transcription("scan.png", lines, doubts, positions=positions, render=render)


@pytest.mark.parametrize(
    ("read", "doubted", "verdict"),
    [
        ("0.8985E-02", [4], "misread"),
        ("0.8985E-02", [], "different"),  # which text without doubts would excuse
        ("0.8985E-02", [2], "different"),
        ("0.4145E-02", [2, 3, 4], "misread"),
        ("0.4145E-02", [2, 3], "different"),
        ("0.8(35E-02", [3], "misread"),
    ],
)
def test_on_a_scan_only_a_doubted_character_is_misread(page, read, doubted, verdict):
    validation = checked(WATSPEC, scan_of(page, read, doubted), "double")
    assert (exceptions(validation)[0], validation.ok) == ((verdict, "molality Ca+2"), verdict == "misread")


def test_a_validation_is_still_plain_data(page):
    validation = aquadeck.validate(WATSPEC, page)
    assert json.loads(json.dumps(dataclasses.asdict(validation)))["machine"] == "double"
    assert pickle.loads(pickle.dumps(validation)).to_html() == validation.to_html()


def test_a_long_printout_shows_the_sample_that_differs(page, monkeypatch):
    monkeypatch.setattr("aquadeck.tasks.validate.marked_page._MAX_LINES", 30)
    first, second = page.split("\f")
    html = checked(WATSPEC, first + "\f" + second.replace("0.1200E-01", "0.1400E-01", 1), "double").to_html()
    assert ('class="mark different"' in html, CALCIUM in html, "lines left out" in html) == (
        True,
        False,
        True,
    )


def test_the_marked_page_in_a_browser(page, open_page, tmp_path):  # noqa: F811
    pillow = pytest.importorskip("PIL.Image")
    machines, old, file = FIXTURES / "machines", tmp_path / "<b>.out", tmp_path / "page.html"
    text = (machines / "watspec-published.ibm.out").read_text().replace("0.4456E-01", "O.4456E-01")
    old.write_text(text + " <script>alert(1)</script>\n")
    deck = (machines / "watspec-published.deck").read_text().replace("7.5   10.", "7.5  10.2", 1)
    outcome = command("validate", "-", old, "--html", file, "--format", "json", stdin=deck)
    counts, shown = json.loads(outcome.stdout)["counts"], open_page(file)
    assert outcome.exit_code == 1
    assert "Ca 10, where the deck has 10.2" in shown.inner_text("#causes")
    assert "<script>alert(1)</script>" in shown.inner_text("#printout")
    colours = set()
    for verdict in ("identical", "round-off", "misread", "different"):
        marks = shown.locator(f"#printout .{verdict}")
        assert marks.count() == counts[verdict] > 0
        colours.add(marks.first.evaluate("mark => getComputedStyle(mark).backgroundColor"))
    assert len(colours) == 4
    shown.locator("#printout .mark", has_text=CALCIUM).hover()
    assert "rerun: 0.9115E-02" in shown.inner_text("#tip")

    scan = scan_of(page, "0.8985E-02", [4], lambda _page: pillow.new("L", (1320, 1000), 255))
    file.write_text(aquadeck.validate(WATSPEC, scan).to_html())
    shown = open_page(file)
    assert shown.locator("#crops tbody td").all_inner_texts()[3:6] == [
        CALCIUM,
        "0.8985E-02",
        "probably misread",
    ]
    assert shown.locator("#crops img").evaluate("image => image.naturalWidth") == 120
    image, mark = (shown.locator(f".sheet {part}").bounding_box() for part in ("img", ".misread"))
    assert (mark["x"] - image["x"]) / image["width"] * 1320 == pytest.approx(
        10 * (scan.doubts[0].column - 5), abs=1
    )


def test_like_samples_that_all_differ_are_paired_by_their_order():
    def deck(coldest):
        cards = (
            f"00    1.0000\n{coldest + n:6.2f}   7.5    2.   1.5    1.    .1    1.    4.   2.5\n"
            for n in range(12)
        )
        return "".join(cards) + "99\n"

    # Each sample of the page shares more numbers with the deck's next one than with its own.
    validation = checked(deck(5), aquadeck.run(deck(5.6), program="watspec").printout(), "double")
    assert (validation.ok, validation.missing_samples) == (False, [])


@pytest.mark.parametrize("program", ["archem", "wateqf", "watspec"])
def test_a_corrected_run_settles_in_a_trial_of_round_off(program, monkeypatch):
    case = load(aquadeck.example(program), {})
    fixed = frozenset(quirk.name for quirk in case.program.quirks)
    rerun = Rerun(dataclasses.replace(case, settings=dataclasses.replace(case.settings, fixed=fixed)))
    trial, passes = Trial(MACHINES["ibm360"], 0), []
    start_pass = trial.start_pass
    monkeypatch.setattr(trial, "start_pass", lambda: passes.append(start_pass()))
    rerun.values(trial, 1)
    assert 0 < len(passes) < 200
