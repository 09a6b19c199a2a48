"""Worn type on dirty paper, cut into labelled windows for the network to learn from."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from scipy import ndimage

from legacy_io.ocr.glyphs import ALPHABET, FREQUENCIES, PITCH, WINDOW_HEIGHT, WINDOW_WIDTH

MARGIN = 5  # pixels kept around a window, so that training can shift it
_PITCH, _WIDTH, _HEIGHT = 32, 48, 72  # of the type as it is struck
_ROWS, _COLUMNS = 3, 14
_SHARES = np.array(FREQUENCIES)
# Shapes that printers had and fonts lack, as strokes "x,y x,y ..." in a capital's box of 10 by 10.
_STROKES = {
    "0": ("3,0 7,0 9,1 10,3 10,7 9,9 7,10 3,10 1,9 0,7 0,3 1,1 3,0;11,0 -1,10",),
    "1": ("5,0 5,10", "2,2 6,0 6,10", "2,0 5,0 5,10;1,10 9,10"),
    "3": ("0,0 10,0 4,4 8,4.5 10,6 10,8 8,10 3,10 0,9",),
    "4": ("1,0 0,7 11,7;8,0 8,10", "2,0 2,3 0,7 10,7;8,1 8,10", "5,0 0,7 10,7;8,4 8,10"),
    "6": ("6,0 1,5 0,7 1,9 4,10 7,10 10,8 10,6 7,4 4,4 1,5",),
    "7": ("0,2 0,0 10,0 5,6 5,10",),
    "9": ("4,10 9,5 10,3 9,1 6,0 3,0 0,2 0,4 3,6 6,6 9,5",),
    "O": ("1,0 9,0 10,1 10,9 9,10 1,10 0,9 0,1 1,0",),
    "*": ("5,2 5,9;0,3.5 10,7.5;10,3.5 0,7.5", "5,2 5,9;0,5.5 10,5.5;1,3 9,8;9,3 1,8"),
}


def load_fonts(folder: Path) -> tuple[list[np.ndarray], np.ndarray]:
    """Each font's glyphs in the order of the alphabet, and how often to draw that font."""
    paths = {path.name: path for path in sorted(folder.rglob("*.[ot]tf"))}
    lines = (Path(__file__).parent / "fonts.txt").read_text().splitlines()
    listed = [line.split(" ", 1) for line in lines if not line.startswith("#")]
    shares = np.array([float(share) for share, _ in listed])
    return [_glyphs(paths[name]) for _, name in listed], shares / shares.sum()


def _glyphs(path: Path) -> np.ndarray:
    font = ImageFont.truetype(path, 100)
    _, top, _, bottom = font.getbbox("H", anchor="ls")
    scale = (bottom - top) / _PITCH
    glyphs = []
    for character in ALPHABET:
        advance = max(font.getlength("0"), font.getlength(character))
        image = Image.new("L", (round(advance * _WIDTH / _PITCH), round(_HEIGHT * scale)))
        ImageDraw.Draw(image).text(
            (image.width / 2, (image.height - top - bottom) / 2), character, 255, font, "ms"
        )
        glyphs.append(np.asarray(image.resize((_WIDTH, _HEIGHT), Image.Resampling.LANCZOS)))
    return np.array(glyphs)


def _drawn(character: str, rng: np.random.Generator) -> np.ndarray:
    image = Image.new("L", (4 * _WIDTH, 4 * _HEIGHT))
    draw, pen = ImageDraw.Draw(image), int(rng.integers(11, 19))
    if character == ".":
        radius, y = rng.uniform(11, 23), rng.uniform(182, 200)
        draw.ellipse((96 - radius, y - radius, 96 + radius, y + radius), 255)
    else:
        for stroke in rng.choice(_STROKES[character]).split(";"):
            points = np.array([point.split(",") for point in stroke.split()], float)
            draw.line(((points - 5) * (7.6, 11.4) + (96, 144)).ravel().tolist(), 255, pen, "curve")
    return np.asarray(image.reduce(4))


def _noise(rng: np.random.Generator, shape: tuple[int, ...], size: float) -> np.ndarray:
    knots = rng.standard_normal((int(shape[0] / size) + 2, int(shape[1] / size) + 2), np.float32)
    return np.asarray(Image.fromarray(knots).resize(shape[::-1], Image.Resampling.BICUBIC))


