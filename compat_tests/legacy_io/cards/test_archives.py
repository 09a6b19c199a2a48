"""Zip, tar and compressed files."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import openpyxl
import pytest

import aquadeck
from compat_tests.support import command, numbers
from legacy_io.cards import archives
from legacy_io.cards.archives import is_archive, members

DECK = aquadeck.example("watspec").encode()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    """A content that is a string makes a link."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, str):
                entry.type, entry.linkname, content = tarfile.SYMTYPE, content, b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda deck: zipped({"tape/": b"", "tape/sea": deck, "__MACOSX/tape/._sea": b"\0"}),
        lambda deck: tarred({"./sea": deck}),
        lambda deck: gzip.compress(tarred({"sea.gz": gzip.compress(deck)})),
    ],
)
def test_an_archive_of_one_file_stands_for_it(pack):
    assert numbers(aquadeck.run(pack(DECK))) == numbers(aquadeck.run(DECK))


def test_a_fault_names_the_file_inside(tmp_path):
    (tmp_path / "tape.zip").write_bytes(zipped({"sea": DECK.replace(b" 7.5", b" 7,5")}))
    with pytest.raises(aquadeck.InputError, match=r"tape\.zip/sea, card 2"):
        aquadeck.run(tmp_path / "tape.zip")


def test_a_workbook_is_no_archive_but_a_zip_that_holds_one_is():
    buffer = io.BytesIO()
    openpyxl.Workbook().save(buffer)
    assert not is_archive(buffer.getvalue())
    (member,) = members("tape.zip", zipped({"wells.xlsx": buffer.getvalue()}))
    assert (member.path, member.content) == ("wells.xlsx", buffer.getvalue())


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_paths_stay_inside_a_folder_and_apart(pack):
    files = dict.fromkeys(["../../a", "/a", "C:\\b\\..\\c", "d/./e\x1b"], DECK)
    assert [member.path for member in members("tape", pack(files))] == ["a", "2-a", "C_/b/c", "d/e_"]


def test_a_link_is_named_and_not_followed():
    link, deck = members("tape", tarred({"link": "sea", "sea": DECK}))
    assert (link.content, deck.content) == (b"", DECK)
    assert "not followed" in link.fault


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a": DECK, "b": DECK}), "an archive of several files (a, b)"),
        (zipped({}), "no files in it"),
        (zipped({"a": DECK})[:-30], "a damaged zip archive"),
        (tarred({"a": DECK})[:1024] + b"x" * 1024, "a damaged tar archive"),
        (gzip.compress(DECK)[:-20], "cannot be unpacked"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(DECK)))), "past the limit of 3 archives"),
        (gzip.compress(bytes(30_000)), "unpacks to more than the limit"),
        (b"\x1f\x9d\x90abc", "Unix compress"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_gets_one_line(content, message, monkeypatch):
    monkeypatch.setattr(archives, "MAX_MEMBER_BYTES", 20_000)
    ran = command("run", "-", stdin=content)
    assert (ran.exit_code, ran.stdout, ran.stderr.count("\n")) == (2, "", 1)
    assert message in ran.stderr


@pytest.mark.parametrize(("limit", "value"), [("MAX_MEMBERS", 3), ("MAX_TOTAL_BYTES", 3 * len(DECK))])
def test_limits_count_the_archives_inside_too(limit, value, monkeypatch):
    monkeypatch.setattr(archives, limit, value)
    inner = zipped({"a": DECK, "b": DECK})
    with pytest.raises(aquadeck.InputError, match="more than the limit"):
        list(members("tape", zipped({"one.zip": inner, "two.zip": inner})))
