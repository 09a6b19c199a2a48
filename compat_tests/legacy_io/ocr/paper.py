"""Small pages of clean type, drawn for a test."""

import io
from functools import cache
from importlib.resources import files

from PIL import Image, ImageDraw, ImageFont

PITCH, LEADING, MARGIN = 20, 33, 100  # pixels at 200 dpi


@cache
def font():
    return ImageFont.truetype(files("matplotlib") / "mpl-data/fonts/ttf/DejaVuSansMono.ttf", 28)


def middle(line, column):
    return MARGIN + (column - 0.5) * PITCH, MARGIN + (line - 0.5) * LEADING


def page(text, columns=None):
    lines = text.splitlines()
    size = 2 * MARGIN + PITCH * (columns or max(map(len, lines))), 2 * MARGIN + LEADING * len(lines)
    image = Image.new("L", size, 245)
    draw = ImageDraw.Draw(image)
    for row, line in enumerate(lines, 1):
        for column, character in enumerate(line, 1):
            draw.text(middle(row, column), character, 20, font(), "mm")
    return image


def saved(first, *others, kind="PNG", **options):
    file = io.BytesIO()
    first.save(file, kind, **options, **({"save_all": True, "append_images": others} if others else {}))
    return file.getvalue()
