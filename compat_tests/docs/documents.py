"""The manual's generated tables. `python -m compat_tests.docs.documents` writes them."""

import re
from collections import Counter
from functools import cache

import aquadeck
from aquadeck.registry import program_named
from compat_tests.support import FIXTURES, NAMES, ROOT

PAGES = [ROOT / "docs" / name for name in ("validation.md", "quirks.md")]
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
        validation = aquadeck.validate(deck, page, edition=edition, fix=_FIXED_IN_LISTING.get(program, ()))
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
    for name in NAMES:
        page, totals = published(name) if name in PUBLISHED else None, sum(listed(name).values(), Counter())
        rows.append(
            (
                f"[{name.upper()}](#{name})",
                f"{page.compared:,} numbers, {page.counts['different']} different"
                if page
                else "none available",
                f"{totals['same']:,} numbers, {totals['unexplained']} different"
                if totals
                else "none available",
            )
        )
    return _table(("Program", "Published printout", "Restored listing"), rows)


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
    counts = {key: count for key, count in validation.counts.items() if count or key == "different"}
    summary = _table(
        ("Edition", *counts), [(validation.edition, *(f"{count:,}" for count in counts.values()))]
    )
    return summary + "\n" + _table(("Exception", "Page", "Port", "Verdict", "Evidence"), rows)


def _listing(program):
    rows = [
        (f"`{name}`", f"{own['same']:,}", own["unexplained"], own["broken"])
        for name, own in listed(program).items()
    ]
    return _table(("Deck", "Same", "Different", "Samples that break down"), rows)


def _quirks(program):
    rows = [
        (
            f"`{one.name}`" + ("" if one.certain else " (uncertain)"),
            one.effect
            + (f" Edition{'s' * (len(one.editions) > 1)} {', '.join(one.editions)}." if one.editions else ""),
            one.correction,
            one.lines,
        )
        for one in program_named(program).quirks
    ]
    return _table(("Quirk", "What the original does", "With `--fix`", "Where"), rows)


_TABLES = {
    "overview": _overview,
    "published": _published,
    "listing": _listing,
    "quirks": _quirks,
}


def current(page):
    """A page with each table between its two marks made afresh."""
    text = page.read_text(encoding="utf-8")
    return _BLOCK.sub(lambda block: f"{block[1]}\n{_TABLES[block[2]](block[3])}\n{block[4]}", text)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(current(path), encoding="utf-8")
