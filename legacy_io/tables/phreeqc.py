"""The SOLUTION and SOLUTION_SPREAD blocks of input for PHREEQC (Parkhurst and Appelo, 2013), as a table.

A mass without `as` is that of the formula in phreeqc.dat.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from legacy_io.cards.text import Text
from legacy_io.tables.grid import CellPlace, Grid, GridBuilder
from legacy_io.tables.headings import plain_spelling
from legacy_io.tables.numbers import is_number
from legacy_io.tables.units import split_unit
from models.core.analysis import SOLUTES
from models.core.provenance import Diagnostic, InputError, Place, file_error
from models.core.weights import formula_weight
from models.core.wording import listed

_KEYWORD = re.compile(
    r"(?:END|TITLE|COMMENT|DATABASE|SOLUTION|PHASES|MIX|REACTION|EXCHANGE|SURFACE|KINETICS|RATES|SAVE|USE|PRINT"
    r"|KNOBS|TRANSPORT|ADVECTION|PITZER|SIT|COPY|DELETE|DUMP|ISOTOPES|INCLUDE\$|EQUILIBRIUM|PURE|GAS|SOLID"
    r"|SELECTED|USER|INVERSE|INCREMENTAL|RUN|CALCULATE|NAMED|LLNL)(?:_[A-Z_]+)?",
    re.IGNORECASE,
)
_SETTINGS = {"temp": "temp", "temperature": "temp", "t": "temp", "ph": "ph", "pe": "pe", "redox": "redox"}
_SETTINGS |= {"units": "units", "unit": "units", "u": "units", "density": "density", "dens": "density"}
_SETTINGS |= {"d": "density", "description": "title", "desc": "title", "number": "number"}
_IGNORED = {
    "water",
    "w",
    "isotope",
    "i",
    "isotope_uncertainty",
    "uncertainty",
    "pressure",
    "press",
    "potential",
}
_CONDITIONS = {"temp": "Temperature (C)", "ph": "pH", "pe": "pe", "density": "Density (g/cm3)"}
# Each of PHREEQC's names as a heading's, with the formula that weighs it.
_TOTALS = {
    "alkalinity": ("Alkalinity", "CaCO3"),
    **dict.fromkeys(("c", "c(4)"), ("DIC", "HCO3")),
    **dict.fromkeys(("s", "s(6)"), ("SO4", "SO4")),
    "s(-2)": ("H2S", "S"),
    **dict.fromkeys(("n", "n(5)"), ("NO3", "N")),
    "n(3)": ("NO2", "N"),
    "n(-3)": ("NH4", "N"),
    "amm": ("NH4", "NH3"),
    "p": ("PO4", "P"),
    "si": ("Si", "SiO2"),
    "o(0)": ("Dissolved oxygen", ""),
}
_COUPLES = {"O": ("oxygen", "o(0)"), "S": ("sulphide", "s(-2)", "s(6)"), "Fe": ("iron", "fe(2)", "fe(3)")}
_COUPLES |= {"As": ("arsenic", "as(3)", "as(5)")}

Line = tuple[int, str]


@dataclass
class _Solution:
    """`entries` holds the words after each name, with their line."""

    line: int
    entries: dict[str, tuple[int, str, list[str]]] = field(default_factory=dict)

    def add(self, line: int, name: str, words: list[str]) -> None:
        key = name.lower().replace("(+", "(")
        # U is uranium and I iodine, unless they have the dash of an identifier.
        is_element = len(key) == 1 or not (key.lstrip("-") in _SETTINGS or key.lstrip("-") in _IGNORED)
        if is_element or key.lstrip("-") not in _IGNORED:
            self.entries[key if is_element else "-" + _SETTINGS[key.lstrip("-")]] = line, name, words

    def text(self, setting: str) -> str:
        return " ".join(self.entries.get(f"-{setting}", (0, "", []))[2])


def grid_of_phreeqc(text: Text) -> Grid:
    builder = GridBuilder(text.name, "input for PHREEQC")
    others: dict[str, None] = {}
    for keyword, lines in _blocks(text.lines):
        if keyword == "SOLUTION":
            _add(builder, _solution(lines))
        elif keyword in ("SOLUTION_SPREAD", "SOLUTION_S"):
            for solution in _spread(lines[1:]):
                _add(builder, solution)
        elif keyword not in ("END", "TITLE", "COMMENT"):
            others[keyword] = None
    grid = builder.finish()
    if {*grid.headings} <= {"Sample", "pe from", *_CONDITIONS.values()}:
        raise file_error(text.name, "is input for PHREEQC, and none of its solutions has a solute")
    if others:
        message = f"of input for PHREEQC only the solutions are read, and not {listed(list(others))}"
        grid.notices.append(Diagnostic(Place(text.name), message))
    return grid


def _blocks(lines: list[str]) -> list[tuple[str, list[Line]]]:
    blocks: list[tuple[str, list[Line]]] = []
    held = ""
    for number, line in enumerate(lines, 1):
        line = held + line.partition("#")[0]
        if held := line.rstrip().removesuffix("\\") + " " if line.rstrip().endswith("\\") else "":
            continue
        for part in filter(str.strip, line.split(";")):
            in_spread = blocks and blocks[-1][0].startswith("SOLUTION_S") and part.strip().count("\t") > 1
            if _KEYWORD.fullmatch(word := part.split()[0]) and not in_spread:
                blocks.append((word.upper(), []))
            if blocks:
                blocks[-1][1].append((number, part))
    return blocks


def _solution(lines: list[Line]) -> _Solution:
    (number, heading), *rest = lines
    solution, words = _Solution(number), heading.split()[1:]
    if words and re.fullmatch(r"\d+(?:-\d+)?", words[0]):
        solution.add(number, "number", [words.pop(0)])
    solution.add(number, "description", words)
    for number, line in rest:
        name, *words = line.split()
        solution.add(number, name, words)
    return solution


def _spread(lines: list[Line]) -> Iterator[_Solution]:
    defaults = _Solution(0)
    headings: list[str] = []
    units: dict[int, str] | None = None
    for number, line in lines:
        name, *words = line.split()
        cells = [cell.strip() for cell in line.split("\t")]
        is_setting = name.lower() in _SETTINGS and (
            (len(words) == 1 and is_number(words[0])) or name.lower() == "units"
        )
        if re.match(r"-[a-z]", name, re.IGNORECASE) or (is_setting and not headings):
            defaults.add(number, name, words)
        elif not headings:
            headings = cells if len(cells) > 1 else line.split()
        elif units is None and not any(map(is_number, cells if len(cells) > 1 else line.split())):
            units = dict(enumerate(cells))
        else:
            units = units or {}
            solution = _Solution(number, dict(defaults.entries))
            cells = cells if len(cells) > 1 or len(line.split()) != len(headings) else line.split()
            for column, (heading, cell) in enumerate(zip(headings, cells, strict=False)):
                if heading and cell:
                    solution.add(number, heading, f"{cell} {units.get(column, '')}".split())
            yield solution


def _add(builder: GridBuilder, solution: _Solution) -> None:
    row = builder.add_row(solution.line)
    title = solution.text("title") or f"Solution {solution.text('number') or row + 1}"
    builder.put(row, "Sample", title, solution.line)
    given = set()
    for key, (line, name, words) in ({"-ph": (solution.line, "pH", ["7"])} | solution.entries).items():
        if key[0] == "-" and key[1:] not in _CONDITIONS:
            continue
        if not words:
            raise InputError(
                [Diagnostic(CellPlace(builder.grid.name, line), f"expected a number after {name}")]
            )
        if key[0] == "-":
            heading, value, rest = _CONDITIONS[key[1:]], words[0], words[1:]
        else:
            heading, value, rest = _total(key, name, words, solution.text("units") or "mmol/kgw")
        remark = f"PHREEQC would adjust it ({' '.join(rest)}), and here it is " if rest else ""
        if rest and key == "o(0)":
            builder.grid.remarks.append((row, None, f"O(0): {remark}left out"))
            continue
        column = builder.put(row, heading, value, line)
        given.add(key)
        if rest:
            builder.grid.remarks.append((row, column, f"{remark}taken as written"))
        elif key == "n":
            builder.grid.remarks.append((row, column, "all of N is taken to be nitrate"))
    if "-ph" not in solution.entries:
        builder.grid.remarks.append((row, None, "no pH is given, so it is PHREEQC's default of 7"))
    couple = solution.text("redox")
    source, *needs = _COUPLES.get(couple.partition("(")[0], ("", "a couple that is not known"))
    if given.issuperset(needs):
        builder.put(row, "pe from", source, solution.line)
        return
    if "(" in couple:
        builder.grid.remarks.append((row, None, f"the pe is not taken from the couple {couple}"))
    if "-pe" not in given:
        builder.put(row, "pe from", "none", solution.line)


def _total(key: str, name: str, words: list[str], default_unit: str) -> tuple[str, str, list[str]]:
    """The heading, the value, and the words that ask for a charge balance or a phase."""
    label, formula = _TOTALS.get(key, (name, ""))
    value, rest, unit, weight = words[0], words[1:], default_unit, 0.0
    if rest and (rest[0].lower() == "ppt" or split_unit(plain_spelling(rest[0]))[0]):
        unit = rest.pop(0) + (f" {rest.pop(0)}" if rest[:1] in (["water"], ["solution"]) else "")
    unit = "g/kgs" if unit.lower() == "ppt" else unit  # parts per thousand
    if len(rest) > 1 and rest[0].lower() == "as":
        formula, rest = rest[1].replace("Ca0.5(CO3)0.5", "CaCO3").replace("Ca.5(CO3).5", "CaCO3"), rest[2:]
        if formula not in SOLUTES.get("C" if label == "DIC" else label, SOLUTES["Mg"]).formulas:
            try:
                weight = formula_weight(formula)
            except (KeyError, ValueError):
                return f"{label} ({unit} as {formula})", value, []
    elif len(rest) > 1 and rest[0].lower() in ("gfw", "gfm") and re.fullmatch(r"\d+\.?\d*", rest[1]):
        weight, rest = float(rest[1]), rest[2:]
    rest = [word for word in rest if "/" not in word and word.lower() != "pe"]  # its own redox couple
    known = split_unit(plain_spelling(unit))[0]
    if known and re.fullmatch(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", value):
        if known.kind == "g" and weight:
            known = known._replace(kind="mol")
            value, unit = f"{float(value) / weight:.12g}", str(known)
        if key == "o(0)" and known.kind == "mol":  # which counts atoms
            value = f"{float(value) / 2:.12g}"
    is_mass = known is not None and known.kind == "g"
    return f"{label} ({unit}{f' as {formula}' * bool(formula and is_mass)})", value, rest