def recast(font: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A font as another foundry might have cut it: of another size and weight, and each glyph bent."""
    y, x = np.mgrid[:_HEIGHT, :_WIDTH] - np.array([_HEIGHT - 1, _WIDTH - 1])[:, None, None] / 2
    wide, tall = rng.uniform(0.8, 1.08), rng.triangular(0.78, 0.98, 1.3)
    bend, weight = rng.choice([0, 0.5, 1.0]), rng.choice([0, 0, 0.25, 0.35, 0.5, 0.58])
    glyphs = []
    for character, glyph in zip(ALPHABET, font, strict=True):
        if (character in _STROKES or character == ".") and rng.random() < 0.15:
            glyph = _drawn(character, rng)
        lift = rng.normal(0, 2 if character in "-+*=_()" else 0.4)
        rows = y / tall / rng.uniform(0.95, 1.05) + bend * _noise(rng, y.shape, 18) + lift
        columns = x / wide / rng.uniform(0.93, 1.07) + bend * _noise(rng, y.shape, 18)
        bent = ndimage.map_coordinates(glyph / 255, [rows - y[0, 0], columns - x[0, 0]], order=1)
        if weight:
            soft = ndimage.gaussian_filter(bent, 1.2)
            bent = np.clip((soft - weight * soft.max()) * 5 + 0.5, 0, 1) * (soft > 0.05)
        glyphs.append(bent)
    return np.array(glyphs, np.float32)


def _struck(
    font: np.ndarray, labels: np.ndarray, wear: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A few lines of type, and the centre of each cell as (y, x)."""
    leading = int(rng.choice([53, 53, 53, 44, 48, 64]))
    sheet = np.zeros((_ROWS * leading + 56, _COLUMNS * _PITCH + 56), np.float32)
    centres = np.zeros((_ROWS, _COLUMNS, 2))
    across, down = np.linspace(-1.5, 1.5, _WIDTH), np.linspace(-2, 2, _HEIGHT)[:, None]
    for (row, column), label in np.ndenumerate(labels):
        force, tilt, lean, dy, dx = rng.standard_normal(5)
        top = 14 + row * leading + int(np.clip(round(dy * (0.5 + 2 * wear)), -6, 6))
        left = 20 + column * _PITCH + round(dx * (0.4 + wear))
        centres[row, column] = top + _HEIGHT / 2, left + _WIDTH / 2
        if label:
            density = 0.88 + wear * (0.15 * force + 0.15 * tilt * across + 0.07 * lean * down)
            cell = sheet[top : top + _HEIGHT, left : left + _WIDTH]
            mark = font[label] * density.clip(0.2, 1)
            np.maximum(cell, mark[: len(cell)], out=cell)
    grain = rng.uniform(0.15, 0.32) * wear * _noise(rng, sheet.shape, rng.uniform(2.5, 5))
    return (sheet * (1 + grain + 0.08 * wear * _noise(rng, sheet.shape, 200))).clip(0, 1), centres


def _soiled(sheet: np.ndarray, empty: np.ndarray, wear: float, rng: np.random.Generator) -> Image.Image:
    """Add specks anywhere, and holes and ruled lines at the centres of `empty` cells."""
    image = Image.fromarray((255 * sheet).astype(np.uint8))
    draw = ImageDraw.Draw(image)
    for _ in range(rng.poisson(9 * wear)):
        x, y = rng.uniform(0, image.size)
        a, b = rng.lognormal(0.25, 0.45, 2)
        draw.ellipse((x - a, y - b, x + a, y + b), int(rng.uniform(120, 255)))
    for y, x in empty + rng.uniform(-8, 8, empty.shape):
        shade, kind = int(rng.uniform(40, 255)), rng.integers(4)
        if kind < 2:
            draw.ellipse(
                (x - 25, y - 25, x + 25, y + 25), shade if kind else None, shade, int(rng.integers(2, 7))
            )
        elif kind == 2:
            draw.line((x, y - 45, x + rng.normal(), y + 45), shade, int(rng.integers(1, 12)))
    return image


def _scanned(image: Image.Image, wear: float, rng: np.random.Generator) -> np.ndarray:
    """As a copier and a scanner see it, at the network's pitch. Ink is near 1."""
    size = image.width // 2, image.height // 2
    pitch = int(rng.choice([15, 20, 20, 20, 24, 30, 30, 30]))
    image = image.resize([round(side * pitch / _PITCH) for side in image.size], Image.Resampling.BILINEAR)
    image = image.filter(ImageFilter.GaussianBlur(pitch * (0.008 + 0.042 * wear * rng.uniform(0.5, 1.15))))
    dark = np.asarray(image, np.float32) / 255
    full = max(float(np.quantile(dark[::2, ::2], 0.985)), 0.25)
    noise = wear * rng.uniform(0.03, 0.075) * _noise(rng, dark.shape, rng.uniform(1.2, 2))
    if rng.random() < 0.68:
        bar = rng.choice([0, 0.15 * wear]) * (np.arange(len(dark))[:, None] < rng.uniform(0, 2) * len(dark))
        dark = (dark + bar * (1 - dark) + noise > np.clip(full * rng.uniform(0.4, 0.66), 0.26, 0.5)) * 1.0
    else:
        faded = np.clip(1 + rng.choice([0, 0.1, 0.4]) * _noise(rng, dark.shape, pitch), 0.3, 1.1)
        ghost = rng.choice([0, 0, 0.08]) * np.roll(dark[:, ::-1], rng.integers(40), 0)
        dark = (dark * faded + ghost + noise * rng.uniform(0, 1)) / full * rng.uniform(0.7, 1.15)
    grey = Image.fromarray((255 * dark.clip(0, 1)).astype(np.uint8))
    return np.asarray(grey.resize(size, Image.Resampling.BICUBIC))


def windows(font: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Windows with their margin, their labels, and how far (down, right) each glyph is from the middle."""
    labels = rng.choice(len(ALPHABET), (_ROWS, _COLUMNS), p=_SHARES / _SHARES.sum())
    row, start, kind = rng.integers(_ROWS), rng.integers(_COLUMNS - 4), rng.random()
    if kind < 0.45:
        labels[row, start : start + 5] = ALPHABET.index(rng.choice(list("      -_*")))
    wear = float(rng.choice([rng.uniform(0.1, 0.7), rng.uniform(0.7, 1.15)]))
    sheet, centres = _struck(font, labels, wear, rng)
    gap = (
        centres[row, start + 2 : start + 3] if not labels[row, start : start + 5].any() else np.zeros((0, 2))
    )
    page = np.pad(_scanned(_soiled(sheet, gap, wear, rng), wear, rng), 8)
    centres = centres.reshape(-1, 2) * PITCH / _PITCH + 8
    middles = centres.round().astype(int)
    half_height, half_width = WINDOW_HEIGHT // 2 + MARGIN, WINDOW_WIDTH // 2 + MARGIN
    cut = [page[y - half_height : y + half_height, x - half_width : x + half_width] for y, x in middles]
    return np.array(cut), labels.ravel(), centres - middles
