"""The text of a scan, and where each character stands on its page. Lines, columns and pages count from 1."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from PIL.Image import Image

PAGE_BREAK = "\f"

# Wraps the loop over the pages, and is told their number.
Progress = Callable[[Iterable[int], int], Iterable[int]]


@dataclass(frozen=True)
class Doubt:
    """A character that may be misread. `alternatives` has the likeliest first, and may hold a blank."""

    line: int
    column: int
    character: str
    alternatives: str

    def __str__(self) -> str:
        names = [
            "a blank" if character == " " else character for character in self.character + self.alternatives
        ]
        return f"read as {names[0]}, but may be {' or '.join(names[1:])}"


class Box(NamedTuple):
    """A rectangle, in pixels of a page's straightened image."""

    page: int
    left: int
    top: int
    right: int
    bottom: int


class LinePosition(NamedTuple):
    """Where a line stands. Each of the `anchors` is a column, and the x and y of its centre."""

    page: int
    anchors: Sequence[tuple[int, float, float]]
    cell_width: float
    cell_height: float

    def centre(self, column: int) -> tuple[float, float]:
        nearest, x, y = min(self.anchors, key=lambda anchor: abs(anchor[0] - column))
        return x + (column - nearest) * self.cell_width, y


@dataclass(frozen=True, repr=False)
class Transcription:
    """A scan as text. A line that holds only a form feed stands between two pages."""

    name: str
    lines: list[str]
    doubts: list[Doubt]
    warnings: list[str] = field(default_factory=list)
    positions: Mapping[int, LinePosition] = field(default_factory=dict, compare=False)
    render: Callable[[int], "Image"] | None = field(default=None, compare=False)

    @property
    def text(self) -> str:
        return "".join(f"{line}\n" for line in self.lines)

    @property
    def page_count(self) -> int:
        return self.lines.count(PAGE_BREAK) + 1

    def box(self, line: int, first: int, last: int) -> Box | None:
        """The box around the columns `first` to `last` of a line, or None if the line is blank."""
        if (position := self.positions.get(line)) is None:
            return None
        (left, left_y), (right, right_y) = position.centre(first), position.centre(last)
        half_width, half_height = position.cell_width / 2, position.cell_height / 2
        return Box(
            position.page,
            round(left - half_width),
            round(min(left_y, right_y) - half_height),
            round(right + half_width),
            round(max(left_y, right_y) + half_height),
        )

    def page_image(self, page: int) -> "Image":
        """A page in grey, upright and straightened. It is drawn anew from the scan on each call."""
        if self.render is None or not 1 <= page <= self.page_count:
            raise ValueError(f"{self.name} has no image of page {page}")
        return self.render(page)

    def __repr__(self) -> str:
        return f"<Transcription of {self.name}: {len(self.lines)} lines, {len(self.doubts)} doubts>"
