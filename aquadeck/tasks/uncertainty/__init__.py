"""WATEQ2's additions (Ball, Jenne and Nordstrom, 1979), on the results of any program for waters.

    for results in with_uncertainty(case, {"Ca": "5%", "pH": 0.05}).solve():
        results.extra["sigma_propagated"]["Calcite"]

`extra` gains `sigma_a`, `sigma_t` and `sigma_propagated` by phase, and `couple_eh_v` by couple.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from aquadeck.registry.program import Case
from aquadeck.tasks.uncertainty import deviations
from aquadeck.tasks.uncertainty.analytical import Contents, by_formula, by_master_species, sigma_a
from aquadeck.tasks.uncertainty.couples import eh_of_couples
from aquadeck.tasks.uncertainty.deviations import CONDITIONS, Deviation, Sigma
from aquadeck.tasks.uncertainty.propagation import Propagated, Propagation
from models.core.problem import Job, Water
from models.core.provenance import AquadeckError
from models.core.results import Results
from models.numerics.arrays import Floats, Integers

_PLAUSIBLE = (0.001, 0.1)  # for the deviation of a total, as a fraction of it
_CHUNK_SIZE = 2000  # the trials need room beside the results


@dataclass(frozen=True)
class UncertainCase(Case):
    """A case whose results carry their standard deviations. Its page is that of the plain case."""

    given: Mapping[str, Deviation] = field(default_factory=dict)
    unknown: tuple[str, ...] = ()

    def solve(self) -> Iterator[Results]:
        analysed = 0
        propagation = Propagation(Case(self.program, self.problem, self.settings), self._inputs)
        settings = replace(self.settings, chunk_size=min(self.settings.chunk_size, _CHUNK_SIZE))
        for results in Case(self.program, self.problem, settings).solve():
            # Each result's water, or -1 for a step of a reaction, which has no analysis of its own.
            is_analysis = np.array(results.extra.get("kind", ["solution"] * len(results))) == "solution"
            positions = np.where(is_analysis, analysed + np.cumsum(is_analysis) - 1, -1)
            analysed += int(is_analysis.sum())
            with np.errstate(all="ignore"):  # what leaves the real numbers is left out
                added = self._additions(results, propagation.next(len(results)), positions)
            yield replace(results, extra={**results.extra, **added})

    @cached_property
    def _waters(self) -> list[tuple[Job, Water]]:
        return [(job, water) for job in self.problem.jobs for water in job.waters]

    @cached_property
    def _inputs(self) -> dict[str, Floats]:
        return deviations.of_inputs(self.problem, self.given)

    def _additions(
        self, results: Results, carried: Propagated, positions: Integers
    ) -> dict[str, dict[str, Floats]]:
        analyses = [self._waters[n][1] if n >= 0 else Water() for n in positions.tolist()]
        inputs = {
            name: np.where(positions >= 0, sigma[positions], 0.0) for name, sigma in self._inputs.items()
        }
        fractions = {
            name: np.where([bool(analysis.totals.get(name)) for analysis in analyses], sigma, np.nan)
            for name, sigma in inputs.items()
            if name not in CONDITIONS
        }
        # 0 where there is an index and NaN elsewhere, so that no deviation stands without one.
        blanks = {name: 0 * index for name, index in results.saturation_indices.items()}
        propagated = {name: carried.sigma.get(name, blank * np.nan) for name, blank in blanks.items()}
        self._warn(results, inputs, propagated)
        text = "the propagated deviations are rough, as the indices curve within the deviations of the inputs"
        results.outcomes.warn(carried.is_rough, text)
        analytical = {}
        if positions.max() >= 0:
            contents, steps = (
                self._contents(self._waters[positions.max()][0]),
                np.where(positions < 0, np.nan, 0),
            )
            analytical = {
                name: blank
                + steps
                + sigma_a(results.phase_reactions[name], contents, fractions, len(results))
                for name, blank in blanks.items()
            }
        return {
            "sigma_a": analytical,
            "sigma_t": results.extra.get("sigma_t", {})
            | {name: blanks[name] + self.given[name].amount for name in blanks if name in self.given},
            "sigma_propagated": propagated,
            "couple_eh_v": eh_of_couples(results, analyses),
        }

    def _contents(self, job: Job) -> Contents:
        if self.program.has_master_species:
            return by_master_species(job.system or self.program.system_for(self.settings))
        return by_formula

    def _warn(self, results: Results, inputs: Mapping[str, Floats], propagated: Mapping[str, Floats]) -> None:
        warn, none = results.outcomes.warn, np.zeros(len(results), dtype=bool)
        for name in self.unknown:
            warn(~none, f"sigma of {name} is not used: the input has no such total or phase")
        if deviations.PH not in self.given:
            warn(
                inputs[deviations.PH] > 0.5,
                "the pH has no decimals, so its deviation is taken as a whole unit; give one with --sigma",
            )
        for name, sigma in inputs.items():
            if name not in CONDITIONS and deviations.given_for(name, self.given) is None:
                warn(
                    (sigma > _PLAUSIBLE[1]) | ((sigma > 0) & (sigma < _PLAUSIBLE[0])),
                    f"the digits of {name} give it a deviation over 10% or under 0.1%; give one with --sigma",
                )
        lost = [
            np.isnan(propagated[name]) & np.isfinite(si) for name, si in results.saturation_indices.items()
        ]
        warn(
            np.any([none, *lost], axis=0),
            "no deviation is propagated: nearby waters fail, or too many samples bear on this one",
        )


def with_uncertainty(case: Case, sigma: Sigma | None = None, strict: bool = True) -> Case:
    """`sigma` is by total, condition or phase.

    Unless `strict`, a name that the case lacks gets a warning, and a program without indices runs plain.
    """
    if case.program.system is None:
        if strict:
            raise AquadeckError(f"{case.program.name} computes no saturation indices, and so no uncertainty")
        return case
    parsed, waters = deviations.parse(sigma or {}), case.problem.waters
    totals = list(dict.fromkeys(name for water in waters for name in (*water.totals, *water.measures)))
    given, unknown = deviations.by_known_names(parsed, totals, ())
    if unknown:  # only the results tell which phases there are
        phases = {name for results in case.solve() for name in results.saturation_indices}
        given, unknown = deviations.by_known_names(parsed, totals, phases)
        if unknown and strict:
            choices = ", ".join([*CONDITIONS, deviations.ALL_TOTALS, *totals, *sorted(phases)])
            raise AquadeckError(
                f"sigma of {unknown[0]}: there is no such total or phase; choose from {choices}"
            )
    return UncertainCase(case.program, case.problem, case.settings, given, tuple(unknown))
