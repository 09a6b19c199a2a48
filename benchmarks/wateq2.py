"""The reconstruction of WATEQ2 beside WATEQF, on the same seeded waters: python -m benchmarks.wateq2

Prints the ratio of their times to solve, and how far their major ions differ. Exits with 1 above the target.
"""

import sys
import time
from dataclasses import replace

import numpy as np

from aquadeck.inputs.conversion import analyses_of, convert
from aquadeck.registry import program_named
from aquadeck.registry.program import Case
from compat_tests.models.wateq2.waters import seeded_waters
from models.core.problem import Job, Problem

WATERS = 10_000
TARGET = 3.0
MAJOR_TOTALS = ("Ca", "Mg", "Na", "K", "Cl", "SO4", "C", "Alkalinity", "Si")
MAJOR_IONS = ("Ca+2", "Mg+2", "Na+", "K+", "Cl-", "SO4-2", "HCO3-")


def cases(only_major: bool) -> tuple[Case, Case]:
    waters = tuple(
        replace(
            water,
            number=number,
            totals={
                name: total for name, total in water.totals.items() if name in MAJOR_TOTALS or not only_major
            },
        )
        for number, water in enumerate(seeded_waters(WATERS), 1)
    )
    program = program_named("wateq2")
    case = Case(program, Problem(program.name, (Job(waters),)), program.default_settings())
    return case, convert(analyses_of(case), program_named("wateqf")).case


def cpu_seconds(case: Case) -> float:
    start = time.process_time()
    for _ in case.solve():
        pass
    return time.process_time() - start


def main() -> int:
    ratios = []
    for label, only_major in (("every total", False), ("major ions", True)):
        pair = cases(only_major)
        ours, theirs = np.min([[cpu_seconds(case) for case in pair] for _ in range(3)], axis=0)
        ratios.append(ours / theirs)
        print(f"{label}: {ours:.2f} s against WATEQF's {theirs:.2f} s, ratio {ratios[-1]:.2f}")
    runs = [list(case.solve()) for case in pair]
    for ion in MAJOR_IONS:
        ours, theirs = (np.concatenate([chunk.activity[ion] for chunk in run]) for run in runs)
        percent = 100 * np.abs(ours / theirs - 1)
        print(
            f"activity of {ion}: median difference {np.median(percent):.2f} %, largest {percent.max():.2f} %"
        )
    return int(max(ratios) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
