"""`validate FOLDER`: pairing by content, the report, and going on after a stop."""

import csv
import hashlib
import io
import json
import shutil
from pathlib import Path

import pytest

import aquadeck
from aquadeck.tasks import archive as archive_task
from aquadeck.tasks import workers
from aquadeck.tasks.archive import checks
from compat_tests.aquadeck.tasks.made_up_archive import deck_of, made_up_archive, pairs_found
from compat_tests.browser import open_page  # noqa: F401
from compat_tests.support import ROOT, command

DECK = aquadeck.example("watspec")
PAGE = aquadeck.run(DECK).printout()


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache" / name)
    monkeypatch.setattr(workers, "_cores", lambda: 1)  # the other core runs other tests


def folder_of(tmp_path, **files):
    (folder := tmp_path / "tape").mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def by_path(report):
    return {file.path: file for file in report.files}


def contents(folder):
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()
    }


def test_the_example_is_paired_split_recovered_and_rerun(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    folder, report = tmp_path / "example", tmp_path / "report"
    assert command("example", "archive", "-o", folder).exit_code == 0
    before = contents(folder)
    ran = command("validate", folder, "--html", report, "--format", "json")
    files = {file["path"]: file for file in json.loads(ran.stdout)["files"]}
    assert {
        path: [file[key] for key in ("kind", "program", "partner", "verdict")] for path, file in files.items()
    } == {
        "README": ["other", None, None, "skipped"],
        "box/page-1.txt": ["printout", "archem", "tape/FILE0002", "agrees"],
        "box/page-2.txt": ["printout", "phreeqe", None, "recovered"],
        "tape/FILE0001": ["deck", "sias", "tape/FILE0004", "agrees"],
        "tape/FILE0002": ["deck", "archem", "box/page-1.txt", "agrees"],
        "tape/FILE0003": ["printout", "watspec", "tape/FILE0005", "agrees"],
        "tape/FILE0004": ["printout", "wateqf", "tape/FILE0007", "agrees"],
        "tape/FILE0005": ["deck", "watspec", "tape/FILE0003", "agrees"],
        "tape/FILE0006": ["deck", "phreeqe", None, "rerun"],
        "tape/FILE0007": ["deck", "wateqf", "tape/FILE0004", "agrees"],
    }
    assert (ran.exit_code, contents(folder)) == (0, before)
    assert [job["program"] for job in files["tape/FILE0004"]["jobs"]] == ["wateqf", "sias"]
    assert files["tape/FILE0003"]["jobs"][0]["machine"] == "ibm360"
    assert files["README"]["sha256"] == hashlib.sha256((folder / "README").read_bytes()).hexdigest()
    rerun = (report / files["tape/FILE0006"]["output"]).read_text()
    assert rerun == aquadeck.run(folder / "tape/FILE0006").printout()
    assert aquadeck.validate(report / files["box/page-2.txt"]["output"], folder / "box/page-2.txt").ok
    assert (report / "index.json").read_text(encoding="utf-8") == ran.stdout


def test_the_index_filters_and_leads_to_each_marked_page_in_a_browser(tmp_path, open_page):  # noqa: F811
    name = "<img src=x onerror=alert(1)> #1?"
    folder = folder_of(tmp_path, **{"=deck": DECK, name: PAGE, "notes": "Tape 4\n"})
    report = aquadeck.validate_archive(folder, html=tmp_path / "report", machine="double")
    assert "\n'=deck,deck," in report.to_csv()
    page = open_page(tmp_path / "report" / "index.html")
    assert page.locator("td.name").first.inner_text() == name
    assert page.locator("pre").inner_text() == report.command
    assert "--machine double" in report.command
    page.get_by_label("skipped").uncheck()
    assert [row.is_visible() for row in page.locator("tbody").all()] == [True, True, False]
    page.get_by_role("link", name="marked page").first.click()
    assert "0.66321" in page.inner_text("body")


def test_a_made_up_archive_is_paired_without_a_false_pair(tmp_path):
    archive = made_up_archive(tmp_path / "tape", rounds=1)
    assert pairs_found(aquadeck.validate_archive(archive.folder)) == archive.pairs


@pytest.mark.parametrize("program", ["wateqf", "sias", "phreeqe"])
def test_a_title_that_reads_like_another_programs_heading_splits_nothing(program, tmp_path):
    deck = deck_of([["SAMPLE NUMBER 7", 10, 7.2, 2, 1, 3, 0.1, 6.1, 0.5, 2]], program)
    report = aquadeck.validate_archive(
        folder_of(tmp_path, a=deck, b=DECK, c=aquadeck.run(deck).printout() + PAGE)
    )
    assert [(job.partner, job.verdict) for job in report.files[2].jobs] == [("a", "agrees"), ("b", "agrees")]


def test_names_never_make_a_pair(tmp_path):
    other = DECK.replace("483.5", "471.5")
    folder = folder_of(tmp_path, **{"a.deck": other, "a.out": PAGE, "b.deck": DECK})
    assert pairs_found(aquadeck.validate_archive(folder)) == {("b.deck", "a.out")}
    (folder / "b.deck").unlink()
    page = by_path(aquadeck.validate_archive(folder))["a.out"]
    assert (page.partner, page.verdict) == (None, "recovered")
    assert "The nearest deck is a.deck, but its input is another" in page.cause


def test_a_changed_result_keeps_its_partner_and_differs(tmp_path):
    folder = folder_of(tmp_path, deck=DECK, page=PAGE.replace("0.66321", "0.69987"))
    ran = command("validate", folder, "--format", "csv")
    rows = [(row["path"], row["partner"], row["verdict"]) for row in csv.DictReader(io.StringIO(ran.stdout))]
    assert (ran.exit_code, rows) == (1, [("deck", "page", "differs"), ("page", "deck", "differs")])
    assert "0.69987 for 0.66321" in ran.stdout


@pytest.mark.parametrize("form", ["zip", "gztar"])
def test_a_zip_or_a_tar_is_read_as_a_folder_is(form, tmp_path):
    packed = shutil.make_archive(str(tmp_path / "packed"), form, folder_of(tmp_path, x=DECK, y=PAGE))
    assert pairs_found(aquadeck.validate_archive(packed)) == {("x", "y")}
    (outer := tmp_path / "outer").mkdir()
    shutil.move(packed, outer / "z")
    assert pairs_found(aquadeck.validate_archive(outer)) == {("z/x", "z/y")}


def test_a_sites_database_is_found_and_used(tmp_path):
    database = (ROOT / "models/phreeqe/database_wateqf.dat").read_text().replace("13.543", "13.843")
    deck = aquadeck.example("phreeqe")
    files = by_path(
        aquadeck.validate_archive(
            folder_of(tmp_path, a=database, b=deck, c=aquadeck.run(deck, database=database).printout())
        )
    )
    assert [(file.kind, file.partner, file.verdict) for file in files.values()] == [
        ("database", "b", "used"),
        ("deck", "c", "agrees"),
        ("printout", "b", "agrees"),
    ]


def test_the_constants_of_one_page_are_tried_on_the_others(tmp_path):
    files = {}
    for name, sodium in (("first", "1.07680E+04"), ("second", "1.06000E+04")):
        deck = aquadeck.example("wateqf").replace("1.07680E+04", sodium)
        cards = deck.splitlines(keepends=True)
        site = "".join([*cards[:-1], "TABL  24 2.25000E+00\n", cards[-1]])
        page = aquadeck.run(site).printout()
        files |= {
            f"{name}.deck": deck,
            f"{name}.out": "\n".join(line for line in page.split("\n") if "NEW DATA" not in line),
        }
    report = by_path(
        aquadeck.validate_archive(folder_of(tmp_path, **files), edition="1976", machine="double")
    )
    assert report["second.out"].verdict == "differs"
    assert [(constant["name"], constant["page"]) for constant in report["first.out"].jobs[0].constants] == [
        ("CaSO4", 2.25)
    ]
    assert "It agrees with the constants of first.out (CaSO4)" in report["second.out"].cause


def test_one_bad_file_never_stops_the_rest(tmp_path, monkeypatch):
    folder = folder_of(
        tmp_path,
        deck=DECK,
        page=PAGE,
        typo=DECK.replace("483.5", "483,5"),
        lone=aquadeck.example("sias-copper"),
    )
    (folder / "link").symlink_to("nowhere")
    (folder / "scan").write_bytes(b"%PDF-1.4\n")
    monkeypatch.setattr(checks, "Output", lambda _case: 1 / 0)
    files = by_path(aquadeck.validate_archive(folder))
    assert {path: file.verdict for path, file in files.items() if file.verdict != "faulty"} == {
        "deck": "agrees",
        "page": "agrees",
    }
    assert "card 2, columns 25-30" in files["typo"].cause
    assert "ZeroDivisionError" in files["lone"].cause


def test_an_interrupted_run_goes_on_where_it_stopped(tmp_path, monkeypatch):
    folder = folder_of(tmp_path, deck=DECK, page=PAGE, lone=aquadeck.example("archem"))

    def interrupt(*_arguments, **_options):
        raise KeyboardInterrupt

    with monkeypatch.context() as patched:
        patched.setattr(archive_task, "rerun_deck", interrupt)
        assert command("validate", folder).exit_code == 130
    monkeypatch.setattr(checks, "validate", interrupt)
    assert aquadeck.validate_archive(folder).counts == {"rerun": 1, "agrees": 2}
    assert list((tmp_path / "cache").rglob("*/*/*")) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tape", "--html", "tape/report"], "is in the archive"),
        (["tape", "-o", "tape/index.csv"], "is in the archive"),
        (["tape/deck"], "name its PRINTOUT too"),
        (["tape", "--program", "sias"], "contents decide"),
        (["missing"], "cannot be read"),
    ],
)
def test_a_wrong_call_gets_its_reason(arguments, message, tmp_path, monkeypatch):
    folder = folder_of(tmp_path, deck=DECK)
    monkeypatch.chdir(tmp_path)
    ran = command("validate", *arguments)
    assert (ran.exit_code, message in ran.stderr, list(contents(folder))) == (2, True, [folder / "deck"])


def test_the_example_overwrites_nothing(tmp_path):
    Path(tmp_path, "README").write_text("mine")
    assert command("example", "archive", "-o", tmp_path).exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["README"]
