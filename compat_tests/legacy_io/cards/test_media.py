"""Every bundled deck in the forms that tapes, floppies and mail give it."""

import codecs
import re
from functools import cache

import pytest

import aquadeck
from aquadeck.registry import program_named
from compat_tests.support import FIXTURES, NAMES, command, numbers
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


def with_length(data):
    return (len(data) + 4).to_bytes(2) + bytes(2) + data


def ibm_records(text):
    return [with_length(line.encode("cp037")) for line in text.splitlines()]


def ibm_blocks(text):
    lines = ibm_records(text)
    return b"".join(with_length(b"".join(lines[n : n + 5])) for n in range(0, len(lines), 5))


def vms_records(text):
    lines = text.encode().splitlines()
    return b"".join(len(line).to_bytes(2, "little") + line + bytes(len(line) % 2) for line in lines)


def prime(text):
    return bytes(byte | 128 for byte in text.encode())


def primos(text):
    return re.sub(b"\xa0{3,}", lambda run: bytes([0x91, len(run[0])]), prime(text)).replace(
        b"\x8a\xa0", b"\x8a\0\xa0"
    )


FORMS = {
    "utf-8 mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le, no mark": lambda text: text.encode("utf-16-le"),
    "utf-16-be, no mark": lambda text: text.encode("utf-16-be"),
    "ebcdic": lambda text: text.encode("cp037"),
    "ebcdic, NL": lambda text: text.replace("\n", "\x85").encode("cp037"),
    "ebcdic records": lambda text: records(text).encode("cp037"),
    "ebcdic records, final LF": lambda text: records(text).encode("cp037") + b"\n",
    "ebcdic, ASCII line ends": lambda text: text.encode("cp037").replace(b"\x25", b"\r\n"),
    "variable records": lambda text: b"".join(ibm_records(text)),
    "blocked variable records": ibm_blocks,
    "VMS records": vms_records,
    "eighth bit set": prime,
    "eighth bit set, blanks packed": primos,
    "even parity": lambda text: bytes(byte | byte.bit_count() % 2 << 7 for byte in text.encode()),
    "VMS job": lambda text: (
        f"$JOB SMITH\n$PASSWORD X\n$!\n$ RUN WATER\n$DECK\n{text}$EOD\n$ PRINT OUT\n$EOJ\n"
    ),
    "CDC job": lambda text: f"SMITH,T100,CM60000.\nATTACH(LGO,WATER)\nLGO.\n7/8/9\n{text}*EOR\n6/7/8/9\n",
    "Univac job": lambda text: f"@RUN SMITH,4102\n@ASG,A WATER.\n@XQT WATER.ABS\n{text}@EOF\n@FIN\n",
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
    deck = aquadeck.example(name)
    content = FORMS[form](deck)
    # The same cards give the same numbers, so one example is enough to take each form all the way.
    is_same = name != "watspec" and read_deck(content).cards == read_deck(deck).cards
    assert is_same or numbers(aquadeck.run(content)) == clean(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252", "cp437", "cp037"])
@pytest.mark.parametrize("title", ["Río Ñuble, 12 °C", "Müritz, été", "Mälaren"])
def test_titles_keep_their_accents(title, encoding):
    deck = read_deck(f"{title}\n{'   1.0' * 12}\n".encode(encoding))
    assert deck.cards[0] == title
    assert [f"read as {encoding}" in notice.message for notice in deck.notices] == [True] * (
        encoding in ("cp1252", "cp437")
    )


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_units_tell_the_code_page(encoding):
    assert read_deck("Temp (°C),Fe (µg/L)\n10,40\n".encode(encoding)).cards[0] == "Temp (°C),Fe (µg/L)"


@pytest.mark.parametrize(("length", "count"), [(121, 96), (132, 121), (121, 133), (133, 120), (120, 110)])
def test_print_records_are_cut_where_the_columns_line_up(length, count):
    lines = (FIXTURES / "watspec/published.out").read_text().splitlines()
    lines = [line.ljust(length) for line in lines + [""] * (count - len(lines))]
    assert text_module.read_text("".join(lines).encode(), None, (133, 132, 137, 121, 120, 80)).lines == lines


def test_a_printout_in_variable_records_validates():
    printout = ibm_blocks((FIXTURES / "watspec/published.out").read_text())
    assert aquadeck.validate(FIXTURES / "watspec/published.deck", printout).ok


def test_too_many_lines_are_refused_before_they_are_split():
    with pytest.raises(aquadeck.InputError, match="more than the limit of 5,000,000 lines"):
        aquadeck.run(b"a\n" * (text_module.MAX_LINES + 1))


def test_an_encoding_can_be_named():
    assert read_deck("Łódź\n1\n".encode("cp1250"), "cp1250").cards[0] == "Łódź"


def test_messages_count_the_lines_of_the_file():
    with pytest.raises(aquadeck.InputError, match="card 9, columns 7-12"):
        aquadeck.run(JOB_CONTROL + aquadeck.example("watspec").replace(" 7.5", " 7,5"))


@pytest.mark.parametrize("title", ["//// WELL 4 ////", "$ WELL 4", "@ WELL 4", "WELL4.", "** WELL 4"])
def test_a_title_that_starts_like_job_control_is_kept(title):
    assert read_deck(f"{title}\n1\n").cards[0] == title


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \n\n", "is empty"),
        (bytes(range(256)) * 8, "is a binary file"),
        (b"%PDF-1.4\n" + bytes(range(32)) * 8, "is a damaged PDF"),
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
