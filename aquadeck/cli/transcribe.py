"""aquadeck transcribe"""

import click

from aquadeck.cli.options import output_option
from aquadeck.cli.streams import deliver, source_of, warn
from aquadeck.tasks.transcribe import transcribe
from legacy_io.ocr.transcription import PAGE_BREAK


@click.command("transcribe")
@click.argument("scans", metavar="SCAN...", nargs=-1, required=True)
@output_option
def command(scans: tuple[str, ...], output: str | None) -> None:
    """Read scanned pages (PDF, PNG, TIFF or JPEG) as text, with the columns kept.

    A form feed stands between two pages. The characters in doubt are listed on standard error, by their
    line and column in the text.
    """
    sources = [source_of(scan) for scan in scans]
    transcriptions = [transcribe(source, progress=True) for source in sources]
    deliver([f"{PAGE_BREAK}\n".join(scan.text for scan in transcriptions)], output, sources)
    lines_before = 0
    for scan in transcriptions:
        warn(f"{scan.name}: {warning}" for warning in scan.warnings)
        warn(
            f"{scan.name}, line {lines_before + doubt.line}, column {doubt.column}: {doubt}"
            for doubt in scan.doubts
        )
        lines_before += len(scan.lines) + 1
