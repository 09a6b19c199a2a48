"""Small tables as text and as HTML, for terminals and notebooks."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

Cell = str | int | float | None


class Figures(str):
    """A number that is already formatted, and still lines up on the right."""

    __slots__ = ()


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""

    def text(self) -> str:
        cells = [list(self.headings), *([_shown(cell) for cell in row] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        numeric = self.numeric()
        lines = [
            "  ".join(
                cell.rjust(width) if right else cell.ljust(width)
                for cell, width, right in zip(row, widths, numeric, strict=True)
            ).rstrip()
            for row in cells
        ]
        return "\n".join([self.caption, *lines] if self.caption else lines)

    def html(self) -> str:
        sides = ["right" if right else "left" for right in self.numeric()]

        def row(tag: str, cells: Sequence[Cell]) -> str:
            pairs = zip(cells, sides, strict=True)
            return "".join(
                f'<{tag} style="text-align:{side}">{escape(_shown(cell))}</{tag}>' for cell, side in pairs
            )

        body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in self.rows)
        caption = f'<caption style="text-align:left">{escape(self.caption)}</caption>' if self.caption else ""
        return (
            f"<table>{caption}<thead><tr>{row('th', self.headings)}</tr></thead><tbody>{body}</tbody></table>"
        )

    def numeric(self) -> list[bool]:
        columns = range(len(self.headings))
        return [any(isinstance(row[n], int | float | Figures) for row in self.rows) for n in columns]


def parts_text(parts: Iterable[str | Table]) -> str:
    return "\n\n".join(part if isinstance(part, str) else part.text() for part in parts)


def parts_html(parts: Iterable[str | Table], tag: str = "p") -> str:
    return "".join(
        f"<{tag}>{escape(part)}</{tag}>" if isinstance(part, str) else part.html() for part in parts
    )


def _shown(cell: Cell) -> str:
    return "" if cell is None else f"{cell:.4g}" if isinstance(cell, float) else str(cell)
