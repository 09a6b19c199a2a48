"""A page of our own, in the order in which the paper describes WATEQ2's."""

from collections.abc import Mapping

import numpy as np

from legacy_io.printout.page import Form, Page
from models.core.results import Results
from models.numerics.arrays import Floats
from models.wateq2.constants import STANDING
from models.wateq2.minerals import ALLOPHANES
from models.wateq2.solver import Extra, Printed

HEADING = Form(
    "heading",
    """\
1WATEQ2 (RECONSTRUCTION), AFTER THE PAPER OF BALL, JENNE AND NORDSTROM (1979)
 THIS PAGE IS AQUADECK'S OWN: NO PRINTOUT OF THE ORIGINAL IS KNOWN TO US.
0SAMPLE{number:I6}  {title:A80}""",
)
STOPPED = Form("stopped", "0NO RESULT. {cause:A110}")
SUMMARY = Form(
    "summary",
    """\
0TEMPERATURE (C){temperature_c:F10.2}    IONIC STRENGTH    {ionic_strength:F10.6}    LOG PCO2{log_pco2?:F9.3}
 PH             {ph:F10.3}    ACTIVITY OF WATER {water_activity:F10.4}    LOG PO2 {log_po2?:F9.3}
 ITERATIONS     {iterations:I10}    CHARGE BALANCE (%){balance:F10.2}    LOG PCH4{log_pch4?:F9.3}""",
)
REDOX = Form("redox", " PE             {pe:F10.3}    EH (V)            {eh_v:F10.4}    FROM {pe_from:A14}")
TOTALS = Form("totals", "0TOTAL                  MOL OR EQ/KG")
TOTAL = Form("total", " {name:A22}{total:E13.5}")
COUPLES = Form("couples", "0REDOX COUPLE       EH (V)  CONSTANT")
COUPLE = Form("couple", " {name:A16}{eh_v:F9.4}  {standing:A8}")
SPECIES = Form("species", "0SPECIES              MOLALITY     ACTIVITY        GAMMA  CONSTANT")
SOLUTE = Form("solute", " {name:A16}{molality:E13.5}{activity:E13.5}{gamma:E13.5}  {standing:A8}")
MINERALS = Form("minerals", "0MINERAL                         LOG AP     LOG K  LOG AP/K  SIGMA(T)  CONSTANT")
MINERAL = Form(
    "mineral", " {name:A28}{log_iap:F10.3}{log_k?:F10.3}{index?:F10.3}{sigma_t?:F10.3}  {standing:A8}"
)
KEY = Form(
    "key",
    """\
0CONSTANTS ARE FROM THE PAPER; FROM AN ANCESTOR, WATEQ OR WATEQF (DISPUTED IF NO DESCENDANT AGREES);
 OR LATER, FROM BOTH OR ONE OF THE DESCENDANTS, MINTEQ AND WATEQ4F.""",
)
_LEAST_PRINTED = 1e-99  # in a field with two digits of exponent


def page(results: Results[Extra, Printed]) -> Page:
    page, shown, extra = Page(len(results)), results.outcomes.sound, results.extra
    page.add(HEADING, {"number": results.numbers, "title": results.titles})
    causes = ["" if sound else results.outcomes.cause(n).upper() for n, sound in enumerate(shown)]
    page.add(STOPPED, {"cause": causes}, ~shown)
    conditions = {name: getattr(results, name) for name in ("temperature_c", "ph", "pe", "ionic_strength")}
    page.add(SUMMARY, {**conditions, **extra, "balance": extra["charge_balance_percent"]}, shown)
    page.add(REDOX, {**conditions, **results.printed}, shown & ~np.isnan(results.pe))

    def add_table(heading: Form, line: Form, least: float, **columns: Mapping[str, Floats]) -> None:
        """A line for each name whose first column is above `least`."""
        first, blank = next(iter(columns.values())), np.full(len(results), np.nan)
        if not (names := [name for name in first if (first[name] > least).any()]):
            return
        values = {
            key: np.array([column.get(name, blank) for name in names]).T for key, column in columns.items()
        }
        where = (next(iter(values.values())) > least) & shown[:, None]
        standings = ["paper" if name in ALLOPHANES else STANDING.get(name, "") for name in names]
        labels = {"name": np.array(names), "standing": np.char.upper(standings)}
        page.add(heading, where=np.asarray(where.any(axis=1)))
        page.add_table(line, names, {**values, **labels}, where)

    add_table(TOTALS, TOTAL, 0, total=results.totals)
    add_table(COUPLES, COUPLE, -np.inf, eh_v=extra["couple_eh_v"])
    add_table(
        SPECIES,
        SOLUTE,
        _LEAST_PRINTED,
        molality=results.concentration,
        activity=results.activity,
        gamma=results.gamma,
    )
    add_table(
        MINERALS,
        MINERAL,
        -np.inf,
        log_iap=results.printed["log_iap"],
        log_k=results.phase_log_k,
        index=results.saturation_indices,
        sigma_t=extra["sigma_t"],
    )
    page.add(KEY, where=shown)
    return page
