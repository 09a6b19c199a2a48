"""The index of an archive: every file with its checksum, program, partner, verdict and cause."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from textwrap import shorten

from aquadeck.outputs.display import Table, parts_html, parts_text
from aquadeck.outputs.export import SCHEMA, csv_text
from aquadeck.tasks.archive.checks import FileVerdict
from aquadeck.version import __version__

_WRONG = (FileVerdict.DIFFERS, FileVerdict.FAULTY, FileVerdict.NOT_RECOVERED)


@dataclass(frozen=True)
class ArchiveJob:
    """One job's lines in a file of pages. `page` and `output` are files in the folder of the report."""

    first_line: int
    last_line: int
    program: str | None
    partner: str | None
    verdict: str
    cause: str
    compared: int
    different: int
    machine: str | None
    constants: list[dict[str, object]]
    page: str | None
    output: str | None
    recovered_deck: str | None


@dataclass(frozen=True)
class ArchiveFile:
    """`partner` is the first of its `partners`, and `verdict` the worst of its jobs'."""

    path: str
    kind: str
    program: str | None
    partner: str | None
    verdict: str
    cause: str
    sha256: str | None
    size: int | None
    partners: list[str]
    page: str | None
    output: str | None
    jobs: list[ArchiveJob]


@dataclass(frozen=True, repr=False)
class ArchiveValidation:
    """What became of each of an archive's `files`. `command` would repeat it."""

    archive: str
    command: str
    files: list[ArchiveFile]

    @property
    def ok(self) -> bool:
        """Whether no page differs, no file is faulty, and every page has a deck, found or recovered."""
        return not any(file.verdict in _WRONG for file in self.files)

    @property
    def counts(self) -> dict[str, int]:
        """How many files got each verdict."""
        counts = Counter(file.verdict for file in self.files)
        return {str(verdict): counts[verdict] for verdict in FileVerdict if counts[verdict]}

    def to_json(self) -> str:
        head = {"schema": SCHEMA, "version": __version__, "ok": self.ok, "counts": self.counts}
        return json.dumps(head | asdict(self), ensure_ascii=False, indent=1) + "\n"

    def to_csv(self) -> str:
        """One row for each file."""
        names = [field.name for field in fields(ArchiveFile) if field.name not in ("partners", "jobs")]
        columns = {name: [getattr(file, name) for file in self.files] for name in names}
        return csv_text(columns | {"partners": ["; ".join(file.partners) for file in self.files]})

    def __repr__(self) -> str:
        return parts_text(self._parts())

    def _repr_html_(self) -> str:
        return parts_html(self._parts())

    def _parts(self) -> Sequence[str | Table]:
        rows = [
            (
                file.path,
                file.kind,
                file.program,
                ", ".join(file.partners),
                file.verdict,
                shorten(file.cause, 160),
            )
            for file in self.files
        ]
        printable = [
            [cell and "".join(c if c.isprintable() else "?" for c in cell) for cell in row] for row in rows
        ]
        counts = ", ".join(f"{verdict} {count}" for verdict, count in self.counts.items())
        return [
            Table(("file", "kind", "program", "partner", "verdict", "cause"), printable),
            f"{len(self.files)} file{'s' * (len(self.files) != 1)}: {counts}.",
        ]
