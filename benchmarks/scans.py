"""Accuracy and time a page, beside tesseract's: python benchmarks/scans.py [FOLDER]

Each PDF or TIFF in the folder (fixtures/scans by default) has its true text beside it, as NAME.txt. Scans
are grouped by the last word of their names. Times are CPU times of whole processes on one thread, and
tesseract is given its pages as PNG. Exits with 1 if aquadeck takes more than three times as long.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from pathlib import Path

from legacy_io.ocr.pages import ScanFile

TARGET = 3
_NUMBER = re.compile(r"(?<![A-Z\d.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+ ]\d\d)?")


def exact_numbers(truth: str, text: str) -> int:
    """How many of the true numbers the text has, character for character and in order."""
    matcher = SequenceMatcher(None, _NUMBER.findall(truth), _NUMBER.findall(text), autojunk=False)
    return sum(block.size for block in matcher.get_matching_blocks())


def timed(*command: str | Path) -> tuple[str, float]:
    before = os.times()
    one_thread = os.environ | {"OMP_THREAD_LIMIT": "1", "OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.run(command, capture_output=True, text=True, check=True, env=one_thread).stdout
    after = os.times()
    return output, after.children_user + after.children_system - before.children_user - before.children_system


def measure(path: Path, folder: Path) -> dict[str, float]:
    truth, scan = path.with_suffix(".txt").read_text(), ScanFile(path.name, path)
    pages = [folder / f"{index}.png" for index in range(scan.page_count())]
    for index, page in enumerate(pages):
        scan.page(index).save(page, compress_level=1)
    (folder / "pages").write_text("".join(f"{page}\n" for page in pages))
    ours, our_seconds = timed(sys.executable, "-m", "aquadeck", "transcribe", path)
    theirs, their_seconds = timed("tesseract", folder / "pages", "-", "--psm", "6")
    return {
        "pages": len(pages),
        "numbers": len(_NUMBER.findall(truth)),
        "aquadeck": exact_numbers(truth, ours),
        "tesseract": exact_numbers(truth, theirs),
        "aquadeck seconds": our_seconds,
        "tesseract seconds": their_seconds,
    }


def main() -> int:
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "fixtures" / "scans"
    groups: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as scratch:
        for path in sorted([*folder.glob("*.pdf"), *folder.glob("*.tif")]):
            groups[path.stem.rpartition("-")[2]].update(measure(path, Path(scratch)))
    for name, totals in groups.items():
        print(f"{name}: {totals['pages']} pages, {totals['numbers']:,} numbers")
        for reader in ("aquadeck", "tesseract"):
            share, seconds = totals[reader] / totals["numbers"], totals[f"{reader} seconds"] / totals["pages"]
            print(f"    {reader:10} {share:7.2%} exact, {seconds:.1f} s a page")
    whole = sum(groups.values(), Counter())
    ratio = whole["aquadeck seconds"] / whole["tesseract seconds"]
    print(f"aquadeck takes {ratio:.2f} times as long as tesseract (target: at most {TARGET})")
    return int(ratio > TARGET)


if __name__ == "__main__":
    sys.exit(main())
