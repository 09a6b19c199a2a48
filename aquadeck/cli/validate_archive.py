"""aquadeck validate FOLDER"""

from collections.abc import Iterable

import click

from aquadeck.cli.streams import deliver
from aquadeck.inputs.reading import ReadOptions
from aquadeck.tasks.archive import refuse_inside, validate_archive


def validate_folder(
    archive: str,
    corrected: bool,
    fix: Iterable[str],
    machine: str | None,
    format_: str,
    html: str | None,
    output: str | None,
    options: ReadOptions,
) -> int:
    """The exit status."""
    if "-" in (archive, html):
        raise click.UsageError(
            "an archive and its --html folder need names; for one deck, give its PRINTOUT too"
        )
    for name, value in options.items():
        if value and name not in ("edition", "blanks", "encoding"):
            raise click.UsageError(
                f"--{name.replace('_', '-')} is for one deck; in an archive, the files' contents decide"
            )
    if output and output != "-":
        refuse_inside(output, archive)
    report = validate_archive(
        archive,
        html=html,
        machine=machine,
        edition=options.get("edition"),
        corrected=corrected,
        fix=fix,
        blanks=options.get("blanks", "zero"),
        encoding=options.get("encoding"),
    )
    texts = {"text": lambda: f"{report}\n", "json": report.to_json, "csv": report.to_csv}
    deliver([texts[format_]()], output)
    return 0 if report.ok else 1
