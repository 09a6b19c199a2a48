"""The style of every figure, and saving one. Import this module only where a figure is drawn.

with drawing(6.5, 4.0) as figure:
    axes = figure.subplots()
    ...
save(figure, "indices.svg")
"""

import io
import math
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from aquadeck.outputs.files import whole_file
from models.core.provenance import AquadeckError

# Okabe and Ito's palette for colour-blind readers. The markers tell series apart in grey print too.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
GREY = "#666666"

# Without a date, the same command always writes the same file.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_STYLE = {
    "text.parse_math": False,  # a title may hold dollar signs
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.prop_cycle": f"cycler('color', {list(COLOURS)})",
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "errorbar.capsize": 2,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "savefig.dpi": 200,
    "svg.hashsalt": "aquadeck",
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
}


@contextmanager
def _styled() -> Iterator[None]:
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the box that is drawn says so
        yield


class _StyledFigure(Figure):
    """Ticks are made as late as the drawing, which may be the user's own `savefig` or a notebook's."""

    def draw(self, renderer: RendererBase) -> None:
        with _styled():
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return encode(self, "png", dpi=110)


@contextmanager
def drawing(width_in: float, height_in: float) -> Iterator[Figure]:
    """A new figure, to be filled inside the block. pyplot and the user's own settings are left alone."""
    with _styled():
        yield _StyledFigure(figsize=(width_in, height_in), layout="constrained")


def label(text: str, width: int = 40) -> str:
    """A user's text, fit for a figure: one short line, without the characters that XML forbids."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    text = " " * text.startswith("_") + text  # a legend would leave it out
    return text if len(text) <= width else text[: width - 1] + "…"


def headline(figure: Figure, text: str) -> None:
    """A user's title, cut to what the figure's width holds in bold capitals."""
    figure.suptitle(label(text, int(9.3 * figure.get_figwidth())), x=0.01, ha="left", size=10, weight="bold")


def tick_logarithms(axis: Axis) -> None:
    """Label a logarithmic axis, once its limits are set. matplotlib's own labels would need mathtext."""
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high) - math.log10(low)
    if decades < 0.8:
        axis.set_major_locator(MaxNLocator(6))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 3 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, low >= 1e-4 and high <= 1e6)))
    axis.set_minor_formatter(NullFormatter())


def _tick(value: float, in_full: bool) -> str:
    if in_full:
        return f"{value:g}"
    mantissa, exponent = f"{value:.4e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}\N{MULTIPLICATION SIGN}"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file's extension asks for."""
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in _METADATA:
        raise AquadeckError(f"{path} cannot be written: a figure's name must end in .png, .svg or .pdf")
    return extension


def encode(figure: Figure, format_: str, **details: Any) -> bytes:
    """The figure as the bytes of a PNG, SVG or PDF file."""
    file = io.BytesIO()
    with _styled():
        figure.savefig(file, format=format_, metadata=_METADATA[format_], **details)
    return file.getvalue()


def save(figure: Figure, path: str | os.PathLike[str], inputs: Iterable[object] = ()) -> None:
    """Write the figure whole or not at all, and never over one of the inputs."""
    picture = encode(figure, format_of(path))
    with whole_file(path, inputs) as file:
        file.write(picture)
