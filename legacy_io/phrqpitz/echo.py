"""The input that PHRQPITZ's page repeats: PHREEQE's, with the scale and edition of our own block."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from legacy_io.phreeqe import echo
from legacy_io.phrqpitz import printout
from legacy_io.printout.echo import forms_among
from legacy_io.printout.sheet import Sheet
from models.core.problem import Problem
from models.core.system import ChemicalSystem
from models.equilibrium.options import ActivityModel, with_options
from models.phrqpitz.quirks import REPORT

_PITZER = partial(with_options, activity_model=ActivityModel.PITZER)


def _read(sheets: Sequence[Sheet], system: ChemicalSystem | None) -> Problem:
    echo.ECHO.read(sheets, system)
    heads = [n for n, sheet in enumerate(sheets) if sheet.job]
    for start, stop in zip(heads, [*heads[1:], len(sheets)], strict=False):
        head, pages = sheets[start], sheets[start:stop]
        is_macinnes = any(page.has("SCALE MACINNES") for page in pages)
        assert head.job
        head.job = job = _PITZER(head.job, is_macinnes=is_macinnes)
        # Davies's equation and a free pe mean nothing here.
        head.variants = [
            change for change in head.variants if _PITZER(change(job), pe_from_balance=False) != job
        ]
        if not any(page.has("SCALE") for page in pages):
            head.variants.append(partial(_PITZER, is_macinnes=True))
    editions = (line for sheet in sheets for line in sheet.part("EDITION", "SCALE", keep=True).lines[:1])
    edition = REPORT if REPORT in next(editions, "") else None
    return Problem("phrqpitz", tuple(sheet.job for sheet in sheets if sheet.job), edition)


ECHO = replace(echo.ECHO, forms=(*echo.ECHO.forms, *forms_among(vars(printout).values())), read=_read)
