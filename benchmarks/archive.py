"""Pairing and time on made-up archives: python -m benchmarks.archive [FOLDER...]

Each FOLDER adds true pairs to the archive of 200 files: NAME.deck with every NAME.*, which may be a scan.
Exits with 1 on a false pair, with under 98 % of the true ones, or if ten times the files take over 12 times
the CPU time.
"""

import json
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from compat_tests.aquadeck.tasks.made_up_archive import MadeUpArchive, made_up_archive


def measure(archive: MadeUpArchive) -> tuple[float, bool]:
    """The CPU seconds of all processes, and whether the pairs are right."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    call = [sys.executable, "-m", "aquadeck", "validate", str(archive.folder), "--format", "json"]
    files = json.loads(subprocess.run(call, stdout=subprocess.PIPE).stdout)["files"]
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    found = {(job["partner"], file["path"]) for file in files for job in file["jobs"] if job["partner"]}
    true, false = found & archive.pairs, found - archive.pairs
    print(
        f"{len(files)} files, {seconds:.1f} s: {len(true)} of {len(archive.pairs)} pairs, {len(false)} false"
    )
    print("   ", dict(Counter(file["verdict"] for file in files)))
    return seconds, not false and len(true) >= 0.98 * len(archive.pairs)


def main(folders: list[str]) -> int:
    with tempfile.TemporaryDirectory() as name:
        small, small_holds = measure(made_up_archive(Path(name, "small"), 1, seed=2))
        large, large_holds = measure(archive := made_up_archive(Path(name, "large"), 10, seed=3))
        print(f"ten times the files take {large / small:.1f} times as long")
        for deck in (deck for folder in folders for deck in sorted(Path(folder).glob("*.deck"))):
            added = archive.add(deck.read_bytes())
            pages = sorted(set(deck.parent.glob(f"{deck.stem}.*")) - {deck})
            archive.pairs |= {(added, archive.add(page.read_bytes())) for page in pages}
        holds = (not folders or measure(archive)[1]) and small_holds and large_holds
    return int(not holds or large > 12 * small)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
