"""How often validate sees a small change: python benchmarks/detection.py [COUNT [SEED]]

Each change is drawn at random, from the pages of fixtures/machines in turn: a printed concentration by 1 %,
a printed logarithm by 0.01, or, one time in ten, a major ion of the deck by 2 %. Prints every miss.
"""

import random
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from aquadeck.inputs.loading import load
from aquadeck.tasks.validate import check
from aquadeck.tasks.validate.rerun import Rerun
from legacy_io.fortran.descriptors import Descriptor
from legacy_io.fortran.writing import write_number
from legacy_io.printout.lines import read_printout
from legacy_io.printout.numbers import value_of
from legacy_io.printout.sheet import Name

PAGES = sorted((Path(__file__).parent.parent / "fixtures" / "machines").glob("*.out"))
MAJOR_IONS = ("Ca", "Mg", "Na", "K", "Cl", "SO4")
CONCENTRATION, LOGARITHM, ION = "concentration by 1 %", "logarithm by 0.01", "major ion by 2 %"
_FILLER = 99.99  # WATSPEC's, for what it cannot compute


def kind_of(name: Name) -> str | None:
    if name.form in ("data table", "heading"):
        return None
    if "log" in name.key or name.form == "saturation index" or name.key == "saturation_index":
        return LOGARITHM
    is_amount = name.key in ("molality", "activity", "ppm", "mg_l", "total", "equivalents")
    return CONCENTRATION if is_amount or name.form in ("molality", "molarity") else None


class Page:
    def __init__(self, path: Path) -> None:
        self.path, self.lines = path, path.read_text().split("\n")
        self.rerun = Rerun(load(path.with_name(path.name.split(".")[0] + ".deck"), {}))
        validation = check(self.rerun, read_printout(path))
        assert validation.ok, path
        self.numbers = list(self._numbers(vars(validation)["marked"]))

    def _numbers(self, marked) -> Iterator[tuple[str, str, int, int, Descriptor, float]]:
        fields = {
            cell.quantity: (kind_of(cell.name), cell.field)
            for line in range(len(self.rerun.lines))
            for cell in self.rerun.printed(line)
            if cell.name
        }
        for mark in (mark for part in marked.parts for mark in marked.marks(part)):
            kind, field = fields[mark.quantity]
            value = float(value_of(self.lines[mark.line][mark.start : mark.stop]) or 0)
            if kind and value and abs(value) != _FILLER:
                yield kind, mark.quantity, mark.line, mark.stop, field, value

    def changed_number(self, rng: random.Random) -> tuple[str, str, bool]:
        """The kind of change, what it was, and whether the page still validates."""
        kind, quantity, line, stop, field, value = rng.choice(self.numbers)
        sign = rng.choice((-1, 1))
        text = write_number(value + 0.01 * sign if kind == LOGARITHM else value * (1 + 0.01 * sign), field)
        text, lines = text.rstrip(), list(self.lines)
        old = lines[line][stop - len(text) : stop]
        lines[line] = lines[line][: stop - len(text)] + text + lines[line][stop:]
        validation = check(self.rerun, read_printout("\n".join(lines)))
        return kind, f"line {line + 1}, {quantity}: {old.strip()} to {text.strip()}", validation.ok

    def changed_ion(self, rng: random.Random) -> tuple[str, str, bool]:
        case = self.rerun.case
        waters = list(case.problem.waters)
        n = rng.randrange(len(waters))
        ion = rng.choice([ion for ion in MAJOR_IONS if waters[n].totals.get(ion)])
        total = waters[n].totals[ion] * rng.choice((0.98, 1.02))
        waters[n] = replace(waters[n], totals={**waters[n].totals, ion: total})
        problem = replace(case.problem, jobs=(replace(case.problem.jobs[0], waters=tuple(waters)),))
        validation = check(Rerun(replace(case, problem=problem)), read_printout(self.path))
        return ION, f"sample {n + 1}, {ion}", validation.ok


def main(count: int = 1000, seed: int = 0) -> None:
    rng, pages = random.Random(seed), list(map(Page, PAGES))
    made, missed = Counter[str](), Counter[str]()
    for n in range(count):
        page = pages[n % len(pages)]
        kind, change, passes = page.changed_ion(rng) if rng.random() < 0.1 else page.changed_number(rng)
        made[kind] += 1
        missed[kind] += passes
        if passes:
            print(f"missed: {page.path.name}, {change}", flush=True)
    for kind in sorted(made):
        print(f"{kind}: {made[kind] - missed[kind]} of {made[kind]} detected")
    print(f"in all: {count - missed.total()} of {count}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
