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
        columns = [
            [cell if isinstance(cell, str) else _shown(cell) for cell in column]
            for column in zip(self.headings, *self.rows, strict=True)
        ]
        line = "  ".join(
            f"%{'' if right else '-'}{max(map(len, column))}s"
            for column, right in zip(columns, self.numeric(), strict=True)
        )
        lines = [(line % cells).rstrip() for cells in zip(*columns, strict=True)]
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
        columns = zip(self.headings, *self.rows, strict=True)
        return [
            any(issubclass(kind, (int, float, Figures)) for kind in set(map(type, column)))
            for column in columns
        ]


def parts_text(parts: Iterable[str | Table]) -> str:
    return "\n\n".join(part if isinstance(part, str) else part.text() for part in parts)


def parts_html(parts: Iterable[str | Table], tag: str = "p") -> str:
    return "".join(
        f"<{tag}>{escape(part)}</{tag}>" if isinstance(part, str) else part.html() for part in parts
    )


def _shown(cell: Cell) -> str:
    return "" if cell is None else f"{cell:.4g}" if isinstance(cell, float) else str(cell)
