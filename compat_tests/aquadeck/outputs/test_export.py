"""JSON, CSV and DataFrames are written from columns, and hold what the results hold."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.outputs import progress
from aquadeck.outputs.export import csv_pieces, json_pieces
from aquadeck.tasks.run import Run
from compat_tests.support import FIXTURES

DECK = FIXTURES / "wateqf" / "case-6-rejected.deck"


def test_every_format_holds_the_results_whatever_the_chunks():
    case = load(DECK, {})
    run, chunked = Run(case), Run(replace(case, settings=replace(case.settings, chunk_size=1)))
    assert json.loads(run.to_json())["results"] == [result.to_dict() for result in run]
    assert (chunked.to_csv(), chunked.to_json()) == (run.to_csv(), run.to_json())
    assert chunked.to_dataframe().equals(run.to_dataframe())
    assert {result.status for result in run} >= {"converged", "rejected"}
    for row, result in zip(csv.DictReader(io.StringIO(run.to_csv())), run, strict=True):
        gammas = {name[6:]: float(cell) for name, cell in row.items() if name.startswith("gamma:") and cell}
        assert gammas == {
            name: species.gamma for name, species in result.species.items() if species.gamma is not None
        }


def test_one_result_is_made_without_the_others():
    run = aquadeck.run(DECK)
    last = run[-1]
    assert "results" not in vars(run)
    assert run[-2:] == aquadeck.run(DECK).results[-2:]
    assert run.results[-1] is last
    with pytest.raises(IndexError):
        aquadeck.run(DECK)[len(run)]


def test_awkward_text_and_late_columns_survive():
    titles = ['a "b", c', "two\nlines", "=1+1", "null"]
    blocks = [
        {"title": titles[:2], "si:A": np.array([1e-300, np.nan])},
        {"title": titles[2:], "si:B": np.array([-1.5, 2e20])},
    ]
    rows = list(csv.reader(io.StringIO(b"".join(csv_pieces(blocks)).decode())))
    assert [row[0] for row in rows] == ["title", *titles[:2], "'=1+1", "null"]
    assert [[cell and float(cell) for cell in row[1:]] for row in rows[1:]] == [
        [1e-300, ""],
        ["", ""],
        ["", -1.5],
        ["", 2e20],
    ]
    assert json.loads(b"".join(json_pieces({"schema": 1}, [{"title": "a\udc80"}])))["results"] == [
        {"title": "a?"}
    ]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_job_shows_one_bar_on_a_terminal(is_terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "PATIENCE_S", 0)
    assert "Calcite" in str(aquadeck.compare(aquadeck.example("river"), programs="wateqf", uncertainty=True))
    assert ("Comparing" in stream.getvalue()) is is_terminal
