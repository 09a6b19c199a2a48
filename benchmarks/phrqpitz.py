"""1,000 random brines in PHRQPITZ and in modern PHREEQC on the same constants, in CPU seconds.

    python -m benchmarks.phrqpitz

Each is a process of its own, with its start-up. PHREEQC writes no page, and ours writes the whole printout.
"""

import random
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import aquadeck
from aquadeck.registry.phrqpitz import PROGRAM
from compat_tests.strategies.phrqpitz import job, random_brine
from models.core.problem import Problem

BRINES = 1000
_PHREEQC = """
from phreeqc import Phreeqc
engine = Phreeqc()
assert engine.LoadDatabase("brines.dat") == 0 and engine.RunFile("brines.pqi") == 0
"""


def cpu_seconds(folder: Path, *arguments: str) -> float:
    """The least of three runs."""
    times = []
    for _ in range(3):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def main() -> None:
    jobs = tuple(job([random_brine(random.Random(seed))], is_macinnes=True) for seed in range(BRINES))
    deck = PROGRAM.write_deck(Problem("phrqpitz", jobs))
    modern = aquadeck.translate(deck, "phreeqc", legacy_constants=True)
    with TemporaryDirectory() as name:
        folder = Path(name)
        for suffix, text in (("deck", deck), ("pqi", modern.text), ("dat", modern.database or "")):
            (folder / f"brines.{suffix}").write_text(text, encoding="utf-8")
        ours = cpu_seconds(folder, "-m", "aquadeck", "run", "brines.deck", "-o", "brines.out")
        theirs = cpu_seconds(folder, "-c", _PHREEQC)
    print(f"{BRINES:,} brines: PHRQPITZ {ours:.2f} s, PHREEQC {theirs:.2f} s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
