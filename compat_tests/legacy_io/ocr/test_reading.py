"""Pages as scanners and copiers leave them, and files that are refused."""

import pickle
import sys
from dataclasses import astuple

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

import aquadeck
from compat_tests.legacy_io.ocr.paper import LEADING, MARGIN, PITCH, middle, page, saved
from compat_tests.support import FIXTURES, command
from legacy_io.ocr import pages

TEXT = """\
SPECIES     MOLALITY   LOG
-------     --------   ---

CA+2      9.4766D-03 -2.02
HCO3-     1.4920D-03 -2.83
   PH = 8.22 (FIELD), 15.7
"""
PAGE = page(TEXT)


def on_fanfold(image):
    image = image.copy()
    draw = ImageDraw.Draw(image)
    for y in range(10, image.height, 100):
        draw.ellipse((20, y, 51, y + 31), 0)
        draw.ellipse((image.width - 51, y, image.width - 20, y + 31), outline=90, width=3)
    bars = 1 - 0.2 * (np.arange(image.height)[:, None] // 100 % 2)
    return Image.fromarray((np.asarray(image) * bars).astype(np.uint8))


def faded(image):
    strength = np.linspace(0.35, 1, image.width)
    return Image.fromarray((245 - (245 - np.asarray(image, float)) * strength).astype(np.uint8))


def pasted_up(image):
    image = image.copy()
    left = MARGIN + 9 * PITCH
    image.paste(image.crop((left, 0, image.width, image.height)), (left + 7, 8))
    return image


FORMS = {
    "jpeg": lambda: saved(PAGE.convert("RGB"), kind="JPEG"),
    "pdf": lambda: saved(PAGE, kind="PDF", resolution=200),
    "16 bits": lambda: saved(Image.fromarray(np.asarray(PAGE).astype(np.uint16) * 257)),
    "transparent": lambda: saved(Image.merge("LA", [Image.new("L", PAGE.size), ImageOps.invert(PAGE)])),
    "negative": lambda: saved(ImageOps.invert(PAGE)),
    "600 dpi": lambda: saved(PAGE.resize((3 * PAGE.width, 3 * PAGE.height))),
    "skewed": lambda: saved(PAGE.rotate(4, Image.Resampling.BICUBIC, fillcolor=245)),
    "turned 90": lambda: saved(PAGE.rotate(90, expand=True)),
    "turned 180": lambda: saved(PAGE.rotate(180)),
    "turned 270": lambda: saved(PAGE.rotate(270, expand=True)),
    "holes and bars": lambda: saved(on_fanfold(PAGE)),
    "uneven ink": lambda: saved(faded(PAGE)),
    "pasted up": lambda: saved(pasted_up(PAGE)),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_text_keeps_its_columns(form):
    assert aquadeck.transcribe(FORMS[form]()).text == TEXT


def test_the_period_of_a_table_is_not_taken_for_the_pitch():
    text = "SPECIES\n" + "HAB   1   0   0   2   0   0   0   1   0   0\n" * 8
    assert aquadeck.transcribe(saved(page(text))).text == text


def test_a_frame_and_typeset_prose_are_left_out():
    image = page("\n\n\n" + TEXT, 40)
    draw = ImageDraw.Draw(image)
    draw.text((60, 40), "The following output was computed from some common waters", 20, font_size=30)
    draw.rectangle((60, 150, image.width - 60, image.height - 50), outline=20, width=3)
    scan = aquadeck.transcribe(saved(image))
    assert (scan.text, scan.warnings) == (TEXT, ["page 1: typeset text is not read (1 of its lines)"])


def test_type_beside_a_typeset_note_is_read():
    image = page(TEXT, 70)
    note = "Reproduced from the authors' own manuscript, with permission"
    ImageDraw.Draw(image).text(middle(4, 32), note, 20, font_size=26, anchor="lm")
    scan = aquadeck.transcribe(saved(image))
    assert (scan.text, scan.warnings) == (TEXT, ["page 1: typeset text is not read (1 of its lines)"])


def test_a_faded_minus_is_read_from_its_column_and_still_doubted():
    lines = [f"CA{n:<4}{1 + n * 0.371:.4f}E-0{1 + n % 9}" for n in range(22)]
    image = page("\n".join(lines))
    # Some are weak, and one has left no mark.
    for line, stop in ((3, -1), (7, -1), (15, -1), (19, -1), (11, PITCH // 2)):
        x, y = middle(line, 14)
        ImageDraw.Draw(image).rectangle((x - PITCH // 2, y - 8, x + stop + 2, y + 8), 245)
    scan = aquadeck.transcribe(saved(image))
    assert scan.lines == lines
    assert (11, 14, "-", " ") in [astuple(doubt) for doubt in scan.doubts]


def test_pages_share_their_columns_and_an_empty_one_is_named():
    indented = "".join(f"   {line}\n" for line in TEXT.splitlines()[3:])
    skewed = page(indented + "\n" * 30, 30).rotate(2, Image.Resampling.BICUBIC, fillcolor=245)
    scan = aquadeck.transcribe(saved(page(TEXT, 30), Image.new("L", (300, 300), 245), skewed, kind="TIFF"))
    assert scan.text == f"{TEXT}\f\n\f\n{indented}"
    assert scan.warnings == ["page 2 shows no text in fixed columns, and is left out"]


def test_a_box_holds_its_characters_on_the_straightened_page():
    scan = pickle.loads(pickle.dumps(aquadeck.transcribe(FORMS["turned 90"]())))
    box = scan.box(4, 11, 26)
    crop = ImageOps.expand(scan.page_image(box.page).crop(box[1:]), 2 * LEADING, 245)
    assert aquadeck.transcribe(saved(crop)).text == "9.4766D-03 -2.02\n"


def test_on_a_poor_page_nearly_every_digit_is_right_or_doubted():
    scan = aquadeck.transcribe(FIXTURES / "scans/archem-poor.tif")
    truth = (FIXTURES / "scans/archem-poor.txt").read_text().strip("\n").split("\n")
    digits = {(n, m): c for n, line in enumerate(truth, 1) for m, c in enumerate(line, 1) if c.isdigit()}
    wrong = {(n, m) for (n, m), digit in digits.items() if scan.lines[n - 1][m - 1 : m] != digit}
    doubted = {(doubt.line, doubt.column) for doubt in scan.doubts}
    assert len(wrong) < 0.01 * len(digits)
    assert len(wrong - doubted) <= 1
    assert len(doubted & set(digits)) < 0.1 * len(digits)


LOCKED = b"""%PDF-1.4
1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj
2 0 obj<</Type/Pages/Kids[]/Count 0>>endobj
3 0 obj<</Filter/Standard/V 1/R 2/P -4
/O(01234567890123456789012345678901)/U(01234567890123456789012345678901)>>
endobj
trailer<</Root 1 0 R/Encrypt 3 0 R/ID[(a)(a)]>>
"""
NOISE = Image.fromarray(np.random.default_rng(0).integers(0, 256, (400, 400), np.uint8))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LOCKED, "is an encrypted PDF"),
        (saved(PAGE, kind="PDF")[:300], "is a damaged PDF"),
        (saved(PAGE)[:2000], "is a damaged image"),
        (saved(Image.new("L", (1, 1))), "shows no text"),
        (saved(Image.new("L", (400, 400), 245)), "shows no text"),
        (saved(NOISE), "shows no text"),
        (saved(Image.new("1", (1001, 1000))), "past the limit of 1 million pixels"),
        (saved(Image.new("L", (1001, 1000)), kind="PDF"), "past the limit of 1 million pixels"),
        (saved(*[NOISE] * 4, kind="TIFF"), "has 4 pages, past the limit of 3"),
        (TEXT.encode(), "is not a PDF, PNG, TIFF or JPEG"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_gets_one_line(content, message, monkeypatch):
    monkeypatch.setattr(pages, "MAX_PIXELS", 10**6)
    monkeypatch.setattr(pages, "MAX_PAGES", 3)
    ran = command("transcribe", "-", stdin=content)
    assert (ran.exit_code, ran.stdout, ran.stderr.count("\n")) == (2, "", 1)
    assert message in ran.stderr


def test_without_the_extra_one_line_says_how(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypdfium2", None)
    monkeypatch.delitem(sys.modules, "legacy_io.ocr.pages")
    ran = command("run", "-", stdin=saved(NOISE, kind="JPEG"))
    assert (ran.exit_code, ran.stderr.count("\n")) == (2, 1)
    assert "pip install '.[scan]'" in ran.stderr
