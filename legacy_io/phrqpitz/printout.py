"""PHRQPITZ's printout. No page of it survives: this is PHREEQE's, with a block of ours after each result."""

import numpy as np

from legacy_io.phreeqe import printout
from legacy_io.printout.page import Form, Page
from models.phrqpitz.solver import PhrqpitzResults

HEADING = "PITZER MODEL"
MODEL = Form(
    "pitzer",
    "\n".join(
        [
            "",
            "",
            f"{'':45}---- {HEADING} ----",
            f"{'':50}EDITION= {{edition:A4}}",
            f"{'':52}SCALE= {{scale:A8}}",
            f"{'':52}A-PHI= {{a_phi:F8.4}}",
            f"{'':38}OSMOTIC COEFFICIENT= {{osmotic_coefficient:F8.4}}",
        ]
    ),
)
CONCENTRATION = Form("pitzer", f"{'':37}CONCENTRATION FACTOR= {{concentration_factor:1PD12.5}}")
MEANS = Form("mean gamma", f"\n{'':38}SALT        MEAN GAMMA")
MEAN = Form("mean gamma", f"{'':38}{{label:A8}}  {{mean_gamma:1PD12.5}}")


def page(results: PhrqpitzResults) -> Page:
    extra, sound = results.extra, results.outcomes.sound
    page = printout.page(results)
    scales = [scale.upper() for scale in extra["scale"]]
    page.add(MODEL, {**extra, "edition": results.printed["edition"], "scale": scales}, sound)
    page.add(CONCENTRATION, extra, ~np.isnan(extra["concentration_factor"]))
    if means := extra["mean_activity_coefficients"]:
        matrix = np.column_stack(list(means.values()))
        page.add(MEANS, where=np.isfinite(matrix).sum(axis=1) > 0)
        values = {"label": [salt.upper() for salt in means], "mean_gamma": matrix}
        page.add_table(MEAN, list(means), values, ~np.isnan(matrix))
    return page
