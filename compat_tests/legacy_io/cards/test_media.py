"""Every bundled deck in the forms that tapes, floppies and mail give it."""

import codecs
from functools import cache

import pytest

import aquadeck
from aquadeck.registry import program_named
from compat_tests.support import NAMES, command, numbers
from legacy_io.cards import text as text_module
from legacy_io.cards.deck import read_deck

EXAMPLES = [name for program in NAMES for name in program_named(program).examples]

JOB_CONTROL = """\
/*RELAY PUNCH RE2
//AW4102 JOB (4102),'SMITH'
/*ROUTE PRINT REMOTE12
// EXEC PGM=WATEQF,REGION=110K
//FT09F001 DD UNIT=3330,VOL=SER=CCD808,DISP=SHR,
// DSN=BFJONES.TABLES.WATEQF
//SYSIN DD *
"""


def each_card(change):
    return lambda text: "".join(change(card) for card in text.splitlines())


def sequenced(text):
    cards = [card.rstrip() for card in text.splitlines()]
    return "".join(
        f"{card:72}{10 * n:08d}\n" if len(card) < 73 else f"{card}\n" for n, card in enumerate(cards, 1)
    )


records = each_card(lambda card: card.ljust(80))

FORMS = {
    "utf-8 mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le, no mark": lambda text: text.encode("utf-16-le"),
    "utf-16-be, no mark": lambda text: text.encode("utf-16-be"),
    "ebcdic": lambda text: text.encode("cp037"),
    "ebcdic, NL": lambda text: text.replace("\n", "\x85").encode("cp037"),
    "ebcdic records": lambda text: records(text).encode("cp037"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": lambda text: text.removesuffix("\n"),
    "records": lambda text: records(text).encode(),
    "records in a padded block": lambda text: records(text).encode() + bytes(333),
    "records padded with NUL": lambda text: each_card(lambda card: card.rstrip().ljust(80, "\0"))(
        text
    ).encode(),
    "ctrl-z": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "ctrl-z and padding": lambda text: text + "\x1a" * 50 + "\0" * 70,
    "NUL padding": lambda text: text + "\0" * 500,
    "form feeds": lambda text: "\f" + text.replace("\n", "\n\f\n", 1) + "\f",
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "no-break spaces in cp1252": lambda text: text.replace(" ", "\u00a0").encode("cp1252"),
    "no-break spaces in cp437": lambda text: text.replace(" ", "\u00a0").encode("cp437"),
    "unicode minus": lambda text: text.replace("-", "\u2212"),
    "trimmed": each_card(lambda card: f"{card.rstrip()}\n"),
    "padded": each_card(lambda card: f"{card:80}\n"),
    "padded to 132": each_card(lambda card: f"{card:132}\n"),
    "sequence numbers": sequenced,
    "lower case": str.lower,
    "job control": lambda text: f"{JOB_CONTROL}{text}/*\n//\n\n$$$\n",
    "blank lines after the end": lambda text: text + "\n" * 3,
    "no end card": lambda text: text.rstrip().removesuffix("\n99").removesuffix("\nEND") + "\n",
}


@cache
def clean(name):
    return numbers(aquadeck.run(aquadeck.example(name)))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_ordinary_file_gives_the_numbers_of_a_clean_one(name, form):
    assert numbers(aquadeck.run(FORMS[form](aquadeck.example(name)))) == clean(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252", "cp437", "cp037"])
@pytest.mark.parametrize("title", ["Río Ñuble, 12 °C", "Müritz, été", "Mälaren"])
def test_titles_keep_their_accents(title, encoding):
    deck = read_deck(f"{title}\n{'   1.0' * 12}\n".encode(encoding))
    assert deck.cards[0] == title
    assert [f"read as {encoding}" in notice.message for notice in deck.notices] == [True] * (
        encoding in ("cp1252", "cp437")
    )


def test_an_encoding_can_be_named():
    assert read_deck("Łódź\n1\n".encode("cp1250"), "cp1250").cards[0] == "Łódź"


def test_messages_count_the_lines_of_the_file():
    with pytest.raises(aquadeck.InputError, match="card 9, columns 7-12"):
        aquadeck.run(JOB_CONTROL + aquadeck.example("watspec").replace(" 7.5", " 7,5"))


def test_a_title_that_starts_like_job_control_is_kept():
    assert read_deck("//// WELL 4 ////\n1\n").cards[0] == "//// WELL 4 ////"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \n\n", "is empty"),
        (bytes(range(256)) * 8, "is a binary file"),
        (b"%PDF-1.4\n" + bytes(range(32)) * 8, "is a binary file"),
        (b"Dear Dr Smith,\n\nhere is the tape.\n", "is not a deck of"),
        (b"1" * 30_001 + b"\n2\n", "longer than the limit of 20000"),
        (JOB_CONTROL.encode() + b"//\n", "holds no data cards"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_deck_gets_one_line(content, message):
    ran = command("run", "-", stdin=content)
    assert (ran.exit_code, ran.stdout, ran.stderr.count("\n")) == (2, "", 1)
    assert message in ran.stderr


def test_a_stray_control_character_is_located():
    with pytest.raises(aquadeck.InputError, match=r"card 2, column 10: .* 0x00"):
        aquadeck.run(aquadeck.example("watspec").replace("7.5", "\0.5"))


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "tape").open("wb") as file:
        file.truncate(text_module.MAX_BYTES + 1)
    with pytest.raises(aquadeck.InputError, match="larger than the limit of 256 MB"):
        aquadeck.run(tmp_path / "tape")


def test_an_ambiguous_file_names_its_candidates():
    ran = command("run", "-", stdin="WELL 4\n25.0 7.0 1 2\n1 2 3\nSTEPS\n")
    assert ran.exit_code == 2
    assert "could be a deck of wateqf or phreeqe; choose with --program" in ran.stderr


def test_a_wateqf_deck_with_a_blank_title_is_not_taken_for_watspec():
    assert aquadeck.run("\n" + aquadeck.example("wateqf").partition("\n")[2]).program == "wateqf"
