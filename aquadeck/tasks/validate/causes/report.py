"""Why a page differs from the rerun of its deck."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field

from legacy_io.printout.implied import ConstantChange
from models.core.wording import listed


@dataclass(frozen=True)
class PageConstant:
    """log K at a sample's temperature. The enthalpies are known from two temperatures, or from a table."""

    name: str
    ours: float
    page: float
    temperature_c: float | None
    ours_enthalpy_kcal: float | None
    page_enthalpy_kcal: float | None
    numbers: int = field(repr=False)  # of the results looked at, that speak for it; 0 if only a table does
    change: ConstantChange = field(repr=False)

    def to_dict(self) -> dict[str, object]:
        return {
            key: value
            for key, value in vars(self).items()
            if key not in ("numbers", "change") and value is not None
        }

    def __str__(self) -> str:
        at = "" if self.temperature_c is None else f" at {self.temperature_c:g} C"
        text = f"{self.name}: log K{at} is {self.page:.10g} on the page, and {self.ours:.10g} in the rerun"
        if self.page_enthalpy_kcal != self.ours_enthalpy_kcal:
            text += f"; its enthalpy is {self.page_enthalpy_kcal:g} kcal/mol, not {self.ours_enthalpy_kcal:g}"
        remarks = {0: " (as the page lists it)", 1: " (by one number, which could be a misprint)"}
        return f"{text}{remarks.get(self.numbers, '')}."


@dataclass(frozen=True)
class PageInput:
    """A value that the page was run with, in the deck's unit. A blank field counts as 0."""

    sample: int
    field: str
    deck: float
    page: float

    def __str__(self) -> str:
        ran = f"Sample {self.sample} was run with {self.field} {self.page:.10g}"
        return f"{ran}, where the deck has {self.deck:.10g}."


@dataclass(frozen=True)
class Causes:
    """What a rerun must change to come closer to the page, and the differences before and after."""

    constants: tuple[PageConstant, ...] = ()
    edition: str | None = None
    fixed_quirks: tuple[str, ...] = ()
    kept_quirks: tuple[str, ...] = ()  # that the rerun was asked to fix
    all_fixed: bool = False
    inputs: tuple[PageInput, ...] = ()
    differences: int = 0
    differences_left: int = 0

    def __bool__(self) -> bool:
        return bool(self.constants or self.edition or self.fixed_quirks or self.kept_quirks or self.inputs)

    def lines(self) -> list[str]:
        return list(self._lines()) if self else []

    def _lines(self) -> Iterator[str]:
        if self.edition:
            yield f"The page is of edition {self.edition} (--edition {self.edition})."
        if self.fixed_quirks:
            flags = " ".join(f"--fix {name}" for name in self.fixed_quirks)
            flags = "--corrected" if self.all_fixed else flags
            yield f"The page is from a corrected copy of the program ({flags})."
        if self.kept_quirks:
            yield f"The page has what the rerun was asked to fix: {listed(self.kept_quirks, 30)}."
        yield from map(str, self.inputs)
        if count := len(self.constants):
            yield f"The page was made with {count} other constant{'s' * (count > 1)}:"
            yield from map(str, self.constants)
        if self.differences_left:
            yield f"With that, {self.differences_left} numbers differ in place of {self.differences}."
        else:
            yield "With that, the rerun agrees with the page."

    def to_dict(self) -> dict[str, object]:
        causes = {
            "edition": self.edition,
            "fixed_quirks": list(self.fixed_quirks),
            "kept_quirks": list(self.kept_quirks),
            "inputs": list(map(asdict, self.inputs)),
            "differences_left": self.differences_left,
        }
        return {
            "constants": [constant.to_dict() for constant in self.constants],
            "causes": causes if self else None,
        }
