"""A long printout, of which the identical samples are not kept, gets the verdicts that it gets whole."""

import pickle
import re
from functools import cache

import pytest

import aquadeck
from aquadeck.tasks.validate import abridging
from legacy_io.printout import long_file

TABLE = "pH,Temperature (C),Ca (mmol/L),Na (mmol/L),Cl (mmol/L),Alkalinity (meq/L)\n" + "".join(
    f"{7 + n / 17:.2f},{5 + n},{1 + n / 9:.2f},{2 + n / 7:.2f},{2 + n / 7:.2f},{2 + n / 5:.2f}\n"
    for n in range(16)
)


@cache
def deck_of(program):
    return aquadeck.example("archem") * 16 if program == "archem" else aquadeck.translate(TABLE, program).text


@cache
def lines_of(program, carriage_control=False):
    return aquadeck.run(deck_of(program)).printout(carriage_control=carriage_control).split("\n")


def one_changed(lines):
    start = len(lines) * 3 // 4
    number = re.compile(r"\d\.\d{3,}(?=[ED]-0[3-9])")
    at = next(n for n in range(start, len(lines)) if number.search(lines[n]))
    changed = number.sub(lambda found: found[0][:2] + "7" * (len(found[0]) - 2), lines[at], 1)
    return [*lines[:at], changed, *lines[at + 1 :]]


DAMAGE = {
    "none": lambda lines: lines,
    "changed": one_changed,
    "lost": lambda lines: lines[: len(lines) // 2] + lines[len(lines) * 2 // 3 :],
    "repeated": lambda lines: lines + lines[len(lines) * 3 // 4 :],
    "moved": lambda lines: lines[: len(lines) // 4] + lines[len(lines) // 2 :] + lines[len(lines) // 4 :],
}


@pytest.fixture
def as_long(monkeypatch):
    def validate(deck, path):
        monkeypatch.setattr(long_file, "LONG_BYTES", 0)
        monkeypatch.setattr(long_file, "_BLOCK_BYTES", 20_000)
        monkeypatch.setattr(abridging, "_FIRST_LINES", 200)
        monkeypatch.setattr(abridging, "LONG_CHUNK", 7)
        return aquadeck.validate(deck, path)

    return validate


def written(folder, lines):
    (path := folder / "long.out").write_text("\n".join(lines))
    return path


@pytest.mark.parametrize(
    ("program", "damage"),
    [
        *((program, "none") for program in ("archem", "wateqf", "sias", "phreeqe")),
        *(("watspec", damage) for damage in DAMAGE),
        ("archem", "lost"),
        ("phreeqe", "lost"),
    ],
)
def test_the_verdicts_are_those_of_the_whole(program, damage, as_long, tmp_path):
    path = written(tmp_path, DAMAGE[damage](lines_of(program, carriage_control=program == "wateqf")))
    whole = aquadeck.validate(deck_of(program), path)
    abridged = as_long(deck_of(program), path)
    for name in ("ok", "counts", "samples", "missing_samples", "findings", "warnings", "causes"):
        assert getattr(abridged, name) == getattr(whole, name)
    assert set(whole.notes) <= set(abridged.notes)
    assert abridged.marked.printout.left_out > 0.1 * len(whole.marked.printout.lines)


def test_the_marked_page_has_the_lines_numbers_in_the_file(as_long, tmp_path):
    validation = as_long(deck_of("watspec"), written(tmp_path, lines := one_changed(lines_of("watspec"))))
    [finding] = validation.findings
    assert finding.printed in lines[finding.line - 1]
    html = pickle.loads(pickle.dumps(validation)).to_html()
    assert finding.printed in re.search(rf'<div id="line-{finding.line}".*?</div>', html, re.DOTALL)[0]


def test_a_fault_names_its_line_in_the_file(as_long, tmp_path):
    lines = list(lines_of("watspec"))
    lines[-20] += "\x07"
    with pytest.raises(aquadeck.InputError, match=f"card {len(lines) - 19}, .*control character"):
        as_long(deck_of("watspec"), written(tmp_path, lines))


def test_what_differs_has_a_limit(as_long, tmp_path, monkeypatch):
    monkeypatch.setattr(long_file, "MAX_BYTES", 30_000)
    assert as_long(deck_of("watspec"), written(tmp_path, lines_of("watspec"))).ok
    with pytest.raises(aquadeck.InputError, match="that is not as the rerun prints it; split it"):
        as_long(deck_of("watspec"), written(tmp_path, lines_of("phreeqe")))
