"""The option card with STEPS, TEMP, REACTION and MINERALS: what a simulation does to its solutions."""

import math
from collections.abc import Mapping

from legacy_io.cards.grammar import Card, Cards
from legacy_io.phreeqe.definitions import Definitions
from legacy_io.phreeqe.layouts import Process, Temperatures
from models.core.steps import Mixing, PhaseEquilibria, Reactant, Reaction, Step, TemperatureSteps, Titration
from models.equilibrium.options import CHARGE_REACTANT, ELEMENT_NUMBERS, WATER_NUMBER, ActivityModel

# The blocks that each kind of simulation needs. MINERALS may accompany any that has steps.
_NEEDS = {
    Process.NONE: (),
    Process.MIXING: ("STEPS",),
    Process.TITRATION: ("STEPS",),
    Process.LISTED_REACTION: ("STEPS", "REACTION"),
    Process.EQUAL_REACTION: ("STEPS", "REACTION"),
    Process.MINERALS_ONLY: ("MINERALS",),
    Process.PHASE_BOUNDARY: ("MINERALS", "REACTION"),
}
_MAX_PHASES = 50


def read_steps(
    definitions: Definitions, card: Card, options: Mapping[str, float], blocks: Mapping[str, Cards]
) -> tuple[Step, ...]:
    """`card` is the option card. Nothing is returned if a block is missing."""
    if not options["process"] and options["charge_balance"] != 2 and blocks.keys() <= {"SOLUTION"}:
        return ()  # most simulations of a long deck
    values, process = definitions.values, Process(int(options["process"]))
    needed = dict.fromkeys(_NEEDS[process], "process")
    if process and options["temperatures"]:
        needed["TEMP"] = "temperatures"
    if options["charge_balance"] == 2 and "SOLUTION" in blocks:
        needed["NEUTRAL"] = "charge_balance"
    for word in ("STEPS", "REACTION", "TEMP", "MINERALS", "NEUTRAL"):
        if word in blocks and word not in needed and not (process and word == "MINERALS"):
            values.warn(
                blocks[word][0], "keyword", "this block is not used, as the option card does not ask for it"
            )
    missing = {word: key for word, key in needed.items() if len(blocks.get(word, ())) < 2}
    for word, key in missing.items():
        if word in blocks and word != "MINERALS":
            values.fault(
                card, "reactants" if word == "REACTION" else "steps", f"expected 1 or more for {word}"
            )
        else:
            lack = "which is empty" if word in blocks else "which is missing"
            message = f"option {options[key]:g} needs a {word} block, {lack}"
            values.reading.fault(values.reading.deck.place(card.index), message)
    if missing or not process:
        return ()
    if options["steps"] < 1 and (process == Process.EQUAL_REACTION or options["temperatures"] == 2):
        values.fault(card, "steps", "expected 1 or more steps")
    steps = [_process(definitions, card, options, blocks)]
    if "TEMP" in needed:
        kind, count = options["temperatures"], int(options["steps"])
        listed = _listed(definitions, blocks["TEMP"], "temperature_c", count if kind == 3 else kind)
        is_ramp = kind == Temperatures.RAMP
        steps.append(TemperatureSteps(listed, is_ramp, count if is_ramp and "STEPS" not in needed else 0))
    if len(blocks.get("MINERALS", ())) > 1:
        steps.append(_equilibria(definitions, blocks["MINERALS"]))
    return tuple(step for step in steps if step)


def _process(
    definitions: Definitions, card: Card, options: Mapping[str, float], blocks: Mapping[str, Cards]
) -> Step | None:
    count = int(options["steps"])
    match options["process"]:
        case Process.MIXING:
            return Mixing(_listed(definitions, blocks["STEPS"], "amount", count, 0, 1))
        case Process.TITRATION:
            if options["starting_volume"] <= 0:
                definitions.values.fault(card, "starting_volume", "expected a volume above 0 for a titration")
            return Titration(
                options["starting_volume"], _listed(definitions, blocks["STEPS"], "amount", count, 0)
            )
        case Process.MINERALS_ONLY:
            return None
    reactants = _reactants(definitions, blocks["REACTION"], options)
    if options["process"] == Process.PHASE_BOUNDARY:
        return Reaction(reactants, to_phase_boundary=True)
    if options["process"] == Process.EQUAL_REACTION:
        return Reaction(reactants, _listed(definitions, blocks["STEPS"], "amount", 1), count)
    return Reaction(reactants, _listed(definitions, blocks["STEPS"], "amount", count))


def _listed(
    definitions: Definitions,
    block: Cards,
    key: str,
    count: float,
    low: float = -math.inf,
    high: float = math.inf,
) -> tuple[float, ...]:
    values, listed = definitions.values, []
    for card, position, (value,) in values.entries(block[1:], count, "the option card"):
        if values.is_blank(card, f"{key} {position}"):
            values.warn(card, f"{key} {position}", "a blank is read as 0")
        if not low <= value <= high:
            expected = "a fraction of 0 to 1" if high == 1 else "a volume of 0 or more"
            values.fault(card, f"{key} {position}", f"expected {expected}, found {value:.10g}")
        listed.append(value)
    return tuple(listed)


def _reactants(definitions: Definitions, block: Cards, options: Mapping[str, float]) -> tuple[Reactant, ...]:
    values, reactants = definitions.values, []
    for card, position, (number, coefficient, valence) in values.entries(
        block[1:], options["reactants"], "NCOMPS"
    ):
        key = f"element {position}"
        if number == CHARGE_REACTANT and not coefficient:
            values.fault(card, key, f"expected {options['reactants']:g} reactants (NCOMPS), found a blank")
        elif number == CHARGE_REACTANT:
            values.mean(card, key, "charge")
        elif number > ELEMENT_NUMBERS[-1]:
            values.mean(card, key, "H2" if valence < 0 else "O2")
        elif number == WATER_NUMBER and options["activity_model"] == ActivityModel.PITZER:
            values.mean(card, key, "water")
        else:
            definitions.element_at(card, key, number)
        reactants.append(Reactant(int(number), coefficient, valence))
    return tuple(reactants)


def _equilibria(definitions: Definitions, block: Cards) -> PhaseEquilibria:
    values, entries = definitions.values, block[1:]
    if len(entries) > _MAX_PHASES:
        values.fault(block[0], "keyword", f"expected at most {_MAX_PHASES} phases, found {len(entries)}")
    phases = tuple(map(definitions.phase, entries))
    names: set[str] = set()
    for phase, entry in zip(phases, entries, strict=True):
        if phase.name in names:
            values.fault(entry[0], "label", f"{phase.name} is listed twice")
        names.add(phase.name)
    return PhaseEquilibria(phases, tuple(values.named(entry[0])["target_index"] for entry in entries))
