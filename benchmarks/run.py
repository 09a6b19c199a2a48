"""Speed as ratios: python benchmarks/run.py [start] [phreeqc] [paths] [tasks] [scale] [scale_paths]

Every time is the CPU time of a whole process, start-up included, which writes its output to a file. Needs a
POSIX system, and the `phreeqc` and `pandas` packages. Exits with 1 if a ratio is above its target.
"""

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import decks

import aquadeck

PROGRAMS = ("archem", "wateqf", "watspec", "sias", "phreeqe")
WATER_PROGRAMS = ("wateqf", "phreeqe")
FEW = 1000
PAIRS = 15  # of runs behind a ratio; on a shared machine, the median of five is off by a tenth

# A child inherits its parent's peak memory, so a small process starts and times each figure.
_TIMER = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ), 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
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
    if isinstance(last := arguments[-1], Path) and last.name == "output":
        last.unlink(missing_ok=True)  # or the next process would pay for freeing it
    seconds, peak, status = ran.stdout.split()
    if int(status):
        sys.exit(f"{' '.join(map(str, arguments))} ended with status {status}:\n{ran.stderr[-2000:]}")
    return Cost(float(seconds), int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def rerun(deck: Path, text: str) -> list[str | Path]:
    return call(deck.parent, "run", written(deck, text))


def call(folder: Path, *arguments: str | Path) -> list[str | Path]:
    return ["-m", "aquadeck", *arguments, "-o", folder / "output"]


def written(path: Path, text: str) -> Path:
    path.write_text(text)
    return path


def ratio(name: str, ours: list[str | Path], theirs: list[str | Path], target: float, pairs: int) -> Figure:
    """The median over pairs that are run in turn, so that a change in the machine's load hits both."""
    times = [(cost(*ours).seconds, cost(*theirs).seconds) for _ in range(pairs)]
    detail = " against ".join(f"{median(side):.2f} s" for side in zip(*times, strict=True))
    return Figure(name, median(ours / theirs for ours, theirs in times), target, detail)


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


def formats(folder: Path, program: str, samples: int) -> dict[str, tuple[list[str | Path], float]]:
    """Each path from a deck or a table to an output, with its target against deck to printout."""
    deck = written(folder / f"{samples}.deck", decks.waters(program, samples))
    table = written(folder / f"{samples}.csv", decks.table(samples))
    in_mg = written(folder / f"{samples}-mg.csv", decks.table_in_mg(samples))
    return {
        "deck to printout": (call(folder, "run", deck), 1),
        "deck to JSON": (call(folder, "run", deck, "--format", "json"), 1.5),
        "deck to CSV": (call(folder, "run", deck, "--format", "csv"), 1.5),
        "deck to DataFrame": (
            ["-c", "import aquadeck, sys; aquadeck.run(sys.argv[1]).to_dataframe()", deck],
            1.5,
        ),
        "table to CSV": (call(folder, "run", table, "--program", program, "--format", "csv"), 2),
        "translate table": (call(folder, "translate", table, "--to", program), 1),
        "translate table in mg/L": (call(folder, "translate", in_mg, "--to", program), 1),
    }


def checks(folder: Path, program: str, samples: int) -> dict[str, tuple[list[str | Path], float]]:
    """The tasks that run a deck more than once, with their targets against the run."""
    deck = written(folder / f"{samples}.deck", decks.waters(program, samples))
    page = folder / f"{samples}.out"
    cost("-m", "aquadeck", "run", deck, "-o", page)
    return {
        "run": (call(folder, "run", deck), 1),
        "validate": (call(folder, "validate", deck, page), 5),
        "audit": (call(folder, "audit", deck), 5),
        "--uncertainty": (call(folder, "run", deck, "--uncertainty"), 5),
    }


def against_first(program: str, calls: dict[str, tuple[list[str | Path], float]]) -> Iterator[Figure]:
    (first, (plain, _)), *others = calls.items()
    for name, (arguments, target) in others:
        yield ratio(f"{program}: {name} / {first}", arguments, plain, target, PAIRS)


def paths(folder: Path) -> Iterator[Figure]:
    for program in WATER_PROGRAMS:
        yield from against_first(program, formats(folder, program, decks.SAMPLES))


def tasks(folder: Path) -> Iterator[Figure]:
    for program in WATER_PROGRAMS:
        yield from against_first(program, checks(folder, program, FEW))
    table = written(folder / "few.csv", decks.table(FEW))
    modern = written(folder / "few.pqi", decks.waters("phreeqc", FEW))
    singly = [call(folder, "run", table, "--program", program) for program in PROGRAMS]
    singly.append(["-c", _PHREEQC, modern, folder / "output"])
    total = sum(cost(*arguments).seconds for arguments in singly)
    for format_ in ("table", "json", "csv"):
        seconds = cost(*call(folder, "compare", table, "--format", format_)).seconds
        detail = f"{seconds:.2f} s against {total:.2f} s"
        yield Figure(f"compare to {format_} / its programs one by one", seconds / total, 3, detail)


def growth(name: str, few: list[str | Path], many: list[str | Path]) -> Iterator[Figure]:
    """The small job is repeated beside the large one, as a machine's speed drifts over minutes."""
    with ThreadPoolExecutor(1) as pool:
        running, times = pool.submit(cost, *many), [cost(*few).seconds]
        while not running.done():
            times.append(cost(*few).seconds)
    small, large = mean(times), running.result()
    detail = f"{large.seconds:.2f} s against {small:.2f} s"
    yield Figure(f"{name}: 100,000 / 10,000", large.seconds / small, 11, detail)
    if "DataFrame" not in name:
        yield Figure(f"{name}: peak MB", large.peak_mb, 500)


def scale_paths(folder: Path) -> Iterator[Figure]:
    """It takes half an hour, and so runs only when it is named."""
    sizes = decks.SAMPLES, 10 * decks.SAMPLES
    for program in WATER_PROGRAMS:
        for calls_of in (formats, checks):
            few, many = (calls_of(folder, program, samples) for samples in sizes)
            for name in list(few)[1:]:
                yield from growth(f"{program}: {name}", few[name][0], many[name][0])
    tables = [written(folder / f"{samples}.csv", decks.table(samples)) for samples in sizes]
    yield from growth("compare", *(call(folder, "compare", table) for table in tables))
    for target in ("archem", "watspec", "phreeqc", "csv"):
        calls = (call(folder, "translate", table, "--to", target) for table in tables)
        yield from growth(f"{target}: translate table", *calls)


def scale(folder: Path) -> Iterator[Figure]:
    for program in PROGRAMS:
        few = rerun(folder / "few.deck", decks.archive(program, decks.SAMPLES))
        many = rerun(folder / "many.deck", decks.archive(program, 10 * decks.SAMPLES))
        yield from growth(program, few, many)


def main(names: list[str]) -> int:
    benchmarks = {
        benchmark.__name__: benchmark for benchmark in (start, phreeqc, paths, tasks, scale, scale_paths)
    }
    if not set(names) <= benchmarks.keys():
        sys.exit(__doc__)
    print(platform.system(), platform.machine(), f"{os.cpu_count()} cores, Python", platform.python_version())
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for name in names or list(benchmarks)[:-1]:
            for figure in benchmarks[name](Path(folder)):
                verdict = "holds" if figure.value <= figure.target else "MISSED"
                print(
                    f"{figure.name:54}{figure.value:8.2f}  target {figure.target:<5g}{verdict:7}",
                    figure.detail,
                    flush=True,
                )
                missed |= figure.value > figure.target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
