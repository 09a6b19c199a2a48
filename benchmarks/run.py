"""Measure aquadeck's speed as ratios: python benchmarks/run.py [start] [phreeqc] [scale]

Every time is that of a whole process which writes its full printout to a file. Needs a POSIX system, and
the `phreeqc` package for that benchmark. Exits with 1 if a ratio is above its target.
"""

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import decks

import aquadeck

PROGRAMS = ("archem", "wateqf", "watspec", "sias", "phreeqe")

# A child inherits its parent's peak memory, so a small process starts and times each one.
_TIMER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""
_PHREEQC = """
import sys, phreeqc
engine = phreeqc.Phreeqc()
engine.LoadBuiltInDatabase("phreeqc.dat")
engine.SetOutputFileName(sys.argv[2])
engine.SetOutputFileOn(True)
sys.exit(engine.RunFile(sys.argv[1]))
"""


class Cost(NamedTuple):
    seconds: float
    peak_mb: float


class Figure(NamedTuple):
    name: str
    value: float
    target: float
    detail: str = ""


def cost(*arguments: str | Path) -> Cost:
    # An installed package has its bytecode cached.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    ran = subprocess.run(
        [sys.executable, "-c", _TIMER, *arguments],
        capture_output=True,
        text=True,
        env=environment,
        check=True,
    )
    seconds, peak, status = ran.stdout.split()
    if int(status):
        sys.exit(f"{' '.join(map(str, arguments))} ended with status {status}:\n{ran.stderr[-2000:]}")
    return Cost(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def rerun(deck: Path, text: str) -> list[str | Path]:
    deck.write_text(text)
    return ["-m", "aquadeck", "run", deck, "-o", deck.with_name("printout")]


def ratio(name: str, ours: list[str | Path], theirs: list[str | Path], target: float, pairs: int) -> Figure:
    """The median over pairs that are run in turn, so that a change in the machine's load hits both."""
    times = [(cost(*ours).seconds, cost(*theirs).seconds) for _ in range(pairs)]
    detail = " against ".join(f"{median(side):.2f} s" for side in zip(*times, strict=True))
    return Figure(name, median(one / other for one, other in times), target, detail)


def start(folder: Path) -> Iterator[Figure]:
    for program in PROGRAMS:
        ours = rerun(folder / "one.deck", aquadeck.example(program))
        cost(*ours)  # fills the caches
        yield ratio(f"{program}: one deck / import numpy, lark", ours, ["-c", "import numpy, lark"], 2.5, 11)


def phreeqc(folder: Path) -> Iterator[Figure]:
    (modern := folder / "waters.pqi").write_text(decks.waters("phreeqc"))
    ours = rerun(folder / "waters.deck", decks.waters("phreeqe"))
    theirs: list[str | Path] = ["-c", _PHREEQC, modern, folder / "printout"]
    yield ratio(f"phreeqe: {decks.SAMPLES:,} waters / modern PHREEQC", ours, theirs, 2.0, 3)


def scale(folder: Path) -> Iterator[Figure]:
    for program in PROGRAMS:
        few = rerun(folder / "few.deck", decks.archive(program, decks.SAMPLES))
        small = median(cost(*few).seconds for _ in range(3))
        large = cost(*rerun(folder / "many.deck", decks.archive(program, 10 * decks.SAMPLES)))
        detail = f"{large.seconds:.2f} s against {small:.2f} s"
        yield Figure(f"{program}: 100,000 samples / 10,000", large.seconds / small, 11, detail)
        yield Figure(f"{program}: peak MB at 100,000", large.peak_mb, 500)


def main(names: list[str]) -> int:
    benchmarks = {benchmark.__name__: benchmark for benchmark in (start, phreeqc, scale)}
    if not set(names) <= benchmarks.keys():
        sys.exit(__doc__)
    print(platform.system(), platform.machine(), f"{os.cpu_count()} cores, Python", platform.python_version())
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for name in names or benchmarks:
            for one in benchmarks[name](Path(folder)):
                verdict = "holds" if one.value <= one.target else "MISSED"
                print(
                    f"{one.name:42}{one.value:8.2f}  target {one.target:<5g}{verdict:8}{one.detail}",
                    flush=True,
                )
                missed |= one.value > one.target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
