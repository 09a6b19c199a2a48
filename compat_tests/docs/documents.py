"""The manual's generated tables. `python -m compat_tests.docs.documents` writes them."""

import math
import re
from collections import Counter
from functools import cache

import aquadeck
from aquadeck.inputs.loading import load
from aquadeck.registry import program_named
from aquadeck.tasks.validate.checking import check
from aquadeck.tasks.validate.rerun import Rerun
from compat_tests.models.phreeqe.test_problems import FELDSPAR_MOL, PROBLEMS
from compat_tests.models.phrqpitz.test_port import QUANTITIES, problems_of_the_report
from compat_tests.models.wateq2.test_modern import largest_differences, seeded_waters
from compat_tests.support import FIXTURES, NAMES, ROOT, printed_value, read_tsv
from legacy_io.printout.lines import read_printout

PAGES = [ROOT / "docs" / name for name in ("evidence.md", "quirks.md")]
LISTED = [name for name in NAMES if any((FIXTURES / name).glob("*.out"))]
PUBLISHED = [name for name in NAMES if (FIXTURES / name / "published.ocr.txt").exists()]

_BLOCK = re.compile(r"(<!-- generated: (\w+) ?(\w*) -->\n).*?(<!-- end -->)", re.DOTALL)
# The listing was compiled in double precision, in which nothing underflows.
_FIXED_IN_LISTING = {"archem": ["hexafluoride-underflow"]}
_ALIKE = 10  # more exceptions of one kind share a row


@cache
def published(program):
    return aquadeck.validate(FIXTURES / program / "published.deck", FIXTURES / program / "published.ocr.txt")


@cache
def listed(program):
    """For each page of the restored listing: what is the same, and what differs with or without cause."""
    counts = {}
    for page in sorted((FIXTURES / program).glob("*.out")):
        deck, edition = page.with_suffix(".deck"), program_named(program).editions[0]
        case = load(deck, {"edition": edition}).fixing(_FIXED_IN_LISTING.get(program, ()))
        validation = check(Rerun(case), read_printout(page), "double")  # with no search for causes
        differences = [one for one in validation.findings if one.verdict not in ("round-off", "repeated")]
        failed = {one.number for one in aquadeck.run(deck) if one.status == "failed"} if differences else ()
        explained = [
            one for one in differences if one.sample in failed or one.printed.startswith(("INF", "NAN"))
        ]
        counts[page.stem] = Counter(
            same=validation.counts["identical"] + validation.counts["round-off"],
            broken=len({one.sample for one in explained}),
            unexplained=len(differences) - len(explained),
        )
    return counts


def _table(headings, rows):
    lines = [[str(cell).replace("|", r"\|") for cell in row] for row in (headings, *rows)]
    lines = [f"| {' | '.join(cells)} |\n" for cells in lines]
    return "".join([lines[0], "|" + "---|" * len(headings) + "\n", *lines[1:]])


def _overview(_program):
    rows = []
    for name in LISTED:
        totals, page = sum(listed(name).values(), Counter()), "none available"
        if name in PUBLISHED:
            page = ", ".join(f"{count:,} {verdict}" for verdict, count in _shown(published(name).counts))
        listing = f"{totals['same']:,} same, {totals['unexplained']} different"
        rows.append((f"[{name.upper()}](#{name})", page, listing, len(listed(name)), totals["broken"]))
    return _table(
        ("Program", "Published printout", "Restored listing", "Decks", "Samples that break down"), rows
    )


def _shown(counts):
    return [(verdict, count) for verdict, count in counts.items() if count or verdict == "different"]


def _at_most(value):
    """Rounded up to one digit, so that the last bits of a processor cannot change the page."""
    place = 10 ** math.floor(math.log10(value))
    return f"{math.ceil(value / place) * place:.1g}"


def _figures(_program):
    steps = [result for result in aquadeck.run(PROBLEMS / "ex6-feldspar.deck") if result.extra["step"]]
    feldspar = max(
        abs(step.extra["reaction_mol"] / mol - 1) for step, mol in zip(steps, FELDSPAR_MOL, strict=True)
    )
    report, inexact = read_tsv(FIXTURES / "phrqpitz/report-figures.tsv"), []
    for row in report:
        ours = QUANTITIES[row["quantity"]](
            problems_of_the_report()[row["problem"], float(row["temperature_c"])]
        )
        printed = printed_value(row["printed"].upper())
        if not abs(ours - float(printed)) <= 10.0 ** printed.as_tuple().exponent / 2:
            inexact.append(abs(ours / float(printed) - 1))
    (species, _), (index, _), *_ = largest_differences(seeded_waters(200))
    rows = [
        (
            "PHREEQE",
            f"{len(steps)} amounts of feldspar, published in PHREEQC's example 6",
            f"within {_at_most(100 * feldspar)} %",
        ),
        (
            "PHRQPITZ",
            f"{len(report)} figures of its report, at second hand",
            f"{len(report) - len(inexact)} in every digit, the rest within {_at_most(100 * max(inexact))} %",
        ),
        (
            "WATEQ2 (reconstruction)",
            "PHREEQC on the same constants, 200 seeded waters",
            f"species (over 1 %) within {_at_most(100 * species)} %, indices within {_at_most(index)}",
        ),
    ]
    return _table(("Program", "Against", "Agreement"), rows)


def _published(program):
    validation = published(program)
    kinds = {}
    for one in validation.findings:
        if one.verdict not in ("missing", "repeated"):
            kinds.setdefault((one.verdict, one.evidence.partition(";")[0]), []).append(one)
    rows = []
    for (verdict, evidence), alike in kinds.items():
        if len(alike) > _ALIKE:
            rows.append((f"{len(alike)} numbers", "", "", verdict, evidence))
        else:
            rows += [(one.quantity, one.printed, one.rerun, verdict, one.evidence) for one in alike]
    return _table(("Exception", "Page", "Port", "Verdict", "Evidence"), rows)


def _quirks(program):
    editions = program_named(program).editions

    def which(own):
        others = [edition for edition in editions if edition not in own]
        if not own or not others:
            return ""
        return f" Not in {others[0]}." if len(others) == 1 < len(own) else f" Only in {', '.join(own)}."

    rows = [
        (
            f"`{one.name}`" + ("" if one.certain else " (uncertain)"),
            one.effect + which(one.editions),
            one.correction,
            one.lines,
        )
        for one in program_named(program).quirks
    ]
    return _table(("Quirk", "What the original does", "With `--fix`", "Where"), rows)


_TABLES = {
    "overview": _overview,
    "published": _published,
    "figures": _figures,
    "quirks": _quirks,
}


def current(page):
    """A page with each table between its two marks made afresh."""
    text = page.read_text(encoding="utf-8")
    return _BLOCK.sub(lambda block: f"{block[1]}\n{_TABLES[block[2]](block[3])}\n{block[4]}", text)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(current(path), encoding="utf-8")
